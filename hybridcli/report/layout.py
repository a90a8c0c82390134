"""What the page's chart of a cycle and the picture from ``headloss show`` have in common."""

from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Floats
from hybridcli.detection.records import Trace
from hybridcli.report import words
from hybridcli.report.axes import Ticks, time_ticks, value_range

_MOST_MARKS = 12
_SMALL = 0.15  # Of the range of the readings.
_GAP = 4  # Spacings without a reading, beyond which no line is drawn across.


@dataclass(frozen=True)
class Mark:
    """An event on a cycle's axis of seconds. ``label`` is empty where there is no room."""

    start: float
    end: float
    label: str


def marks(trace: Trace, events: list[Any], unit: str, room: float) -> list[Mark]:
    """The largest of these rows of EVENTS. Labels keep ``room``, a share of the axis, apart."""
    placed: list[Mark] = []
    least = room * float(trace.seconds[-1])
    drawn = [event for event in events if event.kind not in ("", "sawtooth")]
    drawn.sort(key=lambda event: (event.kind == "slope", -abs(event.size)))
    for event in drawn[:_MOST_MARKS]:
        start = _event_seconds(trace, event.time)
        recovered = event.recovery == event.recovery  # NaT differs from itself.
        end = max(start, _event_seconds(trace, event.recovery)) if recovered else start
        crowded = any(mark.label and abs(mark.start - start) < least for mark in placed)
        label = "" if crowded else words.event_size(event.kind, event.size, unit)
        placed.append(Mark(start, end, label))
    return placed


def clock_ticks(trace: Trace, most: int) -> Ticks:
    """Round times of the archive's clock, placed in true seconds across a clock change."""
    clock = trace.clock.astype("datetime64[us]")
    drift = (clock - clock[0]) / np.timedelta64(1, "s") - trace.seconds
    changes = np.flatnonzero(np.abs(np.diff(drift)) > 1) + 1
    span = float(trace.seconds[-1]) or 1.0
    ticks: Ticks = []
    for first, stop in pairwise([0, *changes.tolist(), len(clock)]):
        start, end = clock[first].item(), clock[stop - 1].item()
        share = (end - start).total_seconds() / span
        for time, label in time_ticks(start, end, most * share or 1):
            at = float(trace.seconds[first]) + (time - start).total_seconds()
            if not ticks or at - ticks[-1][0] > 0.8 * span / most:
                ticks.append((at, label))
    return ticks


def stretches(trace: Trace) -> NDArray[np.intp]:
    """For each reading, how many gaps in the data lie before it."""
    spacings = np.diff(trace.seconds)
    gaps = spacings > _GAP * np.median(spacings) if spacings.size else spacings > 0
    return np.concatenate([[0], np.cumsum(gaps)])


def trend_in_view(trace: Trace) -> Floats:
    """The trend, but NaN where it strays so far from the readings that it would flatten them.

    After an early change of slope it can run off to many times their range.
    """
    low, high = np.nanmin(trace.headloss), np.nanmax(trace.headloss)
    near = np.abs(trace.trend - (low + high) / 2) <= high - low
    return np.where(near, trace.trend, np.nan)


def close_up(trace: Trace) -> Trace | None:
    """The cycle less its trend, where its events would otherwise be too small to see."""
    apart = trace.headloss - trace.trend
    known = apart[np.isfinite(apart)]
    if not known.size or not 0 < np.ptp(known) < _SMALL * np.ptp(trace.headloss):
        return None
    low, high = (None if edge is None else edge - trace.trend for edge in (trace.low, trace.high))
    flat, rough = 0 * apart, trace.fitted - trace.trend
    return replace(trace, headloss=apart, trend=flat, fitted=rough, low=low, high=high)


def flow_range(trace: Trace) -> tuple[float, float] | None:
    """Limits for the flow, wide enough that a steady flow looks steady. None with no flow."""
    if trace.flow is None or not np.isfinite(trace.flow).any():
        return None
    return value_range(trace.flow, least=0.4 * float(np.nanmax(np.abs(trace.flow))))


def _event_seconds(trace: Trace, time: datetime) -> float:
    """In an hour that the clock repeats, the reading that moved most is the one meant."""
    distance = np.abs(trace.clock - np.datetime64(time, "us"))
    nearest = np.flatnonzero(distance == distance.min())
    moved = np.abs(trace.headloss[nearest] - trace.headloss[np.maximum(nearest - 1, 0)])
    return float(trace.seconds[nearest[moved.argmax()]])
