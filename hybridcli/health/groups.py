"""Statistics of many runs of readings at once. Each run is a group, numbered from 0 in order."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from hybridcli.arrays import Floats, Ints

MINUTE = 60_000_000
HOUR = 60 * MINUTE
DAY = 24 * HOUR
"""Times are whole microseconds here, so that a sum is the same wherever the archive begins."""


def micros(times: pd.Series) -> Ints:
    return times.to_numpy("datetime64[us]").view(np.int64)


def moments(times: Ints | Floats) -> np.ndarray:
    """The inverse of :func:`micros`. NaN becomes NaT."""
    return np.asarray(times).astype("datetime64[us]")


def runs(labels: Ints) -> tuple[Ints, Ints]:
    """Each label that occurs, in order, and the group of each row."""
    if (np.diff(labels) < 0).any():  # The clocks went back over midnight.
        return np.unique(labels, return_inverse=True)
    opens = np.diff(labels, prepend=labels[:1] - 1) > 0
    return labels[opens], np.cumsum(opens) - 1


def largest(values: Floats, group: Ints, count: int) -> Floats:
    """The largest value in each of ``count`` groups, or NaN for an empty one."""
    found = np.full(count, -np.inf)
    np.maximum.at(found, group, values)
    return np.where(found > -np.inf, found, np.nan)


def quantiles(values: Floats, weights: Ints, group: Ints, count: int, *shares: float) -> Floats:
    """For each share and group, the least value with that share of the weight at or below it."""
    found = np.full((len(shares), count), np.nan)
    by_value = np.argsort(values)
    # Sorting one whole number is many times faster than sorting by two keys.
    keys = np.sort(group[by_value] * len(values) + np.arange(len(values)))
    order = by_value[keys % max(len(values), 1)]
    below = np.append(0, np.cumsum(weights[order]))
    edges = below[np.searchsorted(keys, np.arange(count + 1) * len(values))]
    held = np.flatnonzero(np.diff(edges))
    wanted = edges[held] + np.ceil(np.outer(shares, np.diff(edges)[held])).astype(np.int64)
    found[:, held] = values[order[np.searchsorted(below, wanted) - 1]]
    return found


def running_median(values: Floats, reach: int) -> Floats:
    """Over ``reach`` values on each side. Near an end, over the same number of the nearest."""
    inner = np.median(sliding_window_view(values, 2 * reach + 1), axis=1)
    return np.pad(inner, reach, mode="edge")


def like_for_like(levels: pd.DataFrame) -> Ints:
    """A number from 0 to 3 that is the same for levels that were corrected for the same things."""
    return 2 * levels["flow_known"].to_numpy(np.int64) + levels["viscosity"].notna().to_numpy()
