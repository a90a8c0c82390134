"""What several sections of the page need, worked out once."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from hybridcli.archive.files import natural
from hybridcli.evaluation.score import Score
from hybridcli.notes import Note
from hybridcli.report import words
from hybridcli.report.axes import TimeAxis
from hybridcli.report.concerns import DOUBTS, urgency
from hybridcli.report.data import ReportData
from hybridcli.report.markup import Content, Html, link
from hybridcli.report.picture import Picture, describe

MOST_LISTED = 600
MOST_FILTER_PAGES = 48
_MOST_EVENTS = 12
_LABELS = 6  # Along a cycle's axis, on a phone.
_QUICK = 45  # Seconds between readings, below which a time needs its seconds.


@dataclass(frozen=True)
class View:
    data: ReportData
    filters: list[str]
    """Also those known only from a warning, such as one with a dead sensor."""
    period: TimeAxis
    seconds: bool
    """Whether readings come so often that a time needs its seconds."""
    listed: list[Any]
    """The rows of ``ranking.flags`` that the page has room for."""
    anchors: dict[str, str]
    """The place in the page of each listed cycle."""
    pages: dict[str, str]
    """The place of each filter that has a page, the one most in need of a look first."""
    events: dict[str, list[Any]]
    """The worst events of each listed cycle."""
    pictures: dict[str, Picture]
    doubts: dict[str, list[Note]]
    """The notes that put the checks themselves in doubt, by topic."""

    @property
    def score(self) -> Score | None:
        return self.data.scores.get(self.data.method)

    @property
    def trusted(self) -> "pd.Series[bool]":
        """Which of the ranked events no note puts in doubt. A note on no filter is on them all."""
        doubted = {note.filter for notes in self.doubts.values() for note in notes}
        return ~self.data.ranking.events["filter"].isin(self.filters if "" in doubted else doubted)

    def moment(self, time: datetime) -> str:
        return words.moment(time, self.seconds)

    def link(self, cycle_id: str, *text: Content) -> Html:
        """A link to a flagged cycle, or just the text if it is not listed."""
        return link(self.anchors.get(cycle_id), *text)


def period_of(data: ReportData) -> TimeAxis | None:
    """The time that the cycles cover, or the blocks of time that stand in for them."""
    assessment = data.condition.assessment
    starts = (data.cycles["start"], assessment.clean_bed["time"])
    ends = (data.cycles["end"], assessment.filters["last_reading"].dropna())
    firsts = [times.min() for times in starts if len(times)]
    lasts = [times.max() for times in ends if len(times)]
    return TimeAxis(min(firsts), max(lasts + firsts)) if firsts else None


def prepare(data: ReportData, period: TimeAxis) -> View:
    ranking, cycles = data.ranking, data.cycles
    shortlist = ranking.shortlist(MOST_LISTED)
    listed: list[Any] = list(ranking.flags[ranking.flags["cycle_id"].isin(shortlist)].itertuples())
    worst = ranking.events[ranking.events["cycle_id"].isin(shortlist)]
    events: dict[Any, list[Any]] = defaultdict(list)
    for event in worst.groupby("cycle_id").head(_MOST_EVENTS).itertuples():
        events[event.cycle_id].append(event)
    assessed = data.condition.assessment.filters["filter"].tolist()
    silent = [note.filter for note in data.notes if note.warning and note.filter]
    filters = sorted({*cycles["filter"].unique(), *assessed, *silent}, key=natural)
    notes = dict.fromkeys(data.notes)
    doubts = {topic: [note for note in notes if note.topic == topic] for topic in DOUBTS}
    return View(
        data=data,
        filters=filters,
        period=period,
        seconds=bool((3600 * cycles["hours"] / cycles["readings"]).median() < _QUICK),
        listed=listed,
        anchors={flag.cycle_id: f"cycle-{place}" for place, flag in enumerate(listed, 1)},
        pages=_pages(data, filters, set(assessed)),
        events=dict(events),
        pictures={
            cycle_id: describe(trace, events.get(cycle_id, []), data.units, _LABELS)
            for cycle_id, trace in data.traces.items()
        },
        doubts={topic: found for topic, found in doubts.items() if found},
    )


def _pages(data: ReportData, filters: list[str], assessed: set[str]) -> dict[str, str]:
    findings = sorted(
        data.condition.assessment.findings,
        key=lambda finding: (not finding["current"], urgency(finding["kind"])),
    )
    named = [*(finding["filter"] for finding in findings), *pd.unique(data.ranking.flags["filter"])]
    chosen = [each for each in dict.fromkeys([*named, *filters]) if each in assessed]
    return {each: f"filter-{filters.index(each) + 1}" for each in chosen[:MOST_FILTER_PAGES]}
