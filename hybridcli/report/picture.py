"""What the picture of a cycle holds. The page and ``headloss show`` only put it in ink."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from hybridcli.arrays import Floats, Ints
from hybridcli.detection.records import Trace
from hybridcli.detection.wording import span
from hybridcli.report import words
from hybridcli.report.axes import Ticks, clock_ticks, value_range

MEANINGS = {
    "readings": "Readings",
    "fit": "Fit",
    "trend": "Trend without the events",
    "band": "95% band",
    "event": "Event",
    "pause": "Paused",
}
"""For the legend, by style."""

_MOST_MARKS = 12
_SMALL = 0.15  # Events within this share of the readings' range get a close-up.
_GAP = 4  # Spacings without a reading, beyond which no line is drawn across.
_STEADY = 0.4  # An axis spans at least this share of its values, so that steady looks steady.


@dataclass(frozen=True)
class PlotUnits:
    headloss: str = ""
    flow: str = ""
    reference_flow: float | None = None
    """The flow that the judged headloss is taken to, where it is known."""

    @property
    def reference(self) -> str:
        if self.reference_flow is None:
            return ""
        flow = words.number(self.reference_flow)
        return words.with_unit(flow, self.flow) if self.flow else f"a flow of {flow}"


@dataclass(frozen=True)
class Panel:
    role: str
    """``main``, ``close`` for the close-up, or ``context`` for a low strip."""
    title: str
    limits: tuple[float, float]
    curves: dict[str, Floats]
    """By style, the last on top."""
    band: tuple[Floats, Floats] | None = None


@dataclass(frozen=True)
class Mark:
    """An event on a cycle's axis of seconds. ``label`` is empty where there is no room."""

    start: float
    end: float
    label: str


@dataclass(frozen=True)
class Picture:
    """Panels, top first, on one axis of true seconds."""

    seconds: Floats
    stretches: Ints
    """For each reading, the gaps in the data before it. No line crosses one."""
    panels: list[Panel]
    marks: list[Mark]
    pauses: list[tuple[float, float]]
    ticks: Ticks
    description: str

    @property
    def styles(self) -> set[str]:
        """Those that it uses, for the legend."""
        main = self.panels[0]
        others = {"band": main.band, "event": self.marks, "pause": self.pauses}
        return {*main.curves, *(style for style, drawn in others.items() if drawn)}


def describe(trace: Trace, events: Sequence[Any], units: PlotUnits, labels: int) -> Picture:
    """The picture of a cycle, for a width that holds so many ``labels``.

    ``events`` are its rows of ``Ranking.events``, the worst first.
    """
    ends = [words.with_unit(words.number(trace.headloss[i]), units.headloss) for i in (0, -1)]
    return Picture(
        seconds=trace.seconds,
        stretches=_stretches(trace.seconds),
        panels=[*_headloss_panels(trace, units), *_context_panels(trace, units)],
        marks=_marks(trace, events, units.headloss, room=1.4 / labels),
        pauses=_pauses(trace),
        ticks=clock_ticks(trace.clock, trace.seconds, labels),
        description=f"Plot of headloss from {ends[0]} to {ends[1]} in {span(trace.seconds[-1])}",
    )


def _headloss_panels(trace: Trace, units: PlotUnits) -> list[Panel]:
    """The judged headloss and, if its events are too small to see, the same less the trend."""
    curves = {"readings": trace.headloss}
    if np.isfinite(trace.fitted).any():
        curves |= {"trend": _trend_in_view(trace), "fit": trace.fitted}
    band = None if trace.low is None or trace.high is None else (trace.low, trace.high)
    judged = f"Headloss at {units.reference or 'a steady flow'}"
    title = words.titled(judged if _normalised(trace) else "Headloss", units.headloss)
    main = Panel("main", title, value_range(*curves.values(), *(band or ())), curves, band)
    apart = trace.headloss - trace.trend
    known = apart[np.isfinite(apart)]
    if not known.size or not 0 < np.ptp(known) < _SMALL * _height(trace.headloss):
        return [main]
    curves = {"readings": apart, "trend": 0 * apart, "fit": trace.fitted - trace.trend}
    band = (band[0] - trace.trend, band[1] - trace.trend) if band else None
    limits = value_range(*curves.values(), *(band or ()))
    return [main, Panel("close", "Close-up, less the trend", limits, curves, band)]


def _context_panels(trace: Trace, units: PlotUnits) -> list[Panel]:
    logged = trace.logged if _normalised(trace) else None
    strips = {
        words.titled("Headloss as logged", units.headloss): logged,
        words.titled("Flow", units.flow): trace.flow,
        words.titled("Turbidity", "NTU"): _turbidity(trace),
    }
    return [
        Panel("context", title, value_range(values, steady=_STEADY), {"context": values})
        for title, values in strips.items()
        if values is not None and np.isfinite(values).any()
    ]


def _turbidity(trace: Trace) -> Floats | None:
    """Joined up where it is logged less often than the headloss, but not across its own gaps."""
    if trace.turbidity is None or not (known := np.isfinite(trace.turbidity)).any():
        return None
    x, own = trace.seconds, trace.seconds[known]
    joined = np.interp(x, own, trace.turbidity[known], np.nan, np.nan)
    in_gap = np.interp(x, own, _stretches(own)) % 1 > 0
    return np.where(in_gap | np.isnan(trace.headloss), np.nan, joined)


def _trend_in_view(trace: Trace) -> Floats:
    """The trend, but NaN where it strays so far from the readings that it would flatten them.

    After an early change of slope it can run off to many times their range.
    """
    low, high = np.nanmin(trace.headloss), np.nanmax(trace.headloss)
    near = np.abs(trace.trend - (low + high) / 2) <= high - low
    return np.where(near, trace.trend, np.nan)


def _height(values: Floats) -> float:
    return float(np.nanmax(values) - np.nanmin(values))


def _normalised(trace: Trace) -> bool:
    """A cycle that pauses has its logged curve at a steady plant too."""
    return trace.logged is not None and bool((np.abs(trace.logged - trace.headloss) > 0).any())


def _pauses(trace: Trace) -> list[tuple[float, float]]:
    """From the last reading in service to the next."""
    edges = np.flatnonzero(np.diff(np.isnan(trace.headloss), prepend=False, append=False))
    rows = (edges.reshape(-1, 2) - [1, 0]).clip(0, len(trace.seconds) - 1)
    return [(start, end) for start, end in trace.seconds[rows].tolist()]


def _stretches(seconds: Floats) -> Ints:
    spacings = np.diff(seconds)
    gaps = spacings > _GAP * np.median(spacings) if spacings.size else spacings > 0
    return np.append(0, np.cumsum(gaps))


def _marks(trace: Trace, events: Sequence[Any], unit: str, room: float) -> list[Mark]:
    """The first few events. Their labels keep ``room``, a share of the axis, apart."""
    placed: list[Mark] = []
    least = room * float(trace.seconds[-1])
    drawn = [event for event in events if event.kind not in ("", "sawtooth")]
    for event in drawn[:_MOST_MARKS]:
        start = _event_seconds(trace, event.time)
        recovered = event.recovery == event.recovery  # NaT differs from itself.
        end = max(start, _event_seconds(trace, event.recovery)) if recovered else start
        crowded = any(mark.label and abs(mark.start - start) < least for mark in placed)
        label = "" if crowded else words.event_size(event.kind, event.size, unit)
        placed.append(Mark(start, end, label))
    return placed


def _event_seconds(trace: Trace, time: datetime) -> float:
    """In an hour that the clock repeats, the reading that moved most is the one meant."""
    distance = np.abs(trace.clock - np.datetime64(time, "us"))
    nearest = np.flatnonzero(distance == distance.min())
    moved = np.abs(trace.headloss[nearest] - trace.headloss[np.maximum(nearest - 1, 0)])
    return float(trace.seconds[nearest[np.nan_to_num(moved).argmax()]])
