"""Every filter's cycles and flags along one axis of time."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.detection.wording import counted
from hybridcli.report.markup import Html, aside, link, name, section, tag
from hybridcli.report.svg import GRID, SYMBOLS, Frame, legend, panel, percent, stretched
from hybridcli.report.view import View

MOST_ROWS = 200
_ROWS_PER_AXIS = 25
_MOST_BARS = 100  # Beyond this, a bar for each cycle is too fine to see.
_FINEST = 6  # On the grid.


def timeline(view: View) -> Html:
    flags = view.data.ranking.flags
    counts = Counter(flags["filter"])
    chosen = set(sorted(view.filters, key=lambda each: -counts[each])[:MOST_ROWS])
    frame, ticks = Frame(0.0, view.period.length), view.period.ticks(13)
    axis = tag("div", tag("span"), frame.x_labels(ticks), tag("span", "Flags"))
    cycles = view.data.cycles
    starts, ends = view.period.elapsed(cycles["start"]), view.period.elapsed(cycles["end"])
    rows_of = cycles.groupby("filter").indices
    symbols, unlisted = _symbols(view, frame), _unlisted(view, frame)
    rules = frame.uprights(at for at, _ in ticks)
    rows = []
    for place, each in enumerate(each for each in view.filters if each in chosen):
        if each in rows_of:
            bars = _bars(frame, starts[rows_of[each]], ends[rows_of[each]])
            paths = stretched(rule=rules, service=bars, unlisted=unlisted.get(each, ""))
            cells = (
                link(view.pages.get(each), name(each)),
                panel("lane", paths, symbols[each]),
                tag("span", f"{counts[each]:,}"),
            )
        else:
            cells = name(each), link("quality", "No cycles found"), tag("span")
        rows += [None if place % _ROWS_PER_AXIS else axis, tag("div", cells)]
    shapes = [tag("path", id=f"symbol-{kind}", class_=kind, d=d) for kind, d in SYMBOLS.items()]
    left_out, shared = len(view.filters) - len(chosen), (flags["incident"] != "").any()
    return section(
        "timeline",
        "Timeline",
        legend(
            service="In service",
            alone=("Flagged on this filter alone" if shared else "Flagged") if len(flags) else "",
            shared="Flagged on several at once" if shared else "",
            unlisted="Flagged, not listed below" if unlisted else "",
        ),
        panel("shapes", tag("defs", shapes)),
        tag("div", rows, class_="lanes"),
        aside(f"Left out: the {counted(left_out, 'filter')} with the fewest flags.")
        if left_out
        else None,
    )


def _bars(frame: Frame, starts: Floats, ends: Floats) -> str:
    """A bar for each cycle or, where there are many, for each spell with no long outage."""
    order = np.argsort(starts)
    left, right = frame.across(starts[order]), np.maximum.accumulate(frame.across(ends[order]))
    if len(left) > _MOST_BARS:
        outage = left[1:] - right[:-1] >= _FINEST
        left, right = left[np.append(True, outage)], right[np.append(outage, True)]
    else:
        right = np.minimum(right, np.append(left[1:] - 2, GRID))
    spans = zip(left.tolist(), np.maximum(right - left, 1).tolist(), strict=True)
    return "".join([f"M{at} {GRID // 2}h{width}" for at, width in spans])


def _symbols(view: View, frame: Frame) -> dict[str, list[Html]]:
    """Shortcuts for the mouse; the keyboard reaches the same cycles in the list."""
    symbols: dict[str, list[Html]] = defaultdict(list)
    for flag in reversed(view.listed):
        shape = "#symbol-shared" if flag.incident else "#symbol-alone"
        use = tag(
            "use",
            href=shape,
            x=percent(frame.share(float(view.period.elapsed(flag.time)))),
            y="50%",
        )
        hint = tag("title", view.moment(flag.time))
        target = f"#{view.anchors[flag.cycle_id]}"
        symbols[flag.filter].append(tag("a", hint, use, href=target, tabindex=-1))
    return symbols


def _unlisted(view: View, frame: Frame) -> dict[Any, str]:
    flags = view.data.ranking.flags
    rest = flags[~flags["cycle_id"].isin(list(view.anchors))]
    places = frame.across(view.period.elapsed(rest["time"])) // _FINEST * _FINEST
    return {
        each: "".join([f"M{at} 300v400" for at in np.unique(places[rows]).tolist()])
        for each, rows in rest.groupby("filter").indices.items()
    }
