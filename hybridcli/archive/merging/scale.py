"""Finds headloss that is logged with its sign reversed, or in another unit from some day on."""

import numpy as np

from hybridcli.archive.inventory.behaviour import falls
from hybridcli.archive.values.ticks import DAY
from hybridcli.arrays import Floats, Ints

REACH = 8
"""The days on either side of a moment that decide whether the unit changed then."""
LEAST_RATIO = 2.0
"""Under the 2.3 of feet to psi, and over what a new backwash set point does."""
_ALIKE = 1.25
"""How closely the low, middle and high readings must agree on the ratio."""
_LEVELS = np.array([0.25, 0.5, 0.75, 0.95])
_LAGS = (2, 16, 128)


def trend(values: Floats) -> int:
    """How many more readings lie above than below an earlier one, summed over a few lags."""
    pairs = ((values[lag:], values[:-lag]) for lag in _LAGS)
    return sum(int(np.count_nonzero(new > old) - np.count_nonzero(new < old)) for new, old in pairs)


def is_reversed(count: float, total: float, magnitude: float, trend: float) -> bool:
    """Whether readings are negative and mostly fall. With a mere offset they would still rise."""
    return total < -0.8 * magnitude and trend < -_chance(count)


def rescalings(clock: Ints, values: Floats) -> list[tuple[int, float]]:
    """The days from which whole cycles are some multiple of what they were, with that multiple.

    A change of flow moves the clean bed, and a new set point the top. Only a unit scales them all.
    """
    if not len(clock):
        return []
    size, day = np.abs(values), np.maximum.accumulate(clock // DAY - clock[0] // DAY)
    days = np.arange(day[-1] + 1)
    edges = np.searchsorted(day, np.arange(-REACH, day[-1] + REACH + 2))
    sums = np.append(0, np.cumsum(size))
    # The day itself counts on neither side, since the change may come at any hour.
    low, start, end, high = (edges[days + shift] for shift in (1, REACH, REACH + 1, 2 * REACH + 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        before = (sums[start] - sums[low]) / (start - low)
        shifts = np.abs(np.log((sums[high] - sums[end]) / (high - end) / before))
    shifts[~np.isfinite(shifts)] = 0
    found = []
    for at in np.flatnonzero(shifts > 0.8 * np.log(LEAST_RATIO)).tolist():
        greatest = shifts[max(at - REACH, 0) : at + REACH + 1].argmax() == min(at, REACH)
        sides = size[low[at] : start[at]], size[end[at] : high[at]]
        if greatest and (ratio := _common_ratio(*sides)):
            near = slice(edges[at + REACH - 2], edges[at + REACH + 3])
            found.append((int(clock[near][_step(size[near], ratio)]), ratio))
    return found


def _chance(count: float) -> float:
    """A trend that this many readings of noise do not reach."""
    return float(3 * np.sqrt(len(_LAGS) * count))


def _common_ratio(before: Floats, after: Floats) -> float:
    """The ratio of one side's levels to the other's, or 0 if it is small or they have none."""
    sides = [side[side > 0.05 * _levels(side)[-1]] for side in (before, after)]
    if any(trend(running) <= _chance(len(running)) for running in sides):  # Noise, as when idle.
        return 0
    ratios = _levels(sides[1]) / _levels(sides[0])
    ratio = float(ratios[1])
    if ratios.max() > _ALIKE * ratios.min() or max(ratio, 1 / ratio) < LEAST_RATIO:
        return 0
    washes = ((np.diff(falls(running), prepend=-99) > 10).sum() for running in sides)
    return round(ratio, 3) if min(washes) >= 2 else 0


def _levels(values: Floats) -> Floats:
    return np.sort(values)[(_LEVELS * len(values)).astype(int)]


def _step(size: Floats, ratio: float) -> int:
    """The row from which dividing by the ratio best levels these readings."""
    logs = np.log(np.maximum(size, 1e-3 * size.max()))
    return int(np.abs(np.diff(logs, prepend=logs[0]) - np.log(ratio)).argmin())
