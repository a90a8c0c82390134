"""The levels that a sensor reads when its filter is not running: idle, and an upper rail."""

import numpy as np

from hybridcli.arrays import Floats, Ints
from hybridcli.cycles.ranges import quantile, scatter, spells, thin
from hybridcli.cycles.records import Profile
from hybridcli.cycles.sampling import resolution

_IDLE_DEPTH = 0.65
"""Whatever its offset, an idle sensor reads this share less than a well-loaded filter."""
_RAMPS = ((4, 0.25), (16, 1.0), (64, 1.0))
"""Readings that a valve may take to open, and how far it must then outrun the later climb."""


def idle_level(y: Floats, high: float, noise: float) -> tuple[float, float] | None:
    """What the sensor reads when idle and a floor a little above that, if it ever idles.

    The deep falls from ``high`` reach that level, and it is left with a leap. A sensor that is
    zeroed at the clean bed shows no leap, but is quieter while idle.
    """
    first, last = spells(y < 0.4 * quantile(thin(y, 20_000), 0.001) + 0.6 * high)
    troughs = np.minimum.reduceat(y, first) if len(first) else np.zeros(0)
    deep = troughs[troughs < high - _IDLE_DEPTH * abs(high)]
    if not len(deep):
        return None
    bottom = quantile(deep, 0.15)
    trough = quantile(deep[deep <= bottom + 0.1 * (high - bottom)], 0.7)
    near = max(2 * noise, 1.1 * resolution(y))
    if trough > 0.1 * high and np.mean(np.abs(deep - trough) <= near) < 0.3:
        return None  # An offset is always the same. These are ramps, or clean beds at a low flow.
    # The least of many noisy readings lies well below the level that they scatter about.
    level = max(trough, quantile(thin(y[y <= trough + 2 * near]), 0.5)) + near
    rows, reached = np.flatnonzero(y <= level), troughs <= level
    landings = rows[np.searchsorted(rows, first[reached])]
    exits = rows[np.searchsorted(rows, last[reached], "right") - 1]
    room = quantile(np.diff(exits, prepend=0.0), 0.3) / 16
    for ramp, outrun in (one for one in _RAMPS if one[0] <= max(room, _RAMPS[0][0])):
        foot, settled, later = (y[np.minimum(exits + k * ramp, len(y) - 1)] for k in range(3))
        least = max(near * (1 + 3 / len(exits) ** 0.5), outrun * quantile(later - settled, 0.5))
        least = max(least, 0.1 * (high - trough) * (outrun >= 1))
        if quantile(2 * settled - foot - later, 0.3) > least:
            zero = quantile(thin(y[rows]), 0.75)
            depth = quantile(settled, 0.3) - zero
            return zero, zero + min(max(0.2 * depth, 4 * noise), 0.5 * depth)
    if 0 < _roughness(y, landings) < 0.35 * _roughness(y, exits + _RAMPS[0][0]):
        zero = quantile(y[landings], 0.5)
        return zero, zero + 3 * noise
    return None


def _roughness(y: Floats, rows: Ints) -> float:
    """The usual size of the few steps that follow these rows."""
    return scatter(np.diff(y[np.minimum(rows[:, None] + np.arange(4), len(y) - 1)]).ravel())


def ceiling(y: Floats, profile: Profile) -> float | None:
    """A level a little below the upper rail: one value, often read, with few readings near it."""
    top = quantile(thin(y, 20_000), 0.998)
    level = top - 0.03 * (top - profile.zero)
    on_rail = np.count_nonzero(np.abs(y - top) <= 0.5 * profile.noise)
    near = np.count_nonzero((y > top - 0.1 * (top - profile.zero)) & (y <= top)) - on_rail
    below = np.count_nonzero((y > profile.clean_bed) & (y < level))
    return level if on_rail > 10 * near + 1 and below > on_rail else None
