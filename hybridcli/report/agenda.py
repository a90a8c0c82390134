"""What to do this week: the latest week's flags, and what ails a filter now, the worst first."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from hybridcli.report import words
from hybridcli.report.concerns import AILMENTS, DOUBTS, urgency
from hybridcli.report.markup import Content, name, names
from hybridcli.report.ranking import WORST_INCIDENTS
from hybridcli.report.view import View

if TYPE_CHECKING:  # Importing it loads the smoother.
    from hybridcli.health.findings import Finding

WEEK = timedelta(days=7)
_MOST_INCIDENTS = 200  # Counted for the headline. A week with more is not read item by item.
_MOST_NAMES = 8


@dataclass(frozen=True)
class Item:
    """One thing to look into."""

    kind: str
    """A ``looks_like``, or a kind of ailment."""
    filter: str
    """The filter that it shows on most."""
    when: str
    title: Content
    text: Content
    check: str
    anchor: str | None
    """Where in the page the evidence is."""
    cycle_id: str = ""
    """The flagged cycle, if that is the evidence."""


def this_week(view: View) -> list[Item]:
    """An incident is one item, and so is all that one filter did of one kind."""
    recent = view.data.ranking.events["time"] > view.period.end - WEEK
    alike: dict[tuple[str, ...], list[Any]] = defaultdict(list)
    for event in view.data.ranking.incidents(_MOST_INCIDENTS, recent & view.trusted):
        alike[event.incident, event.filter, event.looks_like].append(event)
    flagged = {
        worst.cycle_id: _repeated(_incident(view, worst), 1 + len(others))
        for worst, *others in alike.values()
    }
    ailing: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in reversed(view.data.condition.assessment.findings):
        if finding["current"]:
            ailing[finding["filter"], AILMENTS[finding["kind"]].topic].append(finding)
    ailments = []
    for (_, topic), findings in ailing.items():
        finding = min(findings, key=lambda each: urgency(each["kind"]))
        item = _repeated(_ailment(view, finding), len(findings))
        cause = flagged.get(finding["cycle_id"])
        if topic == "turbidity" and cause and cause.kind == "breakthrough":
            # Turbid water through a cracked bed is one matter, and one visit.
            text, check = (cause.text, " ", item.text), f"{cause.check} {item.check}"
            flagged[cause.cycle_id] = replace(cause, kind=item.kind, text=text, check=check)
        else:
            ailments.append(item)
    items = [*ailments, *_unwatched(view), *flagged.values()]
    return sorted(items, key=lambda item: urgency(item.kind))


def earlier(view: View) -> list[Item]:
    """The worst incidents before this week. It is too late for advice on them."""
    before = view.data.ranking.events["time"] <= view.period.end - WEEK
    worst = view.data.ranking.incidents(WORST_INCIDENTS, before & view.trusted)
    return [replace(_incident(view, event), check="") for event in worst]


def _unwatched(view: View) -> list[Item]:
    """A filter with a warning and no cycle this week: its silence is no good news."""
    cycles = view.data.cycles
    watched = set(cycles["filter"][cycles["end"] > view.period.end - WEEK])
    warned = {
        note.filter: note.text
        for note in reversed(view.data.notes)
        if note.warning and note.filter and note.topic not in DOUBTS
    }
    return [
        Item(
            "instrument",
            each,
            "",
            (name(each), " could not be checked"),
            warned[each],
            "",
            "quality",
        )
        for each in view.filters
        if each in warned and each not in watched
    ]


def _repeated(item: Item, times: int) -> Item:
    again = f" It happened {times:,} times this week."
    return replace(item, text=(item.text, again)) if times > 1 else item


def _incident(view: View, event: Any) -> Item:
    """The item for an incident, from its worst event."""
    events = view.data.ranking.events
    struck = set(events["filter"][events["group"] == event.group]) if event.incident else ()
    title: Content = (name(event.filter), ": ", words.suggestion(event))
    text: Content = event.text
    if len(struck) > 1:
        filters = names([each for each in view.filters if each in struck], _MOST_NAMES)
        title = f"{len(struck)} filters at once: {words.suggestion(event)}"
        text = (filters, ". On ", name(event.filter), ": ", event.text)
    anchor, when = view.anchors.get(event.cycle_id), view.moment(event.time)
    return Item(
        event.looks_like, event.filter, when, title, text, event.check, anchor, event.cycle_id
    )


def _ailment(view: View, finding: Finding) -> Item:
    ailment, page = AILMENTS[finding["kind"]], view.pages.get(finding["filter"])
    time = datetime.fromisoformat(finding["time"])
    return Item(
        kind=finding["kind"],
        filter=finding["filter"],
        when=f"Since {words.day(time)}" if ailment.topic == "drift" else view.moment(time),
        title=(name(finding["filter"]), " ", ailment.headline),
        text=words.spoken_dates(finding["text"]),
        check=finding["check"],
        anchor=f"{page}-{ailment.chart}" if page else None,
    )
