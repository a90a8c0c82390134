"""One filter's readings -> a few small tables, which are all that its condition is judged from.

Each row depends only on the readings in or near its own cycle, block, day or month. So a night's
run can keep the old rows and measure only the recent past.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.health import blocks, turbidity
from hybridcli.health.groups import largest, micros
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
    working = loose[blocks.seen_working(readings.iloc[loose])]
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
        pd.DataFrame(figures),
        blocks.by_block(name, readings.iloc[working], operation),
        turbidity.by_day(water),
        turbidity.by_month(water, settings.turbidity_goal),
        turbidity.exceedances(water, settings),
    )
    for table in tables:
        table.insert(0, "filter", pd.Series(name, table.index, dtype=str))
    return dict(zip(TABLES, tables, strict=True))


def join(parts: Iterable[Measured]) -> Measured:
    """The tables of several filters, or of several stretches, as one of each."""
    parts = list(parts)
    return {key: pd.concat([part[key] for part in parts], ignore_index=True) for key in TABLES}


def _serving(logged: pd.DataFrame, readings: pd.DataFrame, line: Timeline, working: Ints) -> Mask:
    """Whether each turbidity was read in service. Outside a cycle, headloss alone is no proof."""
    time = micros(logged["time"])
    serving = line.place_of(time) >= 0
    if len(working) and {"on", "flow"} & set(readings.columns):
        proven = np.zeros(len(readings) + 1, bool)
        proven[working] = readings.filter(["on", "flow"]).iloc[working].notna().any(axis=1)
        at = micros(readings["time"])
        before, after = np.searchsorted(at, time, "right") - 1, np.searchsorted(at, time)
        serving |= proven[before] & proven[after]
    return serving


def _clean_bed(
    name: str, readings: pd.DataFrame, line: Timeline, operation: Operation
) -> dict[str, Floats | Mask]:
    """Where a resistant line through each cycle's early readings meets its start."""
    flow = line.sample(_column(readings, "working_flow"), _EARLY)
    flow[~(flow > 0).all(axis=1)] = np.nan
    # With no flow to go by, the judged curve is at least rid of its changes within the cycle.
    headloss = np.where(
        np.isnan(flow),
        line.sample(_column(readings, "judged", "headloss"), _EARLY),
        line.sample(_column(readings, "headloss"), _EARLY),
    )
    celsius = np.fmax.reduce(line.levels(_column(readings, "temperature"), _EARLY[::13]), axis=1)
    early = blocks.normalised(name, headloss, flow, celsius[:, None], operation)
    half = len(_EARLY) // 2
    slope = np.median(early[:, -half:] - early[:, :half], axis=1) / (_EARLY[-half] - _EARLY[0])
    level = np.median(early - np.outer(slope, _EARLY), axis=1)
    return {"clean_bed_normalised": level, **blocks.corrections(flow[:, 0], celsius, operation)}


def _course(readings: pd.DataFrame, line: Timeline) -> dict[str, Floats | pd.Series]:
    """How each cycle went: its flow, its climb, its stops, and how high it got at the end."""
    count = len(line.begins)
    logged = _column(readings, "headloss")[line.rows]
    closing = line.age >= (1 - _WAIT) * line.lasts[line.cycle]
    climb = line.levels(_column(readings, "judged", "headloss"), STAGES)
    return {
        "mean_flow": line.mean(_column(readings, "working_flow")),
        "highest_before": largest(logged[~closing], line.cycle[~closing], count),
        "highest_at_end": largest(logged[closing], line.cycle[closing], count),
        **dict(zip(CLIMB, climb.T, strict=True)),
        "stops": pd.Series(line.stops(), dtype=object),
    }


def _column(readings: pd.DataFrame, *choices: str) -> Floats:
    """The first of these columns that there is, or else NaN."""
    for name in choices:
        if name in readings:
            return readings[name].to_numpy(float)
    return np.full(len(readings), np.nan)
