"""Finds filters whose figures stand apart from those of the others.

Water quality moves every filter at once, so a filter is compared with the plant at the same
time: the period is cut into stretches, and each cycle is measured from the median filter of its
stretch. The median of these differences is the filter's offset. It stands apart only when that
is far outside the spread of the filters, and still large enough to matter after taking off what
the scatter of its own cycles could give by chance.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridcli.arrays import Floats

FIGURES = ("hours", "clean_bed", "rise_per_hour")
FEWEST_FILTERS = 3
FEWEST_CYCLES = 8
MATERIAL = 0.15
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


def stretch_medians(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """For each figure, a row for each stretch and a column for each filter."""
    medians = runs.groupby(["stretch", "filter"])[list(FIGURES)].median()
    return {figure: medians[figure].unstack() for figure in FIGURES}


def find_standouts(runs: pd.DataFrame) -> list[Standout]:
    """The filters that stand apart, over the whole period or else lately; the furthest first."""
    rows_of = {str(name): rows for name, rows in runs.groupby("filter").indices.items()}
    if len(rows_of) < FEWEST_FILTERS:
        return []
    first, last = runs["start"].min(), runs["start"].max()
    since = last - (last - first) / 4
    late = (runs["start"] >= since).to_numpy()
    # A clean bed may read about zero, and a share of nothing does not matter.
    floors = {"clean_bed": 0.1 * (runs["rise_per_hour"] * runs["hours"]).abs().median()}
    found = {}
    for figure, table in stretch_medians(runs).items():
        plant = table.median(axis=1).where(table.count(axis=1) >= FEWEST_FILTERS)
        values, usual = runs[figure].to_numpy(float), plant.loc[runs["stretch"]].to_numpy(float)
        known = np.isfinite(values - usual)
        for start, chosen in ((since, known & late), (None, known)):
            groups = {name: rows[chosen[rows]] for name, rows in rows_of.items()}
            for share, name, value, offset in _apart(groups, values, usual, floors.get(figure, 0)):
                found[name, figure] = share, Standout(name, figure, value, value - offset, start)
    return [standout for _, standout in sorted(found.values(), key=lambda pair: -pair[0])]


def _apart(
    groups: dict[str, NDArray[np.intp]], values: Floats, usual: Floats, floor: float
) -> Iterator[tuple[float, str, float, float]]:
    """For each filter that stands apart: how far as a share, its name, median and offset."""
    groups = {name: rows for name, rows in groups.items() if len(rows) >= FEWEST_CYCLES}
    if len(groups) < FEWEST_FILTERS:
        return
    differences = [values[rows] - usual[rows] for rows in groups.values()]
    offsets, scatters = np.array([_centre_and_spread(each) for each in differences]).T
    # A few cycles can agree by luck, so no filter is credited with less than the usual scatter.
    errors = np.maximum(scatters, np.median(scatters)) * _MEDIAN_TO_MEAN_ERROR
    errors /= np.sqrt([len(each) for each in differences])
    centre, spread = _centre_and_spread(offsets)
    for (name, rows), offset, error in zip(groups.items(), offsets, errors, strict=True):
        # The least that the true offset could be, given the scatter of the cycles.
        least = abs(offset - centre) - _STANDARD_ERRORS * error
        if least > 0 and abs(offset - centre) > _SPREADS * spread:
            scale = max(abs(float(np.median(usual[rows]))), floor)
            if least > MATERIAL * scale > 0:
                yield least / scale, name, float(np.median(values[rows])), offset


def _centre_and_spread(values: Floats) -> tuple[float, float]:
    """The median, and a standard deviation that a few wild values do not move."""
    centre = float(np.median(values))
    return centre, _MAD_TO_SD * float(np.median(np.abs(values - centre)))
