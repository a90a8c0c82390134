"""One cycle as inline SVG: readings, trend, fit, band and events, with the flow beneath."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybridcli.detection.records import Trace
from hybridcli.detection.wording import span
from hybridcli.report import layout, words
from hybridcli.report.axes import value_range, value_ticks
from hybridcli.report.markup import Html, join, tag
from hybridcli.report.svg import GRID, MOST_POINTS, Frame, legend, panel, percent, stretched


def cycle_chart(trace: Trace, events: list[Any], unit: str, flow_unit: str) -> Html:
    frame, runs = Frame(0.0, float(trace.seconds[-1])), layout.stretches(trace)
    marks = layout.marks(trace, events, unit, room=0.24)
    behind = _event_paths(frame, marks)
    parts = [
        _title("Headloss", unit),
        panel("main", _headloss(trace, runs, behind, ticks=6), _labels(frame, marks)),
    ]
    if close := layout.close_up(trace):
        parts += [
            _title("Close-up: headloss less the trend", unit),
            panel("close", _headloss(close, runs, behind, ticks=3)),
        ]
    if trace.flow is not None and (limits := layout.flow_range(trace)):
        lower = Frame(frame.left, frame.right, *limits)
        flow = stretched(**behind, flow=lower.line(trace.seconds, trace.flow, runs))
        axis = lower.y_axis(value_ticks(*limits, 2))
        parts += [_title("Flow", flow_unit), panel("lower", axis, flow)]
    parts.append(frame.x_labels(layout.clock_ticks(trace, 6)))
    return tag("div", parts, class_="chart", role="img", aria_label=_description(trace, unit))


def thumbnail(trace: Trace, events: list[Any]) -> Html:
    """The shape of a cycle and the place of its events, with no axes."""
    frame = Frame(0.0, float(trace.seconds[-1]), *value_range(trace.headloss))
    behind = _event_paths(frame, layout.marks(trace, events, "", room=1.0))
    line = frame.line(trace.seconds, trace.headloss, layout.stretches(trace))
    curves = stretched(**behind, fit=line)
    return panel("thumbnail", curves)


def chart_legend(traces: Iterable[Trace]) -> Html:
    return legend(
        dots="Readings",
        fit="Fit",
        trend="Trend without the events",
        band="95% band" if any(trace.low is not None for trace in traces) else "",
        event="Event",
    )


def _title(quantity: str, unit: str) -> Html:
    return tag("span", words.titled(quantity, unit), class_="quantity")


def _headloss(trace: Trace, runs: NDArray[np.intp], behind: dict[str, str], ticks: int) -> Html:
    x, trend, low, high = trace.seconds, layout.trend_in_view(trace), trace.low, trace.high
    limits = value_range(trace.headloss, trace.fitted, trend, low, high)
    frame, few = Frame(0.0, float(x[-1]), *limits), len(x) <= MOST_POINTS
    curves = stretched(
        **behind,
        band="" if low is None or high is None else frame.band(x, low, high),
        dots=frame.dots(x, trace.headloss) if few else "",
        readings="" if few else frame.line(x, trace.headloss, runs),
        trend=frame.line(x, trend, most=MOST_POINTS // 4),
        fit=frame.line(x, trace.fitted, runs),
    )
    return join(frame.y_axis(value_ticks(*limits, ticks)), curves)


def _event_paths(frame: Frame, marks: list[layout.Mark]) -> dict[str, str]:
    """A line at each event, and a tint from there to its recovery."""
    edges = [[round(GRID * frame.share(at)) for at in (mark.start, mark.end)] for mark in marks]
    return {
        "span": "".join(
            f"M{left} 0H{right}V{GRID}H{left}z" for left, right in edges if right > left
        ),
        "event": "".join(f"M{left} 0V{GRID}" for left, _ in edges),
    }


def _labels(frame: Frame, marks: list[layout.Mark]) -> Html:
    # Held back from the edges, so that a label stays on the page.
    labels = [
        tag("text", mark.label, x=percent(min(max(frame.share(mark.start), 0.08), 0.92)), y=-5)
        for mark in marks
        if mark.label
    ]
    return tag("g", labels, class_="sizes")


def _description(trace: Trace, unit: str) -> str:
    first, last = (words.with_unit(words.number(trace.headloss[i]), unit) for i in (0, -1))
    return f"Plot of headloss from {first} to {last} in {span(trace.seconds[-1])}"
