"""The charts on a filter's page: its latest cycles, clean bed, turbidity and cycle length."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from hybridcli.report import words
from hybridcli.report.axes import Ticks, TimeAxis, value_range, value_ticks
from hybridcli.report.markup import Html, tag
from hybridcli.report.svg import Frame, legend, panel, stretched
from hybridcli.report.view import View

YEAR = timedelta(days=366)
_STEADY = 0.4  # An axis spans at least this share of its values, so that steady looks steady.
_LEAST_DRIFT = np.array([0.8, 1.2])  # The same for a thumbnail of drift.
_SMOOTH_POINTS = 120
_DETAIL = ("dots", "goal", "trend")
_TURBIDITY_TICKS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100)
_DRAWN = (
    *("level", "smooth", "expected", "poor_wash"),
    *("turbidity_95", "turbidity_max", "service_hours"),
)

Columns = dict[str, Any]
"""One filter's rows of a table as arrays, with ``x`` for its time on the chart."""


@dataclass(frozen=True)
class Chart:
    title: str
    frame: Frame
    paths: dict[str, str]
    """By style, the last on top."""
    meanings: dict[str, str]
    ticks: Ticks
    value_ticks: Ticks | None = None
    """Round values, unless given."""

    def figure(self, anchor: str) -> Html:
        axis = self.frame.y_axis(
            self.value_ticks or value_ticks(self.frame.bottom, self.frame.top, 5)
        )
        drawing = panel("main", axis, stretched(**self.paths)), self.frame.x_labels(self.ticks)
        return tag(
            "figure",
            tag("figcaption", self.title),
            tag("div", drawing, class_="chart", role="img", aria_label=self.title),
            legend(**{style: text for style, text in self.meanings.items() if self.paths[style]}),
            id=anchor,
        )


class FilterCharts:
    """Draws the latest year at most, so that a long archive costs no more than a short one."""

    def __init__(self, view: View) -> None:
        data, end = view.data, view.period.end
        self._data, self._period = data, TimeAxis(max(view.period.start, end - YEAR), end)
        self._ticks = self._period.ticks(6)
        assessment = data.condition.assessment
        whole = data.cycles[~data.cycles["status"].isin(["partial", "running"])]
        self._beds = self._by_filter(assessment.clean_bed, view.pages)
        self._days = self._by_filter(assessment.days, view.pages)
        self._whole = self._by_filter(whole.rename(columns={"start": "time"}), view.pages)
        self._outlines: dict[Any, list[Any]] = {each: [] for each in view.pages}
        for outline in data.outlines[data.outlines["filter"].isin(list(view.pages))].itertuples():
            self._outlines[outline.filter].append(outline)
        rows = assessment.filters
        self._in_blocks = set(rows["filter"][rows["measure"] == "blocks"])
        self._flagged = set(data.ranking.flags["cycle_id"].tolist())

    def of(self, name: str) -> dict[str, Chart]:
        """Those of a filter's charts that there is something to draw in, by their anchors."""
        charts = {
            "cycles": self._overlaid(name),
            "clean-bed": self._clean_bed(name),
            "turbidity": self._turbidity(name),
            "length": self._length(name),
        }
        return {key: chart for key, chart in charts.items() if chart}

    def thumbnail(self, name: str, topic: str) -> Html | None:
        """The evidence on a topic of ailments, with no axes."""
        if topic == "drift":
            paths = self._drift(name)
        else:
            chart = self._turbidity(name) if topic == "turbidity" else self._clean_bed(name)
            paths = {k: d for k, d in chart.paths.items() if k not in _DETAIL} if chart else {}
        return panel("thumbnail", stretched(**paths)) if any(paths.values()) else None

    def _drift(self, name: str) -> dict[str, str]:
        """As a share of what was expected, so that the season does not pass for a drift."""
        if not (rows := self._beds.get(name)):
            return {}
        share = rows["smooth"] / np.where(rows["expected"] > 0, rows["expected"], np.nan)
        frame = Frame(0.0, self._period.length, *value_range(share, _LEAST_DRIFT))
        line = frame.line(rows["x"], share, most=_SMOOTH_POINTS)
        return {"trend": frame.level(1.0), "fit": line} if line else {}

    def _overlaid(self, name: str) -> Chart | None:
        outlines = [each for each in self._outlines.get(name, []) if len(each.hours) > 1]
        if not outlines:
            return None
        longest = max(each.hours[-1] for each in outlines)
        factor, time_unit = words.time_unit(longest)
        frame = Frame(0.0, longest, *value_range(*(each.headloss for each in outlines)))
        paths = dict.fromkeys(("earlier", "flagged", "latest"), "")
        for each in outlines:
            style = "flagged" if each.cycle_id in self._flagged else "earlier"
            line = frame.line(each.hours, each.headloss)
            paths["latest" if each is outlines[-1] else style] += f"M0 0{line}"
        ticks = value_ticks(0.0, longest * factor, 6)
        which = f"{len(outlines)} cycles" if len(outlines) > 1 else "cycle"
        return Chart(
            words.titled(f"Headloss in the latest {which}", self._unit),
            frame,
            paths,
            {"latest": "The latest", "earlier": "Earlier", "flagged": "Flagged"},
            [(at / factor, words.with_unit(label, time_unit)) for at, label in ticks],
        )

    def _clean_bed(self, name: str) -> Chart | None:
        if not (rows := self._beds.get(name)) or not np.isfinite(rows["level"]).any():
            return None
        x, poor = rows["x"], rows["poor_wash"] == 1
        limits = value_range(rows["level"], rows["smooth"], rows["expected"], steady=_STEADY)
        frame = Frame(0.0, self._period.length, *limits)
        paths = {
            "dots": frame.dots(x[~poor], rows["level"][~poor]),
            "trend": frame.line(x, rows["expected"], most=_SMOOTH_POINTS),
            "fit": frame.line(x, rows["smooth"], most=_SMOOTH_POINTS),
            "poor": frame.dots(x[poor], rows["level"][poor]),
        }
        cycles = name not in self._in_blocks
        meanings = {
            "dots": "A cycle" if cycles else "A block of time",
            "fit": "Smoothed",
            "trend": "Expected if healthy",
            "poor": "After a poor backwash",
        }
        title = words.titled(self._bed_title(cycles=cycles), self._unit)
        return Chart(title, frame, paths, meanings, self._ticks)

    def _turbidity(self, name: str) -> Chart | None:
        if not (rows := self._days.get(name)) or not np.isfinite(rows["turbidity_max"]).any():
            return None
        settings, x = self._data.condition.settings, rows["x"]
        goal, limit = settings.turbidity_goal, settings.turbidity_limit
        # By ratios, or one turbid day would flatten all the others against the axis.
        usual, peaks, lines = (
            np.log10(np.maximum(values, _TURBIDITY_TICKS[0]))
            for values in (rows["turbidity_95"], rows["turbidity_max"], [goal, limit])
        )
        frame = Frame(0.0, self._period.length, *value_range(usual, peaks, lines, lines - 0.5))
        over = peaks > lines[1]
        paths = {
            "goal": frame.level(lines[0]),
            "limit": frame.level(lines[1]),
            "dots": frame.dots(x[~over], peaks[~over]),
            "fit": frame.line(x, usual),
            "over": frame.dots(x[over], peaks[over]),
        }
        levels = [(float(np.log10(each)), f"{each:g}") for each in _TURBIDITY_TICKS]
        levels = [level for level in levels if frame.bottom <= level[0] <= frame.top]
        meanings = {
            "fit": "A day's 95th percentile",
            "dots": "Its highest",
            "goal": f"Goal {goal:g}",
            "limit": f"Limit {limit:g}",
        }
        return Chart("Turbidity in service (NTU)", frame, paths, meanings, self._ticks, levels)

    def _length(self, name: str) -> Chart | None:
        if not (rows := self._whole.get(name)):
            return None
        factor, time_unit = words.time_unit(float(np.median(rows["service_hours"])))
        frame = Frame(0.0, self._period.length, 0.0, 1.1 * factor * rows["service_hours"].max())
        paths = {"dots": frame.dots(rows["x"], rows["service_hours"] * factor)}
        title = words.titled("Time in service between backwashes", time_unit)
        return Chart(title, frame, paths, {}, self._ticks)

    def _bed_title(self, *, cycles: bool) -> str:
        terms = [
            self._data.units.reference,
            "20 °C" if self._data.condition.assessment.at_20c else "",
        ]
        at = " and ".join(filter(None, terms))
        return ("Clean-bed headloss" if cycles else "Headloss") + (f" at {at}" if at else "")

    @property
    def _unit(self) -> str:
        return self._data.units.headloss

    def _by_filter(self, table: pd.DataFrame, names: Collection[str]) -> dict[Any, Columns]:
        table = table[(table["time"] >= self._period.start) & table["filter"].isin(list(names))]
        columns = {
            key: table[key].to_numpy(float, na_value=np.nan) for key in _DRAWN if key in table
        }
        columns["x"] = self._period.elapsed(table["time"])
        return {
            name: {key: values[rows] for key, values in columns.items()}
            for name, rows in table.groupby("filter").indices.items()
        }
