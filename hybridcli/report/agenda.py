"""What to do this week: the latest week's flags, and what ails a filter now, the worst first."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from hybridcli.detection.wording import counted
from hybridcli.health.findings import Finding
from hybridcli.report import words
from hybridcli.report.concerns import AILMENTS, urgency
from hybridcli.report.markup import Content, name, names
from hybridcli.report.view import View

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


def this_week(view: View, *, with_flags: bool) -> list[Item]:
    """An incident is one item, and so are a filter's findings of one kind."""
    ranking = view.data.ranking
    recent = ranking.events["time"] > view.period.end - WEEK
    worst = ranking.incidents(_MOST_INCIDENTS, recent) if with_flags else []
    incidents = {event.cycle_id: incident(view, event) for event in worst}
    ailing: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in reversed(view.data.condition.assessment.findings):
        if finding["current"]:
            ailing[finding["filter"], AILMENTS[finding["kind"]].topic].append(finding)
    ailments = []
    for findings in ailing.values():
        item, cycle_ids = _ailment(view, findings), {each["cycle_id"] for each in findings}
        cause = incidents.get(cycle_ids.pop()) if len(cycle_ids) == 1 else None
        if cause and cause.kind == AILMENTS[item.kind].ranks_with == "breakthrough":
            # Turbid water through a cracked bed is one matter, and one visit.
            both = replace(cause, kind=item.kind, text=(cause.text, " ", item.text))
            incidents[cause.cycle_id] = both
        else:
            ailments.append(item)
    return sorted([*ailments, *incidents.values()], key=lambda item: urgency(item.kind))


def incident(view: View, event: Any) -> Item:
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


def _ailment(view: View, findings: list[Finding]) -> Item:
    """Of findings with the latest first, the first of the worst kind speaks for them all."""
    finding = min(findings, key=lambda each: urgency(each["kind"]))
    ailment, page = AILMENTS[finding["kind"]], view.pages.get(finding["filter"])
    time, others = datetime.fromisoformat(finding["time"]), len(findings) - 1
    again = f" It happened {counted(others, 'more time')} this week." if others else None
    return Item(
        kind=finding["kind"],
        filter=finding["filter"],
        when=f"Since {words.day(time)}" if ailment.topic == "drift" else view.moment(time),
        title=(name(finding["filter"]), " ", ailment.headline),
        text=(words.spoken_dates(finding["text"]), again),
        check=finding["check"],
        anchor=f"{page}-{ailment.chart}" if page else None,
    )
