"""Finds filters whose figures stand apart from those of the others.

Water quality moves every filter at once, so a filter is compared with the plant at the same
time: the period is cut into stretches, and each cycle is measured from the median filter of its
stretch. The median of these differences is the filter's offset. It stands apart only when that
is large enough to matter, far outside the spread of the filters, and well beyond what the
scatter of its own cycles could give by chance.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FIGURES = ("hours", "clean_bed", "rise_per_hour")
FEWEST_FILTERS = 3
FEWEST_CYCLES = 8
MATERIAL = 0.2
"""The least offset that matters, as a share of the plant's figure."""

_SPREADS = 3.5
_STANDARD_ERRORS = 4.0
_MAD_TO_SD = 1.4826
_MEDIAN_TO_MEAN_ERROR = 1.2533
_MOST_STRETCHES = 52


@dataclass(frozen=True)
class Standout:
    filter: str
    figure: str
    value: float
    """The filter's median."""
    usual: float
    """What the median filter would have shown over the same cycles."""
    since: pd.Timestamp | None = None
    """Set when it stands apart only in the last quarter of the period."""


def whole_runs(cycles: pd.DataFrame) -> pd.DataFrame:
    """The cycles seen from wash to wash, each with the number of its ``stretch`` of time.

    Short ones count: a filter that keeps needing an early wash is what this looks for.
    """
    runs = cycles.loc[~cycles["status"].isin(["partial", "running"]), ["filter", "start", *FIGURES]]
    if runs.empty:
        return runs.assign(stretch=0)
    # About four cycles of a filter to a stretch, where there are that many.
    stretches = int(np.clip(runs["filter"].value_counts().median() // 4, 1, _MOST_STRETCHES))
    seconds = (runs["start"] - runs["start"].min()).dt.total_seconds()
    return runs.assign(stretch=(seconds * stretches // (seconds.max() + 1)).astype(int))


def find_standouts(cycles: pd.DataFrame) -> list[Standout]:
    """The filters that stand apart, over the whole period or else lately; the furthest first."""
    runs = whole_runs(cycles)
    if runs["filter"].nunique() < FEWEST_FILTERS:
        return []
    by_stretch = runs.groupby(["stretch", "filter"])[list(FIGURES)].median().groupby("stretch")
    plant = by_stretch.median().where(by_stretch.count() >= FEWEST_FILTERS)
    usual = plant.loc[runs["stretch"]].set_axis(runs.index)
    # A clean bed may read about zero, and a fifth of nothing does not matter.
    floors = pd.Series(0.0, index=FIGURES)
    floors["clean_bed"] = 0.1 * (runs["rise_per_hour"] * runs["hours"]).abs().median()

    since = runs["start"].max() - (runs["start"].max() - runs["start"].min()) / 4
    late = runs["start"] >= since
    found = {
        **_compare(runs[late], usual[late], floors, since),
        **_compare(runs, usual, floors, None),
    }
    return [standout for _, standout in sorted(found.values(), key=lambda pair: -pair[0])]


def _compare(
    runs: pd.DataFrame, usual: pd.DataFrame, floors: pd.Series, since: pd.Timestamp | None
) -> dict[tuple[str, str], tuple[float, Standout]]:
    """Each standout by its filter and figure, with its offset as a share of the plant's figure."""
    filters, figures = runs["filter"], runs[list(FIGURES)]
    differences = figures - usual
    groups = differences.groupby(filters)
    cycles = groups.count()
    offsets = groups.median().where(cycles >= FEWEST_CYCLES)
    scatter = (
        _MAD_TO_SD * (differences - groups.transform("median")).abs().groupby(filters).median()
    )
    # A few cycles can agree by luck, so no filter is credited with less than the usual scatter.
    error = _MEDIAN_TO_MEAN_ERROR * scatter.clip(lower=scatter.median(), axis=1) / cycles**0.5
    distance = (offsets - offsets.median()).abs()
    share = offsets.abs() / usual.groupby(filters).median().abs().clip(lower=floors, axis=1)
    apart = (
        (share > MATERIAL)
        & (distance > _SPREADS * _MAD_TO_SD * distance.median())
        & (distance > _STANDARD_ERRORS * error)
        & (offsets.count() >= FEWEST_FILTERS)
    )
    values = figures.where(usual.notna()).groupby(filters).median()
    found = {}
    for row, column in np.argwhere(apart.to_numpy()):
        name, figure = str(apart.index[row]), FIGURES[column]
        value, offset, far = (t.to_numpy()[row, column] for t in (values, offsets, share))
        found[name, figure] = far, Standout(name, figure, value, value - offset, since)
    return found
