"""What the HTML report is made from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from hybridcli.detection.records import Trace
from hybridcli.evaluation.score import Score
from hybridcli.health.settings import HealthSettings
from hybridcli.notes import Note
from hybridcli.report.picture import PlotUnits
from hybridcli.report.ranking import Ranking

if TYPE_CHECKING:  # Importing it loads the smoother.
    from hybridcli.health.assess import Assessment

# With the other sections' limits, these keep the page small enough to mail.
MOST_PLOTS = 100
MOST_MISSES = 24


@dataclass(frozen=True)
class HealthData:
    """The filters over the months, and the terms in which that is given."""

    assessment: Assessment
    settings: HealthSettings = field(default_factory=HealthSettings)
    ufrv_unit: str = ""


@dataclass(frozen=True)
class ReportData:
    """One method's results. ``traces`` holds the cycles that :func:`cycles_to_plot` names."""

    method: str
    units: PlotUnits
    threshold: float
    cycles: pd.DataFrame
    verdicts: pd.DataFrame
    ranking: Ranking
    traces: Mapping[str, Trace]
    condition: HealthData
    outlines: pd.DataFrame
    """Each filter's latest cycles, from :func:`hybridcli.report.overlay.recent_curves`."""
    operation: str = ""
    """A sentence on how the plant is run."""
    notes: Sequence[Note] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    scores: Mapping[str, Score] = field(default_factory=dict)
    key_problems: Sequence[str] = ()
    source: str = ""
    """What to call the plant or its archive at the head of the page."""
    archive_id: str = ""
    """Tells this plant's marks from another's in the browser."""


def cycles_to_plot(ranking: Ranking, score: Score | None) -> list[str]:
    """The cycles that get a plot: the worst and the latest flags, then the key's misses."""
    return [*ranking.shortlist(MOST_PLOTS), *(score.misses[:MOST_MISSES] if score else ())]
