"""Runs a plant from one reading to the next: its beds clog, fail and are backwashed."""

import heapq
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats
from hybridcli.simulation.physical import water
from hybridcli.simulation.physical.controls import Regime

CLEAN_BED, PIPEWORK = 0.42, 0.13
"""The headloss of each at the rated flow and 20 C."""
FAULTS = ("crack", "air", "valve", "offset", "spike")
_POOR_WASH_SHARE = 0.025
_FILTERS_PER_PUMP = 10
# The share of a cycle's added resistance that grows as the square of the deposit.
_CURVATURE = 0.3


@dataclass
class TrueCycle:
    filter: int
    first: int
    clean_bed: float
    poor_wash: bool = False
    last: int = -1
    trigger: str = ""
    kind: str = ""
    onset: int = -1
    size: float = np.nan


class Simulation:
    """The matrices hold what has happened, and ahead of the clock what is already decided."""

    def __init__(
        self,
        regime: Regime,
        hours: Floats,
        filters: int,
        ailing: pd.DataFrame,
        fault_rate: float,
        rng: np.random.Generator,
    ) -> None:
        self.regime, self.hours, self.ailing = regime, hours, ailing
        self.minutes = 60 * float(hours[1])
        self.fault_rate, self.rng = fault_rate, rng
        shape = len(hours), filters
        self.opening = np.ones(shape)
        """Of each valve, as its controller means it."""
        self.throttle = np.ones(shape)
        self.sensor_error = np.zeros(shape)
        self.flow, self.headloss = np.zeros(shape), np.zeros(shape)
        self.cycles: list[TrueCycle] = []

        self._media = CLEAN_BED * rng.lognormal(0, 0.05, filters)
        self._deposit = rng.permutation(filters) / filters * 0.9
        self._served = self._deposit * min(regime.cycle_hours, regime.longest_hours)
        self._clean, self._pace = self._media.copy(), np.ones(filters)
        self._intact = np.ones(filters)
        self._fault_due = np.full(filters, np.inf)
        self._current = [TrueCycle(n, 0, self._clean[n] + PIPEWORK) for n in range(filters)]
        self._pumps_free = [0] * math.ceil(filters / _FILTERS_PER_PUMP)
        """When each backwash pump is next free: a heap."""
        self._faults = 0

    def run(self, demand: Floats, viscosity: Floats, solids: Floats) -> None:
        regime, step = self.regime, self.minutes / 60
        for tick in range(len(self.hours)):
            bed = self._resistance() * viscosity[tick]
            flow = regime.sharing(demand[tick], self.opening[tick] * self.throttle[tick], bed)
            headloss = (bed + PIPEWORK * flow) * flow
            self.flow[tick], self.headloss[tick] = flow, headloss
            self._deposit += flow * self._pace * (solids[tick] * step / regime.cycle_hours)
            self._served += (flow > 0) * step
            if demand[tick] <= 0 or demand[tick - 1] <= 0:
                continue
            for number in np.flatnonzero((self._served >= self._fault_due) & (flow > 0)).tolist():
                self._fail(number, tick + 1, demand)
            due = np.maximum(headloss / regime.terminal, self._served / regime.longest_hours)
            if tick >= self._pumps_free[0] and due.max() >= 1:
                number = int(due.argmax())
                by_headloss = headloss[number] >= regime.terminal
                self._backwash(number, tick, "headloss" if by_headloss else "time")
        for cycle in self._current:
            cycle.last = len(self.hours) - 1
            self.cycles.append(cycle)

    def _resistance(self) -> Floats:
        added = self.regime.clogging * self._deposit * (1 + _CURVATURE * (self._deposit - 1))
        return self._intact * (self._clean + self._media * added)

    def _ticks(self, hours: float) -> int:
        return max(round(hours * 60 / self.minutes), 1)

    def _backwash(self, number: int, tick: int, trigger: str) -> None:
        rng, regime, ended = self.rng, self.regime, self._current[number]
        ended.last, ended.trigger = tick, trigger
        self.cycles.append(ended)
        reopens = tick + 2 + self._ticks(regime.backwash_minutes / 60 * rng.uniform(0.7, 1.3))
        self.opening[tick + 1 : reopens, number] = 0
        for ramp in (tick + 1, reopens):
            self.opening[ramp : ramp + 1, number] = rng.uniform(0.15, 0.85)
        ahead = slice(tick + 1, tick + 1 + self._ticks(regime.cycle_hours))
        self.throttle[ahead, number], self.sensor_error[ahead, number] = 1, 0
        heapq.heapreplace(self._pumps_free, reopens + 1)

        poor = rng.random() < _POOR_WASH_SHARE
        left = rng.uniform(1.25, 1.5) if poor else rng.lognormal(0, 0.015)
        age = water.ageing(self.ailing, number, self.hours[tick], self.hours[-1])
        self._clean[number] = self._media[number] * age * left
        self._deposit[number] = self._served[number] = 0
        self._intact[number], self._pace[number] = 1, rng.lognormal(0, 0.04)
        fails = rng.random() < self.fault_rate
        length = min(0.7 * regime.cycle_hours, regime.longest_hours)
        self._fault_due[number] = length * rng.uniform(0.2, 0.7) if fails else np.inf
        self._current[number] = TrueCycle(number, reopens + 1, self._clean[number] + PIPEWORK, poor)

    def _fail(self, number: int, tick: int, demand: Floats) -> None:
        """Set off a fault, unless the plant is about to stop and hide it. The kinds take turns."""
        rng, cycle = self.rng, self._current[number]
        lasts = slice(tick, tick + self._ticks(self.regime.cycle_hours * rng.uniform(0.02, 0.08)))
        if lasts.stop >= len(demand) or demand[tick : lasts.stop + 1].min() <= 0:
            return
        self._fault_due[number] = np.inf
        cycle.kind, cycle.onset = FAULTS[self._faults % len(FAULTS)], tick
        self._faults += 1
        match cycle.kind:
            case "crack":
                cycle.size = -rng.uniform(0.12, 0.3)
                self._intact[number] += cycle.size
            case "air":
                cycle.size = rng.uniform(1.5, 3)
                self._pace[number] *= 1 + cycle.size
            case "valve":
                cycle.size = -rng.uniform(0.15, 0.45)
                self.throttle[lasts, number] += cycle.size
            case _:
                cycle.size = rng.choice([-1, 1]) * rng.uniform(0.12, 0.35)
                self.sensor_error[tick if cycle.kind == "spike" else lasts, number] = cycle.size
