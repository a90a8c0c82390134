"""The filters side by side, and a page for each: its condition, its figures and its charts."""

from __future__ import annotations

from collections import Counter, defaultdict
from datetime import datetime
from typing import TYPE_CHECKING, Any

import pandas as pd

from hybridcli.detection.wording import counted, span
from hybridcli.report import words
from hybridcli.report.filter_charts import FilterCharts
from hybridcli.report.markup import (
    Content,
    Html,
    aside,
    join,
    link,
    name,
    names,
    section,
    table,
    tag,
)
from hybridcli.report.view import View

if TYPE_CHECKING:  # Importing it loads the smoother.
    from hybridcli.health.crowding import DueTogether

_MOST_HISTORY = 6
_MOST_NAMES = 8
_BRIEFLY = {"steady": "No clear change", "": "Too little data to tell"}
_AILING = ("rising", "falling")


def filters(view: View, charts: FilterCharts) -> Html | None:
    if not view.pages:
        return None
    assessment = view.data.condition.assessment
    assessed: dict[Any, Any] = {row.filter: row for row in assessment.filters.itertuples()}
    rows = [assessed[each] for each in view.filters if each in view.pages]
    history = _history(view)
    tabs = [link(view.pages[row.filter], name(row.filter)) for row in rows]
    left_out = len(assessed) - len(rows)
    return section(
        "filters",
        "Filters",
        _overview(view, charts, rows) if len(rows) > 1 else None,
        aside(f"Left out: the {counted(left_out, 'filter')} least in need. See filters.csv.")
        if left_out
        else None,
        [tag("p", due_together(group), class_="due") for group in assessment.due_together],
        tag("nav", tabs, class_="tabs", aria_label="Filters") if len(rows) > 1 else None,
        [_page(view, charts, row, history[row.filter]) for row in rows],
        join(
            tag("h3", "What more data would add"),
            tag("ul", [tag("li", note) for note in assessment.notes], class_="notes"),
        )
        if assessment.notes
        else None,
    )


def due_together(group: DueTogether) -> Content:
    start = words.near_moment(datetime.fromisoformat(group["start"]))
    return names(group["filters"], _MOST_NAMES), f" may fall due together, from about {start}."


def _overview(view: View, charts: FilterCharts, rows: list[Any]) -> Html:
    flags = Counter(view.data.ranking.flags["filter"].tolist())
    columns: dict[str, list[Content]] = {
        "Filter": [link(view.pages[row.filter], name(row.filter)) for row in rows],
        "Condition": [_BRIEFLY.get(row.clean_bed_trend) or _condition(row) for row in rows],
        "Against a healthy bed": [charts.thumbnail(row.filter, "drift") for row in rows],
        "Turbidity, 95% (NTU)": [_turbidity(row, "") for row in rows],
        "Flags": [f"{flags[row.filter]:,}" for row in rows] if len(view.data.cycles) else [],
        "Next backwash": [_due(row) for row in rows],
    }
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    return table(filled, zip(*filled.values(), strict=True), "overview")


def _condition(row: Any) -> Html:
    style = "ailing" if row.clean_bed_trend in _AILING else None
    return tag("span", words.spoken_dates(row.condition), class_=style)


def _due(row: Any) -> str | None:
    return None if pd.isna(row.next_backwash) else words.near_moment(row.next_backwash)


def _figure(value: float, unit: str) -> str | None:
    return None if pd.isna(value) else words.with_unit(words.number(value), unit)


def _turbidity(row: Any, unit: str) -> str | None:
    return None if pd.isna(row.turbidity_95) else words.with_unit(f"{row.turbidity_95:.2f}", unit)


def _page(view: View, charts: FilterCharts, row: Any, history: list[Content]) -> Html:
    anchor = view.pages[row.filter]
    figures = [chart.figure(f"{anchor}-{key}") for key, chart in charts.of(row.filter).items()]
    past = [tag("li", line) for line in history]
    return tag(
        "article",
        tag("h3", name(row.filter), " ", _condition(row)),
        tag("dl", _facts(view, row), class_="pointers"),
        tag("div", figures, tag("ul", past, class_="history") if past else None, class_="figures"),
        class_="filter first" if row.filter == next(iter(view.pages)) else "filter",
        id=anchor,
    )


def _facts(view: View, row: Any) -> list[Html]:
    data = view.data
    facts: dict[str, Content] = {
        "Clean bed" if row.measure == "clean_bed" else "Headloss": _figure(
            row.clean_bed_normalised, data.units.headloss
        ),
        "Usual cycle": None if pd.isna(row.service_hours) else span(3600 * row.service_hours),
        "Unit filter run volume": _figure(row.ufrv, data.condition.ufrv_unit),
        "Turbidity, 95%": _turbidity(row, "NTU"),
    }
    if due := _due(row):
        low, high = map(words.near_moment, (row.next_backwash_low, row.next_backwash_high))
        facts["Next backwash"] = due, " ", tag("small", f"(80% likely from {low} to {high})")
    return [tag("div", tag("dt", term), tag("dd", text)) for term, text in facts.items() if text]


def _history(view: View) -> dict[str, list[Content]]:
    """Each filter's latest flags and findings, the latest first."""
    entries: dict[str, list[tuple[datetime, Any]]] = defaultdict(list)
    for finding in view.data.condition.assessment.findings:
        if finding["kind"] not in _AILING:  # That heads the page.
            entries[finding["filter"]].append((datetime.fromisoformat(finding["time"]), finding))
    for flag in view.listed:
        entries[flag.filter].append((flag.time, flag))
    history: dict[str, list[Content]] = {}
    for each in view.pages:
        latest = sorted(entries[each], key=lambda entry: entry[0], reverse=True)[:_MOST_HISTORY]
        history[each] = [(tag("time", view.moment(at)), _entry(view, what)) for at, what in latest]
    return history


def _entry(view: View, what: Any) -> Html:
    if isinstance(what, dict):
        return tag("span", what["text"])
    return tag("span", view.link(what.cycle_id, "Flagged"), f": {words.suggestion(what)}.")
