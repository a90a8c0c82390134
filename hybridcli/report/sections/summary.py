"""The first screen: what to do this week, how the plant is run, and the worst of the period."""

from dataclasses import dataclass, replace

from hybridcli.detection.wording import counted
from hybridcli.notes import Note
from hybridcli.report import words
from hybridcli.report.agenda import Item, incident, this_week
from hybridcli.report.concerns import AILMENTS, DOUBTS, concern
from hybridcli.report.cycle_chart import thumbnail
from hybridcli.report.filter_charts import FilterCharts
from hybridcli.report.markup import Content, Html, aside, join, link, name, tag
from hybridcli.report.ranking import WORST_INCIDENTS
from hybridcli.report.sections.filters import due_together
from hybridcli.report.view import View

_MOST_ITEMS = 6
_MOST_NOTICES = 3


@dataclass(frozen=True)
class Opening:
    headline: str
    section: Html


def summary(view: View, charts: FilterCharts) -> Opening:
    doubts = [note for note in dict.fromkeys(view.data.notes) if note.topic in DOUBTS]
    trusted = not any(note.topic == "many-flags" for note in doubts)
    items = this_week(view, with_flags=trusted)
    headline = _headline(view, items, doubts)
    period = words.period(view.period.start, view.period.end)
    section = tag(
        "section",
        tag("p", f"{period} · {counted(len(view.filters), 'filter')}", class_="period"),
        tag("h1", headline),
        [tag("p", note.text, class_="notice doubt") for note in doubts[:_MOST_NOTICES]],
        tag("p", _standfirst(view, items, headline), class_="standfirst"),
        _list(view, charts, items[:_MOST_ITEMS]),
        _more(items[_MOST_ITEMS:]),
        tag("dl", _pointers(view), class_="pointers"),
        _earlier(view, charts, items) if trusted else None,
        id="summary",
    )
    return Opening(headline, section)


def _headline(view: View, items: list[Item], doubts: list[Note]) -> str:
    """A verdict on the week, unless the checks themselves are in doubt."""
    topics, examined = {note.topic for note in doubts}, _examined(view)
    if "many-flags" in topics:
        return "Too many flags to trust"
    if "coarse" in topics and 2 * examined <= len(view.data.cycles):
        return "The readings are too coarse to check each cycle"
    if not examined:
        return "No cycle could be checked" if len(view.data.cycles) else "No cycles were found"
    return f"{counted(len(items), 'thing') if items else 'Nothing'} to check this week"


def _examined(view: View) -> int:
    return int((view.data.verdicts["verdict"] != "skipped").sum())


def _standfirst(view: View, items: list[Item], headline: str) -> Content:
    week = f"the week to {words.day(view.period.end)}, where the archive ends"
    if items:
        return f"In {week}. The most serious come first."
    if not headline.endswith("this week"):
        return None
    return f"No cycle was flagged and no filter was found ailing in {week}."


def _list(view: View, charts: FilterCharts, items: list[Item]) -> Html | None:
    rows = [
        tag(
            "li",
            tag("p", tag("b", concern(item.kind)), " ", tag("span", item.when), class_="when"),
            tag(
                "div",
                tag("h3", link(item.anchor, item.title)),
                tag("p", item.text),
                tag("p", item.check, class_="check") if item.check else None,
            ),
            _thumbnail(view, charts, item),
            class_="grave" if concern(item.kind) == concern("breakthrough") else None,
        )
        for item in items
    ]
    return tag("ol", rows, class_="agenda") if rows else None


def _thumbnail(view: View, charts: FilterCharts, item: Item) -> Html | None:
    if item.cycle_id:
        picture = view.pictures.get(item.cycle_id)
        return thumbnail(picture) if picture else None
    return charts.thumbnail(item.filter, AILMENTS[item.kind].topic)


def _more(items: list[Item]) -> Html | None:
    links = [tag("li", link(item.anchor, item.title)) for item in items[: 4 * _MOST_ITEMS]]
    if len(items) > len(links):
        links.append(tag("li", f"and {len(items) - len(links):,} more"))
    return tag("ul", tag("li", "Also this week:"), links, class_="inline also") if items else None


def _pointers(view: View) -> list[Html]:
    """The other things that someone who reads no further should know."""
    data, score = view.data, view.score
    warnings = [note for note in dict.fromkeys(data.notes) if note.warning]
    pointers: dict[str, Content] = {
        "How it is run": data.operation,
        "Next backwash": _next_backwash(view),
        "Data quality": _warnings(warnings),
    }
    if score:
        found = f"{score.tp} of {score.tp + score.fn} found, {counted(score.fp, 'false alarm')}"
        pointers["Against the key"] = link("scores", found)
    return [tag("div", tag("dt", term), tag("dd", text)) for term, text in pointers.items() if text]


def _next_backwash(view: View) -> Content:
    assessment = view.data.condition.assessment
    due = assessment.filters.dropna(subset="next_backwash").sort_values("next_backwash")
    if due.empty:
        return None
    first = due.iloc[0]
    soonest = (name(first["filter"]), f", about {words.near_moment(first['next_backwash'])}")
    together = [(" ", due_together(group)) for group in assessment.due_together[:1]]
    return link("filters", soonest), ".", together


def _warnings(warnings: list[Note]) -> Content:
    if not warnings:
        return "No warnings."
    unsaid = [f" {note.text}" for note in warnings if note.topic not in DOUBTS]
    return tag("strong", link("quality", counted(len(warnings), "warning"))), ".", unsaid[:1]


def _earlier(view: View, charts: FilterCharts, items: list[Item]) -> Html | None:
    """The count for the whole period, and its worst incidents that are not given above."""
    ranking, total, examined = view.data.ranking, len(view.data.cycles), _examined(view)
    if not examined:
        return None
    flagged = len(ranking.flags)
    title = f"{flagged:,} of {counted(total, 'cycle')} need{'s' * (flagged == 1)} a look"
    events = ranking.events
    given = events["group"][events["cycle_id"].isin([item.cycle_id for item in items])]
    worst = ranking.incidents(WORST_INCIDENTS, ~events["group"].isin(given))
    return join(
        tag("h2", "In the whole period, ", title if flagged else "no cycle needs a look"),
        aside(_counts(view, total - examined), "The worst before this week:" if worst else None),
        _list(view, charts, [replace(incident(view, event), check="") for event in worst]),
    )


def _counts(view: View, skipped: int) -> Content:
    events = view.data.ranking.events
    shared = events[events["incident"] != ""]
    sentences: list[Content] = []
    if len(shared):
        sentences.append(
            f"{shared['cycle_id'].nunique():,} of them belong to "
            f"{counted(shared['incident'].nunique(), 'incident')} seen on several filters at "
            "once. "
        )
    if skipped:
        sentences += [link("quality", f"{counted(skipped, 'cycle')} could not be checked"), ". "]
    return sentences
