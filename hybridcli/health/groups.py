"""Statistics of many runs of readings at once. Each run is a group, numbered from 0 in order."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from hybridcli.arrays import Floats, Ints

MINUTE = 60_000_000
HOUR = 60 * MINUTE
DAY = 24 * HOUR
"""Times are whole microseconds here, so that a sum is the same wherever the archive begins."""

Columns = dict[str, np.ndarray]


def column_of(readings: pd.DataFrame, *choices: str) -> Floats:
    """The first of these columns that there is, or else NaN."""
    for name in choices:
        if name in readings:
            return readings[name].to_numpy(float)
    return np.full(len(readings), np.nan)


def micros(times: pd.Series) -> Ints:
    return times.to_numpy("datetime64[us]").view(np.int64)


def moments(times: Ints | Floats) -> np.ndarray:
    """The inverse of :func:`micros`. NaN becomes NaT."""
    return np.asarray(times).astype("datetime64[us]")


def runs(labels: Ints) -> tuple[Ints, Ints]:
    """Each label that occurs, in order, and the group of each row."""
    opens = np.flatnonzero(np.diff(labels, prepend=labels[:1] - 1))
    found, group = np.unique(labels[opens], return_inverse=True)
    return found, np.repeat(group, np.diff(opens, append=len(labels)))


def largest(values: Floats, starts: Ints, stops: Ints) -> Floats:
    """The largest value from each start up to its stop, or NaN where there is none."""
    edges = np.column_stack([starts, stops]).ravel()
    return np.where(stops > starts, np.fmax.reduceat(np.append(values, 0), edges)[::2], np.nan)


class Ranked:
    """Weighted values that are sorted once, and can then be grouped in several ways."""

    def __init__(self, values: Floats, weights: Ints | None = None) -> None:
        self._order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
        self._values = values[self._order]
        self._weights = np.ones(len(self._order), int) if weights is None else weights[self._order]

    def quantiles(self, group: Ints, count: int, *shares: float) -> Floats:
        """For each share and group, the least value with that share of the weight up to it.

        A group of ``count`` is left out, and an empty one gives NaN.
        """
        # Small whole numbers are sorted by their digits, which is many times faster.
        group = group.astype(np.min_scalar_type(count))[self._order]
        order = np.argsort(group, kind="stable")
        below = np.append(0, np.cumsum(self._weights[order]))
        edges = below[np.searchsorted(group[order], np.arange(count + 1, dtype=group.dtype))]
        held = np.flatnonzero(np.diff(edges))
        wanted = edges[held] + np.ceil(np.outer(shares, np.diff(edges)[held])).astype(np.int64)
        found = np.full((len(shares), count), np.nan)
        found[:, held] = self._values[order[np.searchsorted(below, wanted) - 1]]
        return found


def medians(values: Floats) -> Floats:
    """Along the last axis, leaving out NaN. Many times faster than ``np.nanmedian``."""
    count = np.isfinite(values).sum(axis=-1, keepdims=True)
    middle = np.concatenate([(count - 1) // 2, count // 2], axis=-1)
    return np.take_along_axis(np.sort(values), middle, axis=-1).mean(axis=-1)


def running_median(values: Floats, reach: int) -> Floats:
    """Over ``reach`` values on each side. Near an end, over the same number of the nearest."""
    inner = np.sort(sliding_window_view(values, 2 * reach + 1))[:, reach]
    return np.pad(inner, reach, mode="edge")


def like_for_like(levels: pd.DataFrame) -> Ints:
    """A number from 0 to 3 that is the same for levels that were corrected for the same things."""
    return 2 * levels["flow_known"].to_numpy(np.int64) + levels["viscosity"].notna().to_numpy()
