"""When each filter of a simulated plant runs, and how its undisturbed cycles look.

The figures follow the paper's plant: feet, a reading every five minutes, and a winter of lower
flow, longer cycles and quieter sensors, with a small sawtooth that harms nothing. Time counts in
ticks, one for each reading since the first.
"""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hybridcli.simulation.settings import SimulateSettings

SPACING = np.timedelta64(5, "m")
TICKS_PER_HOUR = 12
TICKS_PER_DAY = 24 * TICKS_PER_HOUR
RAMP = 2
"""Readings taken while the flow is being raised or cut, at each end of a cycle."""

_SHORT = 60
_SHORT_SHARE = 0.003
_EARLY_SHARE = 0.012
_LEAST_IDLE = 3


def schedule(settings: SimulateSettings, rng: np.random.Generator) -> pd.DataFrame:
    """A row for each cycle, by filter and then by time.

    A cycle runs from tick ``first`` to tick ``last``, either of which may lie outside the
    archive, and would reach its terminal headloss after ``length`` readings.
    """
    cycles = _timetable(settings, rng)
    count = len(cycles)
    winter = _winter(cycles["first"], settings)
    cold = winter > 0.5
    flow = np.where(cold, 15.0, 20.0)
    bed = rng.normal(1, 0.03, settings.filters)[cycles["filter"]]
    clean_bed = 0.117 * flow * bed * rng.uniform(0.93, 1.07, count)
    return cycles.assign(
        status=_status(cycles, settings),
        flow=flow,
        clean_bed=clean_bed,
        rise=rng.uniform(8.0, 8.5, count) - clean_bed,
        bow=rng.uniform(-0.48, 0.28, count),
        twist=rng.normal(0, 0.06, count),
        noise=np.minimum(np.where(cold, 0.013, 0.028) * rng.lognormal(0, 0.32, count), 0.06),
        echo=rng.uniform(0, 0.25, count),
        tooth=np.minimum(0.1 * rng.lognormal(0, 0.25, count), 0.2) * (winter > 0.65),
        tooth_period=rng.integers(40, 66, count),
        tooth_phase=rng.random(count),
        ramp_up=rng.uniform(0.1, 0.9, count),
        ramp_down=rng.uniform(0.1, 0.9, count),
    )


def trend(cycles: pd.DataFrame, age: ArrayLike) -> NDArray[np.float64]:
    """The smooth headloss of each cycle, ``age`` readings after its first."""
    x = np.asarray(age) / (cycles["length"].to_numpy() - 1)
    bend = cycles["bow"].to_numpy() + cycles["twist"].to_numpy() * (1 - 2 * x)
    return cycles["clean_bed"].to_numpy() + cycles["rise"].to_numpy() * x * (1 + (1 - x) * bend)


def clock(ticks: ArrayLike, settings: SimulateSettings) -> NDArray[np.datetime64]:
    """The time of each tick."""
    return np.datetime64(date.fromisoformat(settings.first_day), "us") + np.asarray(ticks) * SPACING


def _timetable(settings: SimulateSettings, rng: np.random.Generator) -> pd.DataFrame:
    """Run every filter's next cycle, round after round, until all have passed the last day."""
    n, ticks = settings.filters, settings.days * TICKS_PER_DAY
    habit = rng.lognormal(0, 0.12, n)
    first = rng.integers(-150, 100, n)
    rounds = []
    while first.min() < ticks:
        winter = _winter(first, settings)
        length = ((185 + 160 * winter) * habit * rng.lognormal(0, 0.2, n)).astype(np.int64)
        readings = _washed_after(length, rng)
        rounds.append(np.column_stack([np.arange(n), first, first + readings - 1, length]))
        idle = ((85 + 270 * winter) * rng.lognormal(0, 0.8, n)).astype(np.int64)
        first = first + readings + 2 * RAMP + np.maximum(idle, _LEAST_IDLE)
    cycles = pd.DataFrame(np.concatenate(rounds), columns=["filter", "first", "last", "length"])
    seen = (cycles["last"] >= 0) & (cycles["first"] < ticks)
    return cycles[seen].sort_values(["filter", "first"], ignore_index=True)


def _washed_after(length: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.int64]:
    """Most cycles run their length; the operator cuts a few short."""
    fate = rng.random(len(length))
    short = rng.integers(10, _SHORT, len(length))
    early = (length * rng.uniform(0.45, 0.7, len(length))).astype(np.int64)
    cut = np.select(
        [fate < _SHORT_SHARE, fate < _SHORT_SHARE + _EARLY_SHARE], [short, early], length
    )
    return np.minimum(cut, length)


def _status(cycles: pd.DataFrame, settings: SimulateSettings) -> NDArray[np.str_]:
    readings = cycles["last"] - cycles["first"] + 1
    statuses = {
        "running": cycles["last"] >= settings.days * TICKS_PER_DAY - 1,
        "partial": cycles["first"] <= 0,
        "short": readings <= _SHORT,
        "ended_early": readings < cycles["length"],
    }
    return np.select(list(statuses.values()), list(statuses), "complete")


def _winter(ticks: ArrayLike, settings: SimulateSettings) -> NDArray[np.float64]:
    """1 from December to March, 0 from June to September, and a slope between."""
    day = date.fromisoformat(settings.first_day).timetuple().tm_yday
    phase = 2 * np.pi * (day + np.asarray(ticks) / TICKS_PER_DAY - 32) / 365.25
    return np.clip(0.5 + np.cos(phase), 0, 1)
