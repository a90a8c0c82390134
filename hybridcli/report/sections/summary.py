"""The first screen: what to do this week, how the plant is run, and the worst of the period."""

from hybridcli.detection.wording import counted
from hybridcli.notes import Note
from hybridcli.report import words
from hybridcli.report.agenda import Item, earlier, this_week
from hybridcli.report.concerns import AILMENTS, DOUBTS, concern
from hybridcli.report.cycle_chart import thumbnail
from hybridcli.report.filter_charts import FilterCharts
from hybridcli.report.markup import Content, Html, aside, join, link, name, names, tag
from hybridcli.report.sections.filters import due_together
from hybridcli.report.view import View

_MOST_ITEMS = 6
_MOST_NAMES = 8


def summary(view: View, charts: FilterCharts) -> tuple[str, Html]:
    """The headline, and the section that it heads."""
    items, doubt = this_week(view), _doubt(view)
    headline = doubt or _verdict(view, items)
    period = words.period(view.period.start, view.period.end)
    week = f"the week to {words.day(view.period.end)}, where the archive ends"
    if items:
        standfirst = f"{'Still worth a check in' if doubt else 'In'} {week}. The worst come first."
    else:
        standfirst = "" if view.doubts or doubt else f"No flag, and no ailing filter, in {week}."
    section = tag(
        "section",
        tag("p", f"{period} · {counted(len(view.filters), 'filter')}", class_="period"),
        tag("h1", headline),
        [_notice(*notes) for notes in view.doubts.values()],
        tag("p", standfirst, class_="standfirst") if standfirst else None,
        _list(view, charts, items[:_MOST_ITEMS]),
        _more(items[_MOST_ITEMS:]),
        tag("dl", _pointers(view), class_="pointers"),
        None if doubt else _whole_period(view, charts),
        id="summary",
    )
    return headline, section


def _verdict(view: View, items: list[Item]) -> str:
    if items:
        return f"{counted(len(items), 'thing')} to check this week"
    warned = any(note.warning for note in view.data.notes)
    return "Nothing to check this week" + (" but the data" if warned else "")


def _doubt(view: View) -> str | None:
    """A headline to replace the verdict on the week, when there can be none."""
    if "many-flags" in view.doubts:
        return "Too many flags to trust"
    if 2 * len(view.doubts.get("coarse", ())) >= len(view.filters):
        return "The readings are too coarse to check each cycle"
    if _skipped(view) == len(view.data.cycles):
        return "No cycle could be checked" if len(view.data.cycles) else "No cycles were found"
    return None


def _skipped(view: View) -> int:
    return int((view.data.verdicts["verdict"] == "skipped").sum())


def _notice(first: Note, *others: Note) -> Html:
    too = names([note.filter for note in others], _MOST_NAMES)
    return tag(
        "p", first.text, (" The same goes for ", too, ".") if too else None, class_="notice doubt"
    )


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
    ailment = AILMENTS.get(item.kind)
    return charts.thumbnail(item.filter, ailment.topic) if ailment else None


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


def _whole_period(view: View, charts: FilterCharts) -> Html:
    flagged, total, worst = len(view.data.ranking.flags), len(view.data.cycles), earlier(view)
    title = f"{flagged:,} of {counted(total, 'cycle')} need{'s' * (flagged == 1)} a look"
    return join(
        tag("h2", "In the whole period, ", title if flagged else "no cycle needs a look"),
        aside(_counts(view), "The worst before this week:" if worst else None),
        _list(view, charts, worst),
    )


def _counts(view: View) -> Content:
    events = view.data.ranking.events
    shared = events[events["incident"] != ""]
    sentences: list[Content] = []
    if len(shared):
        sentences.append(
            f"{shared['cycle_id'].nunique():,} of them belong to "
            f"{counted(shared['incident'].nunique(), 'incident')} seen on several filters at "
            "once. "
        )
    if skipped := _skipped(view):
        sentences += [link("quality", f"{counted(skipped, 'cycle')} could not be checked"), ". "]
    return sentences
