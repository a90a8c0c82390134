"""Array tools for ranges of readings, and quantiles that are the same in every unit."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Floats, Ints, Mask

_Number = TypeVar("_Number", np.float64, np.intp)

_MOST_SAMPLES = 31


def spells(mask: Mask) -> tuple[Ints, Ints]:
    """The first and last index of each unbroken run of True."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    flips = (padded[1:] != padded[:-1]).nonzero()[0]
    return flips[::2], flips[1::2] - 1


def cover(size: int, first: Ints, last: Ints) -> Mask:
    """The inverse of :func:`spells`, for ranges that are in order and do not overlap."""
    bounds = np.concatenate([[0], np.column_stack([first, last + 1]).ravel(), [size]])
    return np.repeat(np.arange(len(bounds) - 1) % 2 == 1, np.diff(bounds))


def totals(values: Floats | Mask, first: Ints, stop: Ints) -> Floats:
    """The sum of ``values[first:stop]`` for each range."""
    so_far = np.append(0.0, np.cumsum(values))
    return so_far[stop] - so_far[first]


def medians(y: Floats, first: Ints, last: Ints, width: int) -> Floats:
    """The median of each range of about ``width`` readings; a wide one is sampled evenly."""
    samples = min(width | 1, _MOST_SAMPLES)
    offsets = np.rint(np.outer(last - first, np.linspace(0, 1, samples))).astype(np.intp)
    return np.sort(y[first[:, None] + offsets], axis=1)[:, samples // 2]


def end_levels(y: Floats, first: Ints, last: Ints, width: int) -> tuple[Floats, Floats]:
    """The level at which each range begins, and that at which it ends."""
    head = medians(y, first, np.minimum(first + width - 1, last), width)
    tail = medians(y, np.maximum(last - width + 1, first), last, width)
    return head, tail


def quantile(values: Floats, share: float) -> float:
    """A quantile that is one of the values, so it never falls between two clusters."""
    rank = int(share * (len(values) - 1) + 0.5)
    return float(np.partition(values, rank)[rank])


def scatter(deviations: Floats) -> float:
    """A standard deviation about zero that a few wild values do not move."""
    return 1.48 * quantile(np.abs(deviations), 0.5)


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    order = np.argsort(values, kind="stable")
    total = np.cumsum(weights[order])
    # The nudge settles an exact tie the same way in every unit.
    return float(values[order][np.searchsorted(total, (share - 1e-9) * total[-1])])


def thin(values: NDArray[_Number], most: int = 5000) -> NDArray[_Number]:
    """Enough of the values for a quantile, evenly spread."""
    return values[:: len(values) // most | 1]
