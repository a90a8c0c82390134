"""What several sections of the page need, worked out once."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from hybridcli.archive.files import natural
from hybridcli.evaluation.score import Score
from hybridcli.report import words
from hybridcli.report.axes import Ticks, time_ticks
from hybridcli.report.data import ReportData
from hybridcli.report.markup import Content, Html, tag
from hybridcli.report.ranking import Ranking, rank
from hybridcli.report.standouts import Standout, find_standouts, whole_runs

MOST_LISTED = 1200
_MOST_EVENTS = 12


@dataclass(frozen=True)
class View:
    data: ReportData
    ranking: Ranking
    filters: list[str]
    """Also those known only from a warning, such as one with a dead sensor."""
    start: datetime
    end: datetime
    seconds: bool
    """Whether readings come so often that a time needs its seconds."""
    listed: list[Any]
    """The rows of ``ranking.flags`` that the page has room for."""
    anchors: dict[str, str]
    """The place in the page of each listed cycle."""
    events: dict[str, list[Any]]
    """The largest events of each listed cycle."""
    runs: pd.DataFrame
    """The cycles seen from wash to wash."""
    standouts: list[Standout]

    @property
    def score(self) -> Score | None:
        return self.data.scores.get(self.data.method)

    def moment(self, time: datetime) -> str:
        return words.moment(time, self.seconds)

    def link(self, cycle_id: str, *text: Content) -> Html:
        """A link to a flagged cycle, or just the text if it is not listed."""
        anchor = self.anchors.get(cycle_id)
        return tag("a", *text, href=f"#{anchor}") if anchor else tag("span", *text)

    def elapsed(self, time: Any) -> Any:
        """Seconds from the start of the period, of a time or a column of them."""
        since = time - self.start
        return (
            since.dt.total_seconds().to_numpy() if hasattr(since, "dt") else since.total_seconds()
        )

    def ticks(self, most: int) -> Ticks:
        return [(self.elapsed(at), label) for at, label in time_ticks(self.start, self.end, most)]


def prepare(data: ReportData) -> View:
    """The view of results that hold at least one cycle."""
    ranking = rank(data.verdicts, data.events)
    shortlist = ranking.shortlist(MOST_LISTED)
    listed: list[Any] = list(ranking.flags[ranking.flags["cycle_id"].isin(shortlist)].itertuples())
    largest = ranking.events[ranking.events["cycle_id"].isin(shortlist)]
    events: dict[Any, list[Any]] = defaultdict(list)
    for event in largest.groupby("cycle_id").head(_MOST_EVENTS).itertuples():
        events[event.cycle_id].append(event)
    runs = whole_runs(data.cycles)
    silent = [note.filter for note in data.notes if note.warning and note.filter]
    return View(
        data=data,
        ranking=ranking,
        filters=sorted({*data.cycles["filter"].unique(), *silent}, key=natural),
        start=data.cycles["start"].min(),
        end=data.cycles["end"].max(),
        seconds=bool((3600 * data.cycles["hours"] / data.cycles["readings"]).median() < 45),
        listed=listed,
        anchors={flag.cycle_id: f"cycle-{place}" for place, flag in enumerate(listed, 1)},
        events=dict(events),
        runs=runs,
        standouts=find_standouts(runs),
    )
