"""What the sensors of a simulated plant read, a stretch of time after another."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridcli.arrays import Floats
from hybridcli.simulation.schedule import RAMP, TICKS_PER_DAY, trend
from hybridcli.simulation.settings import SimulateSettings

Ticks = NDArray[np.int64]

_READINGS_PER_BLOCK = 250_000
_IDLE_NOISE = 0.006
_FLOW_NOISE = 0.05


def read_sensors(
    cycles: pd.DataFrame, settings: SimulateSettings, rng: np.random.Generator
) -> Iterator[tuple[Ticks, Floats, Floats]]:
    """Blocks of ticks, with the headloss and the flow at each: a column for each filter.

    Each sensor's noise is one stream in time order, so the size of a block changes nothing.
    """
    headloss_rng, flow_rng = rng.spawn(2)
    zero = rng.uniform(-0.02, 0.04, settings.filters)
    cycles = cycles.select_dtypes(["number", "bool"])
    total = settings.days * TICKS_PER_DAY
    block = max(1, _READINGS_PER_BLOCK // settings.filters)
    shocks = headloss_rng.standard_normal((1, settings.filters))
    for begin in range(0, total, block):
        ticks = np.arange(begin, min(begin + block, total))
        shape = len(ticks), settings.filters
        shocks = np.vstack([shocks[-1], headloss_rng.standard_normal(shape)])
        headloss, flow = zero + _IDLE_NOISE * shocks[1:], np.zeros(shape)
        flow_noise = _FLOW_NOISE * flow_rng.standard_normal(shape)

        cycle, tick = _in_service(cycles, ticks)
        at = tick - begin, cycle["filter"].to_numpy()
        echo = cycle["echo"].to_numpy()
        noise = (shocks[1:][at] + echo * shocks[:-1][at]) / np.sqrt(1 + echo * echo)
        true_headloss, true_flow = _without_noise(cycle, tick)
        headloss[at] = true_headloss + cycle["noise"].to_numpy() * noise
        flow[at] = true_flow + flow_noise[at]
        # Adding zero turns the -0.0 that rounding may leave into 0.0.
        yield ticks, headloss.round(3) + 0.0, flow.round(2) + 0.0


def _in_service(cycles: pd.DataFrame, ticks: Ticks) -> tuple[pd.DataFrame, Ticks]:
    """The cycle and the tick of each reading taken while water flows."""
    begin = np.maximum(cycles["first"].to_numpy() - RAMP, ticks[0])
    end = np.minimum(cycles["last"].to_numpy() + RAMP, ticks[-1])
    counts = np.maximum(end - begin + 1, 0)
    rows = np.repeat(np.arange(len(cycles)), counts)
    offset = begin - (np.cumsum(counts) - counts)
    return cycles.take(rows), offset[rows] + np.arange(len(rows))


def _without_noise(cycle: pd.DataFrame, tick: Ticks) -> tuple[Floats, Floats]:
    c = {str(name): column.to_numpy() for name, column in cycle.items()}
    held = np.clip(tick, c["first"], c["last"])
    age = held - c["first"]
    sawtooth = c["tooth"] * ((age / c["tooth_period"] + c["tooth_phase"]) % 1 - 0.5)
    headloss = trend(cycle, age) + sawtooth + c["kink"] * np.maximum(held - c["onset"], 0)

    def past(edge: Ticks) -> Floats:
        return np.clip((held - edge + 1) / c["edge"], 0, 1)

    change = c["change"] * (past(c["onset"]) - past(c["recovery"]))
    lag = np.where(tick < held, c["ramp_up"], c["ramp_down"])
    valve = np.where(tick == held, 1, 1 - (np.abs(tick - held) + lag - 0.5) / (RAMP + 0.7))
    return valve * headloss * (1 + change), valve * c["flow"] * (1 + change * c["flow_driven"])
