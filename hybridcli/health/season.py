"""What the season, and whatever else moves all filters together, did to their clean beds."""

from collections.abc import Sequence

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.health.groups import medians, running_median
from hybridcli.health.series import YEAR, Levels
from hybridcli.models.api import fit

EARLY = 5
"""A filter's first levels, which the rest are compared with."""

# It takes three filters for their middle to outvote an ailing one.
_QUORUM = 3
_MOST_MOMENTS = 600
# In logs: water at 2 C is twice as viscous as at 28 C, and a spell of weather moves it by 4 C.
_WINTER, _WEATHER = np.log(2), 0.1
# The share of headloss that viscosity acts on is known to about this much, and so is a meter.
_SHARE_ERROR, _METER_ERROR = 0.15, 0.03


def shared_change(fleet: Sequence[Levels]) -> list[Floats | None]:
    """For each filter, how the middle filter had moved by each of its times, in logs.

    None for a filter that mostly ran with too few others.
    """
    if len(fleet) < _QUORUM:
        return [None] * len(fleet)
    first, last = min(f.time[0] for f in fleet), max(f.time[-1] for f in fleet)
    # About a cycle apart, so that each moment has fresh levels and the smoother sees their scatter.
    apart = np.median([np.median(np.diff(one.time)) for one in fleet])
    grid = np.linspace(first, last, min(int((last - first) / apart) + 1, _MOST_MOMENTS))
    curves = np.array([_on_grid(one, grid) for one in fleet])
    attended = np.isfinite(curves).sum(axis=0) >= _QUORUM
    if attended.sum() < EARLY:
        return [None] * len(fleet)
    curves, known, middle = curves[:, attended], grid[attended], np.zeros(attended.sum())
    # A filter that joins late is lined up with where the others then stood, and they with it.
    for _ in range(3):
        starts = [np.median((f.log - np.interp(f.time, known, middle))[:EARLY]) for f in fleet]
        middle = medians(curves.T - starts)
    middle = running_median(fit(middle, known - first, "auto").fitted, 1)
    changes = [np.interp(one.time, known, middle) for one in fleet]
    return [
        change - np.median(change[:EARLY])
        if np.interp(one.time, grid, attended).mean() > 0.8
        else None
        for one, change in zip(fleet, changes, strict=True)
    ]


def seasonal_reach(levels: Levels) -> Floats:
    """The most that the water's temperature could have moved these levels since their start."""
    if levels.temperature_known:
        thickening = np.log(levels.viscosity / np.median(levels.viscosity[:EARLY]))
        return _METER_ERROR + _SHARE_ERROR * np.abs(thickening)
    return _WEATHER + _WINTER * np.sin(np.pi * (levels.time - levels.time[0]) / YEAR)


def _on_grid(levels: Levels, grid: Floats) -> Floats:
    """The level nearest to each moment, or NaN if there is none within a few cycles."""
    time = levels.time
    nearest = np.searchsorted((time[:-1] + time[1:]) / 2, grid)
    near = np.abs(time[nearest] - grid) <= 3 * max(np.median(np.diff(time)), grid[1] - grid[0])
    return np.where(near, levels.log[nearest], np.nan)
