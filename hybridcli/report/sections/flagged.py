"""The flagged cycles, each with its reason and its plot."""

from datetime import timedelta
from typing import Any

from hybridcli.detection.wording import amount, span
from hybridcli.report import words
from hybridcli.report.cycle_chart import chart_legend, cycle_chart
from hybridcli.report.markup import Content, Html, aside, name, section, tag
from hybridcli.report.view import View

_MOST_SIZES = 3
_DOUBTED = "Read the note at the top of this report before you act on these flags."
_ORDERS = {"stake": "Consequence", "size": "Size", "time": "Date", "filter": "Filter"}


def flagged(view: View) -> Html | None:
    if not view.listed:
        return None
    score = view.score
    plotted = [view.pictures[each] for each in view.anchors if each in view.pictures]
    false_alarms = set(score.false_alarms if score else ())
    places = {each: place for place, each in enumerate(view.filters)}
    cards = [
        cycle_card(
            view,
            flag,
            flag.time,
            _badges(view, flag, false_alarms),
            id=view.anchors[flag.cycle_id],
            data_stake=-place,
            data_size=f"{flag.weight:.6g}",
            data_time=flag.time.isoformat(),
            data_filter=places[flag.filter],
        )
        for place, flag in enumerate(view.listed)
    ]
    return section(
        "flagged",
        "Flagged cycles",
        tag("p", _rule(view), class_="intro"),
        None if view.trusted.all() else tag("p", _DOUBTED, class_="notice"),
        _left_out(view, len(plotted)),
        _toolbar(),
        chart_legend(plotted) if plotted else None,
        tag("div", cards, id="flag-list"),
        tag("p", tag("button", "Show all", type="button", id="show-all"), class_="scripted more"),
    )


def cycle_card(
    view: View, verdict: Any, time: Any, badges: list[str], **attributes: object
) -> Html:
    """A row of VERDICTS with its plot. The script adds the controls for marking it."""
    events, picture = view.events.get(verdict.cycle_id, []), view.pictures.get(verdict.cycle_id)
    length = span((verdict.end - verdict.start).total_seconds())
    account = tag(
        "div",
        tag("h3", name(verdict.filter), " ", tag("span", view.moment(time))),
        tag("ul", [tag("li", badge) for badge in badges], class_="badges") if badges else None,
        tag("p", verdict.reason, class_="reason"),
        _advice(events[0]) if events else None,
        tag("ul", _sizes(view, events), class_="facts") if picture else None,
        aside(f"Cycle of {length} · ", tag("code", verdict.cycle_id)),
    )
    chart = cycle_chart(picture) if picture else None
    return tag("article", account, chart, class_="cycle", data_id=verdict.cycle_id, **attributes)


def _advice(event: Any) -> Html | None:
    if not event.looks_like:
        return None
    return tag("p", tag("b", words.diagnosis(event)), " ", event.check, class_="advice")


def _badges(view: View, flag: Any, false_alarms: set[str]) -> list[str]:
    events = view.events[flag.cycle_id]
    causes = {event.cause for event in events}
    badges = {
        words.event_name(flag.kind, flag.size): bool(flag.kind),
        "Several filters": any(event.incident for event in events),
        "Flow changed": "flow" in causes,
        "Gap in the data": "gap" in causes,
        "Still running": flag.provisional,
        "False alarm by the key": flag.cycle_id in false_alarms,
    }
    return [text for text, applies in badges.items() if applies]


def _sizes(view: View, events: list[Any]) -> list[Html]:
    """The worst events in the order of time, each with its interval where it has one."""
    largest = [event for event in events[:_MOST_SIZES] if event.kind]
    lines = [_size(view, event) for event in sorted(largest, key=lambda event: event.time)]
    if len(events) > _MOST_SIZES:
        lines.append("Other events are in events.csv.")
    return [tag("li", line) for line in lines]


def _size(view: View, event: Any) -> Content:
    what = words.event_name(event.kind, event.size)
    size = words.event_size(event.kind, event.size, view.data.units.headloss)
    interval = f" (likely {words.signed(event.size_low)} to {words.signed(event.size_high)})"
    time = words.time_of_day(event.time, view.seconds)
    if event.end - event.start > timedelta(days=1):
        time = words.near_moment(event.time)
    return f"{time} {what} ", tag("b", size), interval if event.size_low < event.size_high else None


def _rule(view: View) -> Content:
    data = view.data
    limit = words.with_unit(amount(data.threshold), data.units.headloss)
    threshold = f", with a threshold of {limit}." if data.threshold else "."
    return "Found by the ", tag("code", data.method), " method", threshold


def _left_out(view: View, plots: int) -> Html | None:
    total, listed = len(view.data.ranking.flags), len(view.listed)
    if plots == total:
        return None
    return tag(
        "p",
        f"To keep this file small, {plots:,} of the {total:,} flagged cycles have a plot",
        f" and {listed:,} are listed" if listed < total else None,
        ": the worst and the latest. All are in ",
        tag("code", "verdicts.csv"),
        ", and ",
        tag("code", "headloss show CYCLE_ID"),
        " plots any of them.",
        class_="notice",
    )


def _toolbar() -> Html:
    hint = "Filter, date or words"
    search = tag("input", type="search", id="search", placeholder=hint, autocomplete="off")
    orders = [
        tag("button", label, type="button", data_order=key, aria_pressed="false")
        for key, label in _ORDERS.items()
    ]
    return tag(
        "div",
        tag("label", "Search ", search, class_="search"),
        tag("div", tag("span", "Sort by"), orders, role="group", aria_label="Sort by"),
        tag("label", tag("input", type="checkbox", id="unmarked"), " Not yet marked"),
        tag("label", tag("input", type="checkbox", id="show-plots", checked=""), " Plots"),
        tag("span", id="showing", role="status"),
        class_="scripted toolbar",
    )
