"""One stored cycle -> a plot of it with its fit."""

import difflib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from hybridcli.detection.settings import DetectSettings
from hybridcli.errors import HeadlossError
from hybridcli.pipeline.compiling import announce_compiling
from hybridcli.pipeline.stored import stored_cycles, stored_operation
from hybridcli.pipeline.traces import stored_trace
from hybridcli.report.picture import PlotUnits
from hybridcli.report.plot import plot_cycle
from hybridcli.report.ranking import rank
from hybridcli.report.words import diagnosis
from hybridcli.results.folder import Results
from hybridcli.spreadsheet import unguard


def show_cycle(
    results: Results, cycle_id: str, method: str, path: Path, say: Callable[[str], None]
) -> None:
    """With the settings, verdict and events of ``method``, if it has judged the cycle."""
    found = results.state["detections"].get(method)
    cycle = _find(results, cycle_id)
    settings = DetectSettings(**(found["settings"] if found else {"method": method}))
    with announce_compiling(say):
        curves = stored_trace(results, cycle, settings)
    caption, events = f"Not yet judged by {method}.", list[Any]()
    if found:
        verdict, own = (
            table[table["cycle_id"] == cycle["cycle_id"].iloc[0]]
            for table in map(results.store.table, (found["verdicts"], found["events"]))
        )
        events = list(rank(verdict, own).events.itertuples())
        for outcome, reason in zip(verdict["verdict"], verdict["reason"], strict=True):
            caption = f"{outcome.capitalize()} by {method}. {reason}"
        if events and events[0].looks_like:
            caption += f" {diagnosis(events[0])} {events[0].check}"
    units = stored_units(results)
    caption += "\n" + stored_operation(results).sentence(units.flow)
    title = f"{cycle['filter'].iloc[0]}, from {cycle['start'].iloc[0]:%Y-%m-%d %H:%M}"
    path.parent.mkdir(parents=True, exist_ok=True)
    plot_cycle(curves, events, title, caption, units, path)


def stored_units(results: Results) -> PlotUnits:
    separation, operation = results.state["separation"], stored_operation(results)
    return PlotUnits(separation["unit"], separation["flow_unit"], operation.reference_flow)


def _find(results: Results, cycle_id: str) -> pd.DataFrame:
    cycles = stored_cycles(results)
    for spelling in (cycle_id, unguard(cycle_id)):
        if len(cycle := cycles[cycles["cycle_id"] == spelling]):
            return cycle
    near = difflib.get_close_matches(cycle_id, cycles["cycle_id"].tolist(), n=1)
    raise HeadlossError(
        f"There is no cycle {cycle_id!r} in {results.path / 'cycles.csv'}. "
        + (f"Did you mean {near[0]!r}?" if near else "Copy an id from its first column.")
    )
