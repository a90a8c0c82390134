"""Each filter's run length, clean-bed headloss and rate of rise over the period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats
from hybridcli.detection.wording import counted
from hybridcli.report import words
from hybridcli.report.axes import value_range, value_ticks
from hybridcli.report.markup import Content, Html, aside, join, name, section, table, tag
from hybridcli.report.standouts import (
    FEWEST_CYCLES,
    FEWEST_FILTERS,
    FIGURES,
    Standout,
    stretch_medians,
)
from hybridcli.report.svg import Frame, legend, panel, stretched
from hybridcli.report.view import View

MOST_ROWS = 48
_MOST_SENTENCES = 20
_MOST_DOTS = 60


@dataclass(frozen=True)
class _Figure:
    title: str
    unit: str
    factor: float
    """From the unit of CYCLES to ``unit``."""
    above: str
    below: str

    def say(self, value: float) -> str:
        return words.with_unit(words.number(value * self.factor), self.unit)


def filters(view: View) -> Html:
    runs = view.runs
    if runs.empty:
        return section("filters", "Filters", tag("p", "No run was seen from wash to wash."))
    figures = _figures(view, runs["hours"].median())
    having = set(runs["filter"])
    ranked = dict.fromkeys([*(standout.filter for standout in view.standouts), *view.filters])
    chosen = set([each for each in ranked if each in having][:MOST_ROWS])
    shown = [each for each in view.filters if each in chosen]
    each_run = runs["filter"].value_counts().max() <= _MOST_DOTS
    medians = stretch_medians(runs)
    columns = [_column(view, key, figures[key], medians[key], shown, each_run) for key in FIGURES]
    rows = [[name(each), *cells] for each, *cells in zip(shown, *columns, strict=True)]
    axis = Frame(0.0, view.elapsed(view.end)).x_labels(view.ticks(4))
    headings = [(words.titled(figure.title, figure.unit), axis) for figure in figures.values()]
    left_out = len(view.filters) - len(shown)
    return section(
        "filters",
        "Filters",
        _findings(view, runs, figures) if len(having) > 1 else None,
        legend(
            dots="One run" if each_run else "",
            fit="This filter, smoothed over a few runs",
            trend="The typical filter" if len(having) > 1 else "",
        ),
        table(["Filter", *headings], rows, "health"),
        aside(
            "The figure beside each plot is the filter's median. Each column has one scale.",
            f" Left out: {counted(left_out, 'filter')}, whose figures are in cycles.csv."
            if left_out
            else None,
        ),
    )


def _figures(view: View, hours: float) -> dict[str, _Figure]:
    factor, time_unit = words.time_unit(hours)
    unit = view.data.unit
    return {
        "hours": _Figure("Run length", time_unit, factor, "runs longer", "runs shorter"),
        "clean_bed": _Figure(
            "Clean-bed headloss", unit, 1.0, "starts its runs higher", "starts its runs lower"
        ),
        "rise_per_hour": _Figure(
            "Rate of rise", words.rate_unit(unit), 1.0, "clogs faster", "clogs more slowly"
        ),
    }


def _findings(view: View, runs: pd.DataFrame, figures: dict[str, _Figure]) -> Html:
    if (runs["filter"].value_counts() >= FEWEST_CYCLES).sum() < FEWEST_FILTERS:
        needs = f"{FEWEST_FILTERS} of them with {FEWEST_CYCLES} whole runs each"
        return tag("p", f"Filters are compared once there are {needs}.")
    if not view.standouts:
        return tag("p", "No filter stands apart from the others.")
    lines = [_sentence(each, figures[each.figure]) for each in view.standouts[:_MOST_SENTENCES]]
    if more := len(view.standouts) - len(lines):
        lines.append(f"Left out: {counted(more, 'smaller difference')}.")
    return tag("ul", [tag("li", line) for line in lines], class_="notes")


def _sentence(standout: Standout, figure: _Figure) -> Content:
    how = figure.above if standout.value > standout.usual else figure.below
    since = f" in its runs since {words.day(standout.since)}" if standout.since else ""
    return (
        tag("strong", name(standout.filter), f" {how}"),
        f" than the others{since}: {figure.title.lower()} {figure.say(standout.value)}, against "
        f"{figure.say(standout.usual)} for the typical filter at the same time.",
    )


def _column(
    view: View, key: str, figure: _Figure, table: pd.DataFrame, shown: list[str], each_run: bool
) -> list[Html]:
    """One figure's cell for each filter, all on one scale."""
    runs, curves = view.runs, table * figure.factor
    values = runs[key] * figure.factor
    x, y = view.elapsed(runs["start"]), values.to_numpy(float)
    middles = pd.Series(x).groupby(runs["stretch"].to_numpy()).mean().to_numpy()
    typical = curves.median(axis=1).to_numpy()
    limits = _limits(y if each_run else curves[shown].to_numpy().ravel())
    frame = Frame(0.0, view.elapsed(view.end), *limits)
    axis = frame.y_axis(value_ticks(*limits, 3))
    behind = frame.line(middles, typical) if curves.shape[1] > 1 else ""
    medians, rows_of = values.groupby(runs["filter"]).median(), runs.groupby("filter").indices
    apart = {standout.filter for standout in view.standouts if standout.figure == key}
    cells = []
    for each in shown:
        rows = rows_of[each]
        dots = frame.dots(x[rows], y[rows]) if each_run else ""
        paths = stretched(dots=dots, trend=behind, fit=frame.line(middles, curves[each].to_numpy()))
        note = tag("small", "stands apart") if each in apart else None
        median = tag("span", words.number(medians[each]), " ", note)
        cell = join(panel("spark", axis, paths), median)
        cells.append(tag("div", cell, class_="apart" if note else None))
    return cells


def _limits(values: Floats) -> tuple[float, float]:
    """Wide enough that a steady figure looks steady."""
    finite = values[np.isfinite(values)]
    return value_range(finite, least=0.2 * float(np.abs(finite).max(initial=0.0)))
