"""A filter's headloss by blocks of time, wherever its cycles are too short or were not found."""

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.health.groups import HOUR, Columns, Ranked, column_of, micros, moments, runs
from hybridcli.hydraulics.law import at_reference, viscosity
from hybridcli.hydraulics.operation import Operation

BLOCK = 3 * HOUR
FEWEST_READINGS = 10
"""A cycle with fewer has no start to draw a line through."""

# With fewer readings in a block, a cycle too short to find could still span many blocks.
_FEWEST_IN_BLOCK = 3
# Under this share of a block's high values, a flow or a headloss is that of a filter at rest.
_AT_REST = 0.6
# A week in service with no backwash in sight more likely hides many that were not found.
_ENDLESS_HOURS = 7 * 24


def too_coarse(cycles: pd.DataFrame) -> Mask:
    """Whether most cycles of its filter are too short. A long one is then several run together."""
    usual = cycles.groupby("filter", sort=False)["readings"].transform("median")
    return usual.to_numpy() < FEWEST_READINGS


def uncovered(readings: pd.DataFrame, cycles: pd.DataFrame) -> Ints:
    """The rows of each block that no cycle of a useful length reaches into."""
    block = np.maximum.accumulate(micros(readings["clock"]) // BLOCK)
    endless = np.isin(cycles["status"].to_numpy(), ["partial", "running"])
    endless &= cycles["hours"].to_numpy() > _ENDLESS_HOURS
    long = (cycles["readings"].to_numpy() >= FEWEST_READINGS) & ~endless
    first, last = (block[cycles[end].to_numpy(np.int64)[long]] for end in ("first", "last"))
    starts = np.append(0, np.searchsorted(block, last, "right"))
    counts = np.maximum(np.append(np.searchsorted(block, first), len(block)) - starts, 0)
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


def seen_working(readings: pd.DataFrame) -> Mask:
    """Whether each reading was taken while filtering, going by the values in its block."""
    blocks, group = runs(micros(readings["clock"]) // BLOCK)
    working = readings["on"].to_numpy(float) != 0 if "on" in readings else np.ones(len(group), bool)
    for column in readings.columns.intersection(["headloss", "flow"]):
        values = readings[column].to_numpy(float)
        (high,) = Ranked(values).quantiles(group, len(blocks), 0.8)
        working &= ~(values <= np.maximum(_AT_REST * high[group], 0))
    return working


def by_block(name: str, working: pd.DataFrame, operation: Operation) -> Columns:
    """The median headloss of each block of ``working`` readings, normalised like a clean bed."""
    blocks, group = runs(micros(working["clock"]) // BLOCK)

    def middle(*choices: str) -> Floats:
        return Ranked(column_of(working, *choices)).quantiles(group, len(blocks), 0.5)[0]

    flow = middle("working_flow", "flow")
    celsius = middle("temperature")
    headloss = np.where(np.bincount(group) >= _FEWEST_IN_BLOCK, middle("headloss"), np.nan)
    level = normalised(name, headloss, flow, celsius, operation)
    return {
        "time": moments(blocks * BLOCK),
        "level": level,
        "flow": flow,
        **corrections(flow, celsius, operation),
    }


def at_usual_flow(blocks: pd.DataFrame) -> pd.DataFrame:
    """A plant with no cycles has learned no reference flow, so its blocks supply their own."""
    pending = (blocks["flow"] > 0) & ~blocks["flow_known"]
    if not pending.any():
        return blocks
    rate = (blocks["flow"] / blocks["flow"][pending].median()).where(pending, 1)
    return blocks.assign(level=blocks["level"] / rate, flow_known=blocks["flow_known"] | pending)


def normalised(
    name: str, headloss: Floats, flow: Floats, celsius: Floats, operation: Operation
) -> Floats:
    """Headloss at the reference flow and 20 C, as far as each of those is known."""
    flow = np.where(flow > 0, flow, operation.reference_flow or 1)
    return at_reference(name, headloss, flow, celsius, operation)


def corrections(flow: Floats, celsius: Floats, operation: Operation) -> Columns:
    """What :func:`normalised` could allow for. Only levels that agree in this are compared."""
    return {
        "flow_known": (flow > 0) & bool(operation.reference_flow),
        "viscosity": np.where((celsius > -1) & (celsius < 100), viscosity(celsius), np.nan),
    }
