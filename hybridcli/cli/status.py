"""``headloss status``: a line for each filter."""

import textwrap
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from hybridcli.alerts.text import printable
from hybridcli.cli import options as o
from hybridcli.cli.config import CONFIG
from hybridcli.cli.console import Console
from hybridcli.errors import HeadlossError
from hybridcli.health.settings import HealthSettings
from hybridcli.results.folder import Results
from hybridcli.results.manifest import read_manifest
from hybridcli.results.state import Json

_WIDTH = 80
_MOST_FINDINGS = 10
_KEPT_TO_OURSELVES = ("basis", "content", "settings", "tables")


@click.command(params=[o.OUT, CONFIG, o.JSON])
@click.pass_obj
def status(console: Console, **values: Any) -> None:
    """Say each filter's condition, and when it will need a backwash.

    It reads the results of the last run, and changes nothing.

    \b
    headloss status
    headloss status --json
    """
    console.configure(quiet=False, as_json=values["as_json"])
    health = _health(values["out"])
    summary = {key: value for key, value in health.items() if key not in _KEPT_TO_OURSELVES}
    console.finish(summary, status_lines(summary))


def _health(out: Path) -> Json:
    state = read_manifest(out).state
    if "separation" not in state:
        raise HeadlossError(
            f"{out} has no results to go by. Run 'headloss run' first, or name the results "
            "folder with -o."
        )
    if "measured" not in state["separation"]:
        raise HeadlossError(
            f"The results in {out} are from an earlier release, which did not assess the filters' "
            "condition. Run 'headloss run' on them once; their readings and alerts are kept."
        )
    if state.get("health", {}).get("content") == state["separation"]["content"]:
        return state["health"]
    from hybridcli.pipeline.health import assessed, summary_of  # After 'headloss separate' alone.

    results = Results(out, state)
    settings = HealthSettings(**state["separation"]["health_settings"])
    return summary_of(results, assessed(results, settings))


def status_lines(health: Json) -> list[str]:
    filters = health["filters"]
    if not filters:
        return ["The archive holds no readings."]
    now = max(row["last_reading"] for row in filters)
    lines = [f"As of {_at(now):%a %Y-%m-%d %H:%M}, the last reading.", "", *_table(health)]
    for paragraph in (_this_week(health), [one["text"] for one in health["due_together"]]):
        if paragraph:
            lines += ["", *(line for text in paragraph for line in _wrapped(text))]
    return lines


def _table(health: Json) -> Iterator[str]:
    """Columns with nothing in them are left out, and then the least needed until it fits."""
    filters, unit = health["filters"], f" {health['unit']}".rstrip()
    retired = health.get("retired", ())
    level = "Headloss" if all(row["measure"] == "blocks" for row in filters) else "Clean bed"
    cells: dict[str, Callable[[Json], str]] = {
        "Filter": lambda row: printable(row["filter"]),
        level: lambda row: _shown(row["clean_bed_normalised"], lambda x: _digits(x) + unit),
        "Trend": _trend,
        "Cycle": lambda row: _shown(row["service_hours"], _length),
        "NTU95": lambda row: _shown(row["turbidity_95"], "{:.2f}".format),
        "Next backwash (80%)": lambda row: "retired" if row["filter"] in retired else _due(row),
    }
    columns = {title: [title, *map(cell, filters)] for title, cell in cells.items()}
    widths = {title: max(map(len, column)) for title, column in columns.items() if any(column[1:])}
    for title in ("Cycle", "NTU95", level):
        if sum(widths.values()) + 2 * (len(widths) - 1) > _WIDTH:
            widths.pop(title, None)
    for row in range(len(filters) + 1):
        yield "  ".join(columns[title][row].ljust(size) for title, size in widths.items()).rstrip()


def _trend(row: Json) -> str:
    if not row["trend_since"]:
        return str(row["clean_bed_trend"] or "too few cycles")
    since, change = _at(row["trend_since"]), row["clean_bed_change"]
    return f"{row['clean_bed_trend'].upper()} {abs(change):.0%} from {since.day} {since:%b}"


def _due(row: Json) -> str:
    if not row["next_backwash"]:
        return "not known" if row["running_since"] else "not running"
    low, due, high = (_at(row[f"next_backwash{end}"]) for end in ("_low", "", "_high"))
    far = (due - _at(row["last_reading"])).days >= 6
    early, late = (due - low).total_seconds() / 3600, (high - due).total_seconds() / 3600
    size, unit = (1, "h") if max(early, late) >= 1.5 else (60, "min")
    early, late = (max(hours * size, 1) for hours in (early, late))
    return f"{due:{'%d %b' if far else '%a %H:%M'}} -{early:.0f}/+{late:.0f} {unit}"


def _this_week(health: Json) -> list[str]:
    """A trend is in the table already."""
    found = [
        f for f in health["findings"] if f["current"] and f["kind"] not in ("rising", "falling")
    ]
    texts = [f"{f['filter']}, {_at(f['time']):%a %H:%M}: {f['text']}" for f in found[::-1]]
    if len(texts) > _MOST_FINDINGS:
        texts[_MOST_FINDINGS:] = [f"And {len(texts) - _MOST_FINDINGS} more: see the report."]
    return ["In the last week:", *texts] if texts else []


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(printable(text), _WIDTH, subsequent_indent="  ")


def _shown(value: float | None, spell: Callable[[float], str]) -> str:
    return "" if value is None else spell(value)


def _digits(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:#.3g}"


def _length(hours: float) -> str:
    return f"{hours:.0f} h" if hours >= 3 else f"{60 * hours:.0f} min"


def _at(stamp: str) -> datetime:
    return datetime.fromisoformat(stamp)
