"""What the HTML report is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from hybridcli.detection.records import Trace
from hybridcli.evaluation.score import Score
from hybridcli.notes import Note
from hybridcli.report.ranking import rank

# With the other sections' limits, these keep the page small enough to mail.
MOST_PLOTS = 150
MOST_MISSES = 24


@dataclass(frozen=True)
class ReportData:
    """One method's results. ``traces`` holds the cycles that :func:`cycles_to_plot` names."""

    method: str
    unit: str
    flow_unit: str
    threshold: float
    cycles: pd.DataFrame
    verdicts: pd.DataFrame
    events: pd.DataFrame
    traces: Mapping[str, Trace]
    notes: Sequence[Note] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    scores: Mapping[str, Score] = field(default_factory=dict)
    key_problems: Sequence[str] = ()
    source: str = ""
    """What to call the plant or its archive at the head of the page."""


def cycles_to_plot(verdicts: pd.DataFrame, events: pd.DataFrame, score: Score | None) -> list[str]:
    """The cycles that get a plot: the worst and the latest flags, then the key's misses."""
    misses = score.misses[:MOST_MISSES] if score else ()
    return [*rank(verdicts, events).shortlist(MOST_PLOTS), *misses]
