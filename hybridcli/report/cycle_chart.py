"""One cycle as inline SVG: readings, trend, fit, band and events, with the flow beneath."""

from collections.abc import Iterable
from typing import Any

from hybridcli.detection.records import Trace
from hybridcli.report import layout, words
from hybridcli.report.axes import value_range, value_ticks
from hybridcli.report.markup import Html, tag
from hybridcli.report.svg import GRID, MOST_POINTS, Frame, legend, panel, percent, stretched


def cycle_chart(trace: Trace, events: list[Any], unit: str, flow_unit: str) -> Html:
    x, runs = trace.seconds, layout.stretches(trace)
    limits = value_range(trace.headloss, trace.fitted, trace.trend, trace.low, trace.high)
    frame = Frame(0.0, float(x[-1]), *limits)
    marks = layout.marks(trace, events, unit, room=0.24)
    lines = frame.uprights([(mark.start, "") for mark in marks])
    spans = _spans(frame, marks)
    few = len(x) <= MOST_POINTS
    curves = stretched(
        span=spans,
        band=""
        if trace.low is None or trace.high is None
        else frame.band(x, trace.low, trace.high),
        event=lines,
        dots=frame.dots(x, trace.headloss) if few else "",
        readings="" if few else frame.line(x, trace.headloss, runs),
        trend=frame.line(x, trace.trend, most=MOST_POINTS // 3),
        fit=frame.line(x, trace.fitted, runs),
    )
    parts = [
        tag("span", words.titled("Headloss", unit), class_="quantity"),
        panel("main", frame.y_axis(value_ticks(*limits, 6)), curves, _labels(frame, marks)),
    ]
    if trace.flow is not None and (limits_of_flow := layout.flow_range(trace)):
        lower = Frame(frame.left, frame.right, *limits_of_flow)
        flow = stretched(span=spans, event=lines, flow=lower.line(x, trace.flow, runs))
        parts += [
            tag("span", words.titled("Flow", flow_unit), class_="quantity"),
            panel("lower", lower.y_axis(value_ticks(*limits_of_flow, 3)), flow),
        ]
    parts.append(frame.x_labels(layout.clock_ticks(trace, 6)))
    return tag("div", parts, class_="chart", role="img", aria_label=_description(trace, unit))


def thumbnail(trace: Trace, events: list[Any]) -> Html:
    """The shape of a cycle and the place of its events, with no axes."""
    frame = Frame(0.0, float(trace.seconds[-1]), *value_range(trace.headloss))
    marks = layout.marks(trace, events, "", room=1.0)
    curves = stretched(
        span=_spans(frame, marks),
        event=frame.uprights([(mark.start, "") for mark in marks]),
        fit=frame.line(trace.seconds, trace.headloss, layout.stretches(trace)),
    )
    return panel("thumbnail", curves)


def chart_legend(traces: Iterable[Trace]) -> Html:
    return legend(
        dots="Readings",
        fit="Fit",
        trend="Trend without the events",
        band="95% band" if any(trace.low is not None for trace in traces) else "",
        event="Event",
    )


def _spans(frame: Frame, marks: list[layout.Mark]) -> str:
    """A tint from each event to its recovery."""
    edges = [[round(GRID * frame.share(at)) for at in (mark.start, mark.end)] for mark in marks]
    return "".join(f"M{left} 0H{right}V{GRID}H{left}z" for left, right in edges if right > left)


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
    return f"Plot of headloss from {first} to {last} in {words.duration(trace.seconds[-1] / 3600)}"
