"""Where things go on a chart: ranges, round ticks, and which readings to draw."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hybridcli.arrays import Floats
from hybridcli.report import words

Ticks = list[tuple[float, str]]
"""Positions on an axis, each with its label."""

_DAY = 86400
_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 14400, 21600)
_STEPS = (*_SECONDS, _DAY // 2, _DAY, 2 * _DAY, 4 * _DAY, 7 * _DAY, 14 * _DAY)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)


@dataclass(frozen=True)
class TimeAxis:
    """An axis of time, on which a place is the seconds since its start."""

    start: datetime
    end: datetime

    @property
    def length(self) -> float:
        return (self.end - self.start).total_seconds()

    def elapsed(self, times: ArrayLike) -> Floats:
        since = np.asarray(times, "datetime64[us]") - np.datetime64(self.start, "us")
        return since / np.timedelta64(1, "s")

    def ticks(self, most: int) -> Ticks:
        ticks = time_ticks(self.start, self.end, most) if self.length else []
        return [((at - self.start).total_seconds(), label) for at, label in ticks]


def value_range(*series: Floats | None, steady: float = 0.0) -> tuple[float, float]:
    """Limits that hold every finite value with a margin.

    They span at least ``steady`` times the largest value, so that a steady figure looks steady.
    """
    values = np.concatenate([part for part in series if part is not None])
    values = values[np.isfinite(values)]
    if not values.size:
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    middle = low / 2 + high / 2
    half = max(0.56 * (high - low), steady * max(-low, high) / 2, 1e-4 * abs(middle)) or 0.5
    return middle - half, middle + half


def value_ticks(low: float, high: float, most: int) -> Ticks:
    """Round values between the limits, all with the same number of decimals."""
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    steps = [power * factor for factor in (0.5, 1, 2, 5, 10)]
    # The finest step that gives no more than were asked for, unless it gives fewer than two.
    enough = [step for step in steps if len(_multiples(step, low, high)) >= 2]
    step = next((step for step in enough if len(_multiples(step, low, high)) <= most), enough[-1])
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    style = f",.{decimals}f" if decimals < 7 and max(-low, high) < 1e7 else ".6g"
    values = [i * step for i in _multiples(step, low, high)]
    values = values[:: math.ceil(len(values) / most)]
    return [(value, format(value, style).replace("-", words.MINUS)) for value in values]


def _multiples(step: float, low: float, high: float) -> range:
    return range(math.ceil(low / step), math.floor(high / step) + 1)


def time_ticks(start: datetime, end: datetime, most: float) -> list[tuple[datetime, str]]:
    """Round times in a period. Midnight shows as its date, and January as its year."""
    rough = (end - start).total_seconds() / most
    step = next((step for step in _STEPS if step >= rough), None)
    if step is None:
        return _month_ticks(start, end, rough / (30.5 * _DAY))
    midnight = datetime(start.year, start.month, start.day)
    counts = _multiples(step, (start - midnight).total_seconds(), (end - midnight).total_seconds())
    times = [midnight + timedelta(seconds=i * step) for i in counts]
    return [(time, _time_label(time, step)) for time in times]


def clock_ticks(clock: NDArray[np.datetime64], seconds: Floats, most: int) -> Ticks:
    """Round times of the archive's clock, placed in true seconds across a clock change."""
    clock = clock.astype("datetime64[us]")
    drift = (clock - clock[0]) / np.timedelta64(1, "s") - seconds
    changes = np.flatnonzero(np.abs(np.diff(drift)) > 1) + 1
    span = float(seconds[-1]) or 1.0
    ticks: Ticks = []
    for first, stop in pairwise([0, *changes.tolist(), len(clock)]):
        start, end = clock[first].item(), clock[stop - 1].item()
        share = (end - start).total_seconds() / span
        for time, label in time_ticks(start, end, most * share or 1):
            at = float(seconds[first]) + (time - start).total_seconds()
            if not ticks or at - ticks[-1][0] > 0.8 * span / most:
                ticks.append((at, label))
    return ticks


def _time_label(time: datetime, step: int) -> str:
    if (time.hour, time.minute, time.second) == (0, 0, 0):
        return f"{time.day} {words.MONTHS[time.month - 1]}"
    return words.time_of_day(time, seconds=step < 60)


def _month_ticks(start: datetime, end: datetime, rough: float) -> list[tuple[datetime, str]]:
    step = next((step for step in _MONTH_STEPS if step >= rough), _MONTH_STEPS[-1])
    months = range(12 * start.year // step * step, 12 * end.year + end.month, step)
    times = [datetime(month // 12, month % 12 + 1, 1) for month in months if month >= 12]
    return [
        (time, str(time.year) if time.month == 1 else words.MONTHS[time.month - 1])
        for time in times
        if time >= start
    ]


def extremes(values: Floats, most: int) -> NDArray[np.intp]:
    """The positions of at most ``most`` values that draw the same outline as all of them.

    The highest and the lowest of each stretch are kept, so a spike of one reading survives.
    """
    if len(values) <= most:
        return np.arange(len(values))
    width = math.ceil(len(values) / (most // 2 - 1))
    starts = np.arange(0, len(values), width)
    stretches = values.take(np.arange(len(starts) * width), mode="clip").reshape(-1, width)
    kept = np.zeros(len(values), bool)
    kept[0] = kept[-1] = True
    kept[starts + np.fmin(stretches, np.inf).argmin(axis=1)] = True  # fmin passes over a NaN.
    kept[starts + np.fmax(stretches, -np.inf).argmax(axis=1)] = True
    return np.flatnonzero(kept)
