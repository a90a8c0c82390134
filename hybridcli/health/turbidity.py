"""One filter's turbidity while it is in service. During a backwash the meter reads high."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.health.groups import DAY, HOUR, MINUTE, largest, micros, moments, quantiles, runs
from hybridcli.health.settings import HealthSettings
from hybridcli.health.timeline import Timeline

_RECORDING = 15 * MINUTE
# A logger that stamps 08:15:02 means 08:15.
_LATE = MINUTE // 2
# Across a longer gap two readings are not consecutive, and neither speaks for the time between.
_LONGEST_GAP = 2 * HOUR
_RIPENING = HOUR
# The share of a cycle in which turbidity that ended it would show.
_CLOSING = 0.03


@dataclass(frozen=True)
class Turbidity:
    """The readings taken in service."""

    ntu: Floats
    time: Ints
    clock: Ints
    weight: Ints
    """The time that each stands for: a historian that logs on change favours the peaks."""
    recorded: Mask
    """Whether it is the one that stands at a quarter of the hour."""
    spell: Ints
    """Numbers the stretches with no reading out of service and no long gap."""


def while_serving(readings: pd.DataFrame, serving: Mask) -> Turbidity:
    """The part of a filter's turbidity ``readings`` where it is ``serving``."""
    time, clock = micros(readings["time"]), micros(readings["clock"])
    breaks = (np.diff(time, prepend=time[:1]) > _LONGEST_GAP) | ~serving
    quarter = -((_LATE - time) // _RECORDING)
    recorded = np.diff(quarter, append=quarter[-1:] + (time[-1:] % _RECORDING <= _LATE)) > 0
    time, spell = time[serving], np.cumsum(breaks, dtype=np.int64)[serving]
    gap = np.where(np.diff(spell) == 0, np.diff(time), 0)
    before, after = np.append(0, gap)[: len(time)], np.append(gap, 0)[: len(time)]
    # At either end of a spell, a reading stands for as long as its one neighbour is away.
    weight = np.where(before * 1.0 * after > 0, (before + after) // 2, before + after) + 1
    ntu = readings["turbidity"].to_numpy(float)[serving]
    return Turbidity(ntu, time, clock[serving], weight, recorded[serving], spell)


def by_cycle(water: Turbidity, line: Timeline, goal: float) -> dict[str, Floats]:
    """Each cycle's turbidity, and how the filter ripened after the backwash before it."""
    place, count = line.place_of(water.time), len(line.begins)
    within = place >= 0
    place, ntu = place[within], water.ntu[within]
    cycle, age = line.cycle[place], line.age[place] + water.time[within] - line.time[place]
    usual, high = quantiles(ntu, water.weight[within], cycle, count, 0.5, 0.95)

    early = age <= np.minimum(_RIPENING, line.lasts // 2)[cycle]
    peak = largest(ntu[early], cycle[early], count)
    at_peak = early & (ntu == peak[cycle])
    peaked = -largest(-age[at_peak] / MINUTE, cycle[at_peak], count)
    back = (ntu <= goal) & (age / MINUTE > peaked[cycle])
    ripened = -largest(-age[back] / MINUTE, cycle[back], count)
    closing = age >= (1 - _CLOSING) * line.lasts[cycle]
    return {
        "turbidity_95": high,
        "turbidity_max": largest(ntu, cycle, count),
        "ripening_peak": peak,
        "ripening_minutes": np.where(peak <= goal, 0, ripened),
        "turbidity_median": usual,
        "turbidity_at_end": largest(ntu[closing], cycle[closing], count),
    }


def by_day(water: Turbidity) -> pd.DataFrame:
    days, group = runs(water.clock // DAY)
    return pd.DataFrame({"time": moments(days * DAY), **_spread(water, group, len(days))})


def by_month(water: Turbidity, goal: float) -> pd.DataFrame:
    days, day = runs(water.clock // DAY)
    months, month = np.unique(moments(days * DAY).astype("datetime64[M]"), return_inverse=True)
    group = month[day]
    within = np.bincount(group, water.weight * (water.ntu <= goal))
    return pd.DataFrame(
        {
            "time": months.astype("datetime64[us]"),
            "readings": np.bincount(group),
            **_spread(water, group, len(months)),
            "within_goal": within / np.bincount(group, water.weight),
        }
    )


def exceedances(water: Turbidity, settings: HealthSettings) -> pd.DataFrame:
    """Each time that two or more consecutive 15-minute readings were above a limit."""
    rows = np.flatnonzero(water.recorded)
    found = []
    for limit in sorted({settings.turbidity_limit, settings.turbidity_high_limit}):
        above = water.ntu[rows] > limit
        pair = above[:-1] & above[1:] & (np.diff(water.spell[rows]) == 0)
        edges = rows[np.flatnonzero(np.diff(pair, prepend=False, append=False))].reshape(-1, 2)
        found += [(a, b, limit, water.ntu[a : b + 1].max()) for a, b in edges]
    first, last, limits, peaks = np.array(sorted(found)).reshape(-1, 4).T
    clock = moments(water.clock)
    time, until = clock[first.astype(int)], clock[last.astype(int)]
    return pd.DataFrame({"time": time, "until": until, "limit": limits, "peak": peaks})


def _spread(water: Turbidity, group: Ints, count: int) -> dict[str, Floats]:
    high, most = quantiles(water.ntu, water.weight, group, count, 0.95, 1)
    return {"turbidity_95": high, "turbidity_max": most}
