"""Backwashes that left the bed clearly dirtier than the ones around them did."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from hybridcli.arrays import Floats
from hybridcli.health.groups import like_for_like, medians, micros

_AROUND = 5  # cycles on each side
_FEWEST = 3
_ALONGSIDE = 7  # cycles of other filters
# A clean bed must stand this far above its neighbours to be worth an operator's time,
_DIRTIER = np.log(1.12)
# and this many times their usual scatter, which chance passes once in a few thousand cycles.
_SCATTERS = 3.7
# The scatter is that of this many of the filter's latest cycles, so old answers stand.
_RECALLED = 100
_DEVIATION = 1.4826  # standard deviations in a median absolute one


class Dirtiness(NamedTuple):
    """Of each cycle's clean bed. NaN where there are too few neighbours to tell."""

    excess: Floats
    """How far it stands above its neighbours, as a share."""
    poor: Floats
    """1 if too far, else 0."""
    unlogged_flow: Floats
    """The factor that is put down to a faster flow, and is no part of ``excess``."""


def dirtiness(cycles: pd.DataFrame) -> Dirtiness:
    level = cycles["clean_bed_normalised"].to_numpy(float)
    kinds = pd.factorize(cycles["filter"])[0] * 4 + like_for_like(cycles)
    usable = np.flatnonzero(level > 0)
    order = usable[np.argsort(kinds[usable], kind="stable")]
    series = np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1)
    series = [rows for rows in series if len(rows) > 2 * _FEWEST]

    excess, lone, poor = np.full((3, len(cycles)), np.nan)
    for rows in series:
        excess[rows], lone[rows] = _above_neighbours(np.log(level[rows]))
    shared = _shared(excess, cycles)
    own = excess - shared
    young = np.concatenate([np.empty(0), *(own[rows] for rows in series if len(rows) < _RECALLED)])
    # A few cycles can lie close by chance, so theirs is at least the scatter of all such filters.
    least = _DEVIATION * np.median(np.abs(young)) if len(young) else 0.0
    for rows in series:
        scatter = np.maximum(_scatter(own[rows]), least if len(rows) < _RECALLED else 0.0)
        clear = own[rows] > np.maximum(_DIRTIER, _SCATTERS * scatter)
        # A bed that stays as dirty has changed for good, which is no one backwash's doing.
        poor[rows] = clear & (lone[rows] > np.maximum(excess[rows], _DIRTIER) / 2)
    return Dirtiness(np.expm1(own), poor, np.exp(shared))


def _above_neighbours(level: Floats) -> tuple[Floats, Floats]:
    """Each level less the middle of those around it, and less that of the higher side."""
    around = _around(level, _AROUND)
    before, after = medians(around[:, :_AROUND]), medians(around[:, _AROUND:])
    before[0], after[-_FEWEST:] = level[1], np.nan
    return level - medians(around), level - np.fmax(before, after)


def _shared(excess: Floats, cycles: pd.DataFrame) -> Floats:
    """With no flow logged, the excess of the cycles that ran alongside: a faster flow's doing."""
    shared = np.zeros(len(excess))
    rows = np.flatnonzero(np.isfinite(excess) & ~cycles["flow_known"].to_numpy(bool))
    if (filters := cycles["filter"].iloc[rows].nunique()) >= _FEWEST:
        middle = (micros(cycles["start"]) + micros(cycles["end"])) / 2
        rows, count = rows[np.argsort(middle[rows], kind="stable")], min(filters - 1, _ALONGSIDE)
        apart = np.abs(_around(middle[rows], count) - middle[rows, None])
        nearest = np.argsort(apart, kind="stable")[:, :count]
        shared[rows] = medians(np.take_along_axis(_around(excess[rows], count), nearest, axis=1))
    return shared


def _around(values: Floats, reach: int) -> Floats:
    """A row for each value: the ``reach`` before it and the ``reach`` after, or NaN."""
    padded = np.concatenate([np.full(reach, np.nan), values, np.full(reach, np.nan)])
    return np.delete(sliding_window_view(padded, 2 * reach + 1), reach, axis=1)


def _scatter(excess: Floats) -> Floats:
    """By spans of cycles that are counted from the first, the last taking in some before it."""
    stops = np.minimum(np.arange(_RECALLED, len(excess) + _RECALLED, _RECALLED), len(excess))
    width = min(_RECALLED, len(excess))
    spans = sliding_window_view(np.abs(excess), width)[stops - width]
    return np.repeat(_DEVIATION * medians(spans), _RECALLED)[: len(excess)]
