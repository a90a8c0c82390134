"""One filter's turbidity while it is in service. During a backwash the meter reads high."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.health.groups import (
    DAY,
    HOUR,
    MINUTE,
    Columns,
    Ranked,
    largest,
    micros,
    moments,
    runs,
)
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
    ranked: Ranked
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
    weight = np.where((before > 0) & (after > 0), (before + after) // 2, before + after + 1)
    ntu = readings["turbidity"].to_numpy(float)[serving]
    return Turbidity(
        ntu, time, clock[serving], weight, Ranked(ntu, weight), recorded[serving], spell
    )


def by_cycle(water: Turbidity, line: Timeline, goal: float) -> Columns:
    """Each cycle's turbidity, and how the filter ripened after the backwash before it."""
    spell, count = line.spell_of(water.time), len(line.lasts)
    usual, high, most = water.ranked.quantiles(
        np.append(line.cycle, count)[spell], count, 0.5, 0.95, 1
    )

    start, half, closing, end = line.moments(np.array([0, 0.5, 1 - _CLOSING, 1])).T
    first, early, late, stop = np.searchsorted(
        water.time, [start, np.minimum(start + _RIPENING, half) + 1, closing, end + 1]
    )
    peak = largest(water.ntu, first, early)
    ripened = np.where(peak <= goal, 0, np.nan)
    cycles = np.flatnonzero(peak > goal)
    peaks = [first[cycle] + water.ntu[first[cycle] : early[cycle]].argmax() for cycle in cycles]
    clear = np.append(np.flatnonzero((water.ntu <= goal) & (spell >= 0)), len(spell))
    back = clear[np.searchsorted(clear, peaks)]
    cycles, back = cycles[back < stop[cycles]], back[back < stop[cycles]]
    age = line.age[spell[back]] + water.time[back] - line.time[line.first[spell[back]]]
    ripened[cycles] = age / MINUTE
    return {
        "turbidity_95": high,
        "turbidity_max": most,
        "ripening_peak": peak,
        "ripening_minutes": ripened,
        "turbidity_median": usual,
        "turbidity_at_end": largest(water.ntu, late, stop),
    }


def by_day_and_month(water: Turbidity, goal: float) -> tuple[Columns, Columns]:
    days, day = runs(water.clock // DAY)
    months, month = np.unique(moments(days * DAY).astype("datetime64[M]"), return_inverse=True)
    readings, weight, within = (
        np.bincount(month, np.bincount(day, part))
        for part in (None, water.weight, water.weight * (water.ntu <= goal))
    )

    def spread(group: Ints, count: int) -> Columns:
        high, most = water.ranked.quantiles(group, count, 0.95, 1)
        return {"turbidity_95": high, "turbidity_max": most}

    return {"time": moments(days * DAY), **spread(day, len(days))}, {
        "time": months.astype("datetime64[us]"),
        "readings": readings.astype(np.int64),
        **spread(month[day], len(months)),
        "within_goal": within / weight,
    }


def exceedances(water: Turbidity, settings: HealthSettings) -> Columns:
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
    return {"time": time, "until": until, "limit": limits, "peak": peaks}
