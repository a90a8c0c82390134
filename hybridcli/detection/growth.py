"""How fast each bed clogs for the water that it passes, so that filters can be compared."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints
from hybridcli.detection.judged import Judged
from hybridcli.detection.points import Points

_SHARES = np.linspace(0, 1, 25)
_REACH = 1 / 5  # of a cycle, either side of a change
_LEAST_SPAN = 1 / 32  # of a cycle: less is too little to give a slope
_MOST_ASKED = 32  # cycles, about half of which will be running


class Paces(NamedTuple):
    """For each change of slope, logarithms of the growth after it over that before, signed so
    that the change itself is positive. Growth is of the logarithm of headloss, by volume."""

    own: Floats
    common: Floats
    spread: Floats
    """The median and the standard deviation of the other filters'."""
    compared: Ints
    running: Ints
    """How many others gave one, and how many were in a cycle at the time."""


def sample_growth(smooth: Floats, judged: Judged, points: Points) -> Floats:
    """A cycle's growth in a few numbers: seconds, then volumes, then the ``smooth`` headloss."""
    inside = points.inside()
    at = (inside.start + _SHARES * (len(inside) - 1)).astype(np.intp)
    seconds = judged.cycle.seconds[judged.rows[at if points.bounds is None else points.bounds[at]]]
    return np.concatenate([seconds, points.t[at], smooth[at]])


def compare(slopes: pd.DataFrame, cycles: pd.DataFrame, growth: pd.Series) -> Paces:
    """``slopes["row"]`` is each change's position in ``cycles`` and in their sampled ``growth``."""
    starts, ends = (cycles[end].to_numpy("M8[us]").view(np.int64) / 1e6 for end in ("start", "end"))
    rows, seconds = slopes["row"].to_numpy(), slopes["seconds"].to_numpy()[:, None]
    times, volumes, _ = own = _curves(growth, rows)
    reach = _REACH * np.ptp(volumes, axis=1, keepdims=True) * np.arange(-1, 2)
    window = _interpolate(_interpolate(seconds, times, volumes) + reach, volumes, times)

    order, moment = np.argsort(starts, kind="stable"), starts[rows] + window[:, 1]
    first, stop = starts[order].searchsorted([moment - 2 * (ends - starts)[rows], moment])
    places = first[:, None] + (stop - first)[:, None] * np.arange(_MOST_ASKED) // _MOST_ASKED
    near = order[np.minimum(places, len(order) - 1)]
    running = (np.diff(places, prepend=-1) > 0) & (near != rows[:, None])
    running &= (starts[near] < moment[:, None]) & (ends[near] > moment[:, None])
    change, near = np.nonzero(running)[0], near[running]
    theirs = window[change] + (starts[rows[change]] - starts[near])[:, None]
    others = pd.Series(_quickening(_curves(growth, near), theirs)).groupby(change)
    common, spread, compared = (
        others.agg(["median", "std", "count"]).reindex(range(len(rows))).to_numpy().T
    )
    sign, counts = (
        np.sign(slopes["size"].to_numpy()),
        (np.nan_to_num(compared).astype(np.int64), running.sum(axis=1)),
    )
    return Paces(sign * _quickening(own, window), sign * common, spread, *counts)


def _curves(growth: pd.Series, rows: Ints) -> Floats:
    """Seconds, volumes and headloss, with a row for each of ``rows``. NaN for a skipped cycle."""
    blank = np.full(3 * len(_SHARES), np.nan)
    curves = [curve if np.ndim(curve) else blank for curve in growth.to_numpy()[rows]]
    return np.reshape(curves, (len(rows), 3, len(_SHARES))).transpose(1, 0, 2)


def _interpolate(x: Floats, xp: Floats, fp: Floats) -> Floats:
    """``np.interp``, row by row."""
    below = (xp[:, None, 1:-1] <= x[:, :, None]).sum(axis=2)
    x0, x1, f0, f1 = (np.take_along_axis(v, below + up, 1) for v in (xp, fp) for up in (0, 1))
    share = np.divide(x - x0, x1 - x0, out=np.zeros(x.shape), where=x1 > x0)
    return f0 + (f1 - f0) * np.clip(share, 0, 1)


def _quickening(curves: Floats, window: Floats) -> Floats:
    times, volumes, headloss = curves
    spans, levels = (
        np.diff(_interpolate(window, times, volumes)),
        _interpolate(window, times, headloss),
    )
    known = (spans.min(axis=1) > _LEAST_SPAN * np.ptp(volumes, axis=1)) & (levels[:, 0] > 0)
    known &= np.diff(levels).min(axis=1) > 0
    quickening = np.full(len(known), np.nan)
    before, after = (np.diff(np.log(levels[known])) / spans[known]).T
    quickening[known] = np.log(after / before)
    return quickening
