"""One filter's readings -> a few small tables, which are all that its condition is judged from.

Each row depends only on the readings in or near its own cycle, block, day or month. So a night's
run can keep the old rows and measure only the recent past.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.health import blocks, turbidity
from hybridcli.health.groups import Columns, column_of, largest, medians, micros
from hybridcli.health.settings import HealthSettings
from hybridcli.health.timeline import Timeline, timeline
from hybridcli.hydraulics.operation import Operation

Measured = dict[str, pd.DataFrame]
TABLES = ("cycles", "blocks", "days", "months", "exceedances")

STAGES = np.linspace(0, 1, 13)
CLIMB = [f"climb_{stage}" for stage in range(len(STAGES))]
"""The judged headloss at each of those shares of a cycle's time in service."""

# The clean bed is read from this part of a cycle: after the flow has settled, and while the
# climb is still straight.
_EARLY = np.linspace(0.02, 0.14, 27)
# A filter that is due may wait this share of its cycle for its turn to be washed.
_WAIT = 0.05
_NO_TURBIDITY = pd.DataFrame(
    {"time": np.empty(0, "M8[us]"), "clock": np.empty(0, "M8[us]"), "turbidity": np.empty(0)}
)


def measure(
    name: str,
    readings: pd.DataFrame,
    turbidities: pd.DataFrame | None,
    cycles: pd.DataFrame,
    operation: Operation,
    settings: HealthSettings,
) -> Measured:
    """The ``TABLES`` of one filter, each with the columns ``filter`` and ``time`` (the clock's).

    Args:
        name: The filter.
        readings: A stretch of its readings, with what the hydraulics added to them.
        turbidities: Its ``time``, ``clock`` and ``turbidity`` over that stretch, if logged.
        cycles: The cycles in that stretch, whose ``first`` and ``last`` are rows of ``readings``.
        operation: How the plant is run.
        settings: The turbidity goal and limits.
    """
    line = timeline(readings, cycles)
    loose = blocks.uncovered(readings, cycles)
    working = loose[blocks.seen_working(readings.iloc[loose])] if len(loose) else loose
    logged = _NO_TURBIDITY if turbidities is None else turbidities
    water = turbidity.while_serving(logged, _serving(logged, readings, line, working))
    figures = {
        "time": cycles["start"].to_numpy("datetime64[us]"),
        "cycle_id": cycles["cycle_id"].array,
        **_clean_bed(name, readings, line, operation),
        **_course(readings, line),
        **turbidity.by_cycle(water, line, settings.turbidity_goal),
    }
    tables = (
        figures,
        blocks.by_block(name, readings.iloc[working], operation),
        *turbidity.by_day_and_month(water, settings.turbidity_goal),
        turbidity.exceedances(water, settings),
    )
    label = pd.array([name], dtype=str)
    return {
        key: pd.DataFrame(
            {"filter": label.take(np.zeros(len(table["time"]), int)), **table}, copy=False
        )
        for key, table in zip(TABLES, tables, strict=True)
    }


def join(parts: Iterable[Measured]) -> Measured:
    """The tables of several filters, or of several stretches, as one of each."""
    parts = list(parts)
    return {key: pd.concat([part[key] for part in parts], ignore_index=True) for key in TABLES}


def _serving(logged: pd.DataFrame, readings: pd.DataFrame, line: Timeline, working: Ints) -> Mask:
    """Whether each turbidity was read in service. Outside a cycle, headloss alone is no proof."""
    time = micros(logged["time"])
    serving = line.spell_of(time) >= 0
    if len(working) and len(time):
        told = np.isfinite(column_of(readings, "on", "flow")[working])
        proven = np.zeros(len(readings) + 1, bool)
        proven[working[told]] = True
        before = np.searchsorted(line.time, time, "right") - 1
        serving |= proven[before] & proven[before + (line.time[before] < time)]
    return serving


def _clean_bed(name: str, readings: pd.DataFrame, line: Timeline, operation: Operation) -> Columns:
    """Where a resistant line through each cycle's early readings meets its start."""

    def early(*choices: str) -> Floats:
        return line.sample(column_of(readings, *choices), _EARLY)

    flow, celsius = early("working_flow"), medians(early("temperature"))
    metered = (flow > 0).mean(axis=1, keepdims=True) > 0.5
    # With no flow to go by, the judged curve is at least rid of its changes within the cycle.
    headloss = np.where(flow > 0, early("headloss"), np.nan)
    headloss = np.where(metered, headloss, early("judged", "headloss"))
    flow = np.where(metered, flow, np.nan)
    bed = blocks.normalised(name, headloss, flow, celsius[:, None], operation)
    half = len(_EARLY) // 2
    slope = medians(bed[:, -half:] - bed[:, :half]) / (_EARLY[-half] - _EARLY[0])
    # A bed only clogs. A fall is a fault, and a line through it would start far too high.
    level = medians(bed[:, :half] - np.outer(np.maximum(slope, 0), _EARLY[:half]))
    return {"clean_bed_normalised": level, **blocks.corrections(medians(flow), celsius, operation)}


def _course(readings: pd.DataFrame, line: Timeline) -> Columns:
    """How each cycle went: its flow, its climb, its stops, and how high it got at the end."""
    logged = column_of(readings, "headloss")
    first, closing, last = np.searchsorted(line.time, line.moments(np.array([0, 1 - _WAIT, 1]))).T
    climb = line.levels(column_of(readings, "judged", "headloss"), STAGES)
    return {
        "mean_flow": line.mean(column_of(readings, "working_flow")),
        "highest_before": largest(logged, first, closing),
        "highest_at_end": largest(logged, closing, last + 1),
        **dict(zip(CLIMB, climb.T, strict=True)),
        "stops": np.fromiter(line.stops(), object),
    }
