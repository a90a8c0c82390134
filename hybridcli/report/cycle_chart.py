"""A cycle's picture as inline SVG."""

from collections.abc import Iterable

from hybridcli.report.axes import value_ticks
from hybridcli.report.markup import Html, tag
from hybridcli.report.picture import MEANINGS, Panel, Picture
from hybridcli.report.svg import MOST_POINTS, Frame, legend, panel, percent, stretched

_TICKS = {"main": 5, "close": 3, "context": 2}
_POINTS = {"trend": 60, "fit": 240, "context": 200}
_THUMBNAIL_POINTS = 120


def cycle_chart(picture: Picture) -> Html:
    frame = Frame(0.0, float(picture.seconds[-1]))
    behind = _behind(frame, picture)
    parts = []
    for each in picture.panels:
        own = Frame(frame.left, frame.right, *each.limits)
        axis = own.y_axis(value_ticks(*each.limits, _TICKS[each.role]))
        curves = stretched(**behind, **_curves(own, picture, each))
        sizes = _sizes(frame, picture) if each.role == "main" else None
        parts += [tag("span", each.title, class_="quantity"), panel(each.role, axis, curves, sizes)]
    parts.append(frame.x_labels(picture.ticks))
    return tag("div", parts, class_="chart", role="img", aria_label=picture.description)


def thumbnail(picture: Picture) -> Html:
    """The shape of a cycle and the place of its events, with no axes."""
    main = picture.panels[0]
    frame = Frame(0.0, float(picture.seconds[-1]), *main.limits)
    line = frame.line(
        picture.seconds, main.curves["readings"], picture.stretches, _THUMBNAIL_POINTS
    )
    return panel("thumbnail", stretched(**_behind(frame, picture), fit=line))


def chart_legend(pictures: Iterable[Picture]) -> Html:
    used = {style for picture in pictures for style in picture.styles}
    meanings = {style: meaning for style, meaning in MEANINGS.items() if style in used}
    return legend(dots=meanings.pop("readings", ""), **meanings)


def _curves(frame: Frame, picture: Picture, drawn: Panel) -> dict[str, str]:
    x = picture.seconds
    paths = {"band": frame.band(x, *drawn.band)} if drawn.band else {}
    for style, y in drawn.curves.items():
        if style == "readings" and len(x) <= MOST_POINTS:
            paths["dots"] = frame.dots(x, y)
        else:
            most = _POINTS.get(style, MOST_POINTS)
            paths[style] = frame.line(x, y, picture.stretches, most)
    return paths


def _behind(frame: Frame, picture: Picture) -> dict[str, str]:
    """The pauses, a line at each event, and a tint from there to its recovery."""
    return {
        "pause": frame.spans(picture.pauses),
        "span": frame.spans([(mark.start, mark.end) for mark in picture.marks]),
        "event": frame.uprights([mark.start for mark in picture.marks]),
    }


def _sizes(frame: Frame, picture: Picture) -> Html:
    # Held back from the edges, so that a label stays on the page.
    labels = [
        tag("text", mark.label, x=percent(min(max(frame.share(mark.start), 0.08), 0.92)), y=-5)
        for mark in picture.marks
        if mark.label
    ]
    return tag("g", labels, class_="sizes")
