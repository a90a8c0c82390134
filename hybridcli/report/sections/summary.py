"""The first screen: the period, how many cycles need a look, and the worst incidents."""

from typing import Any

from hybridcli.detection.wording import counted
from hybridcli.report import words
from hybridcli.report.cycle_chart import thumbnail
from hybridcli.report.markup import Content, Html, join, name, tag
from hybridcli.report.view import View

_MOST_NAMES = 8


def summary(view: View) -> Html:
    period = f"{words.period(view.start, view.end)} · {counted(len(view.filters), 'filter')}"
    return tag(
        "section",
        tag("p", period, class_="period"),
        tag("h1", headline(view)),
        tag("p", _standfirst(view), class_="standfirst"),
        tag("dl", _pointers(view), class_="pointers"),
        _worst(view),
        id="summary",
    )


def headline(view: View) -> str:
    flagged, total = len(view.ranking.flags), len(view.data.cycles)
    if flagged:
        return f"{flagged:,} of {counted(total, 'cycle')} need{'s' * (flagged == 1)} a look"
    return "No cycle needs a look" if _examined(view) else "No cycle could be checked"


def _examined(view: View) -> int:
    return int((view.data.verdicts["verdict"] != "skipped").sum())


def _standfirst(view: View) -> Content:
    events, examined = view.ranking.events, _examined(view)
    shared = events[events["incident"] != ""]
    sentences: list[Content] = []
    if len(shared):
        sentences.append(
            f"{shared['cycle_id'].nunique():,} of them belong to "
            f"{counted(shared['incident'].nunique(), 'incident')} seen on several filters at "
            "once. "
        )
    if with_flow := events.loc[events["cause"] == "flow", "cycle_id"].nunique():
        sentences.append(f"A change of flow explains {with_flow:,} of the flags. ")
    if examined and events.empty:
        sentences.append(f"{counted(examined, 'cycle')} checked, and none was flagged. ")
    if skipped := len(view.data.verdicts) - examined:
        link = tag("a", f"{counted(skipped, 'cycle')} could not be checked", href="#quality")
        sentences += [link, "."]
    return sentences


def _pointers(view: View) -> list[Html]:
    """The other things that someone who reads no further should know."""
    flags, score = view.ranking.flags, view.score
    pointers: dict[str, Content] = {}
    if len(flags):
        last = flags.iloc[flags["time"].argmax()]
        text = (name(last["filter"]), f", {view.moment(last['time'])}")
        pointers["Latest flag"] = view.link(last["cycle_id"], text)
    if apart := list(dict.fromkeys(standout.filter for standout in view.standouts)):
        pointers["Filters that stand apart"] = tag("a", _names(apart, 3), href="#filters")
    warnings = sum(note.warning for note in view.data.notes)
    found = tag("a", f"{counted(warnings, 'warning')}", href="#quality")
    pointers["Data quality"] = tag("strong", found) if warnings else "No warnings"
    if score:
        text_of_score = f"{score.tp} of {score.tp + score.fn} found, "
        alarms = counted(score.fp, "false alarm")
        pointers["Against the key"] = tag("a", text_of_score, alarms, href="#scores")
    return [tag("div", tag("dt", term), tag("dd", value)) for term, value in pointers.items()]


def _worst(view: View) -> Html | None:
    worst = list(view.ranking.incidents.itertuples())
    if not worst:
        return None
    title = "The worst incidents" if len(worst) > 1 else "The incident"
    rows = [_incident(view, incident) for incident in worst]
    return join(tag("h2", title), tag("ol", rows, class_="incidents"))


def _incident(view: View, largest: Any) -> Html:
    events = view.ranking.events
    struck = set(events["filter"][events["group"] == largest.group])
    filters = [each for each in view.filters if each in struck]
    trace = view.data.traces.get(largest.cycle_id)
    if len(filters) > 1:
        who: Content = f"{len(filters)} filters at once"
        names = tag("span", _names(filters, _MOST_NAMES), class_="members")
        text: Content = ["Largest on ", name(largest.filter), ": ", largest.text]
    else:
        who, names, text = name(largest.filter), None, largest.text
    return tag(
        "li",
        tag("span", view.moment(largest.time), class_="when"),
        tag("div", tag("h3", view.link(largest.cycle_id, who)), " ", names, tag("p", text)),
        tag("span", _size(view, largest), class_="size"),
        thumbnail(trace, [largest]) if trace else None,
    )


def _size(view: View, event: Any) -> Content:
    if not event.kind:
        return None
    size = words.event_size(event.kind, event.size, view.data.unit)
    return size, " ", tag("small", words.event_name(event.kind, event.size))


def _names(filters: list[str], most: int) -> Content:
    shown = [(", " if place else "", name(each)) for place, each in enumerate(filters[:most])]
    return shown, f" and {len(filters) - most} more" if len(filters) > most else None
