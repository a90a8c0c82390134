"""The ways that a plant is run: what it is asked for, and how its filters share that."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hybridcli.arrays import Floats

Demand = Callable[[Floats, np.random.Generator], Floats]
"""Hours since the first midnight -> the plant's flow, as a share of all its filters' ratings."""
Sharing = Callable[[float, Floats, Floats], Floats]
"""Demand, each valve's opening and each bed's headloss at its rating -> each filter's flow."""

# The head that an outlet orifice takes at the rated flow. It spares a clean bed the whole flow.
_ORIFICE = 1.1
_MOST_FLOW = 1.7


@dataclass(frozen=True)
class Regime:
    demand: Demand
    sharing: Sharing
    cycle_hours: float = 30
    """To clog the bed by ``clogging``, at the rated flow on ordinary water."""
    longest_hours: float = 48
    """In service, after which a timer calls for a backwash."""
    backwash_minutes: float = 30
    clogging: float = 3.8
    """The resistance that a cycle adds, over that of the clean bed."""
    terminal: float = 2.2
    """The headloss that calls for a backwash."""


def _level(hours: Floats, rng: np.random.Generator) -> Floats:
    return np.ones(len(hours))


def _held(hours: Floats, moments: Floats, values: Floats) -> Floats:
    return values[np.searchsorted(moments, hours)]


def _daily(hours: Floats, rng: np.random.Generator) -> Floats:
    """An operator resets the flow every few hours, after the day's demand."""
    moments = np.cumsum(rng.uniform(2, 8, int(hours[-1] / 2) + 2))
    wanted = 0.85 + 0.14 * np.sin(2 * np.pi * (moments - 12) / 24)
    return _held(hours, moments, wanted * rng.lognormal(0, 0.07, len(moments)))


def _pumps(hours: Floats, rng: np.random.Generator) -> Floats:
    """One, two or three pumps, switched by a tank's level."""
    moments = np.cumsum(rng.uniform(1.5, 6, int(hours[-1]) + 2))
    running = np.ones(len(moments), np.intp)
    running[1::2] = rng.choice([0, 2], len(moments) // 2)
    return _held(hours, moments, np.array([0.45, 0.85, 1.15])[running])


def _daytime(hours: Floats, rng: np.random.Generator) -> Floats:
    """The plant starts each morning, and stops when its tank is full."""
    day, hour = (hours // 24).astype(np.intp), hours % 24
    start, stop = rng.normal(6, 0.4, day[-1] + 1), rng.uniform(18, 22.5, day[-1] + 1)
    soft = np.clip(np.minimum(hour - start[day], stop[day] - hour) / 0.1, 0, 1)
    return soft * rng.uniform(0.8, 1.0, day[-1] + 1)[day]


def _set_rate(demand: float, opening: Floats, bed: Floats) -> Floats:
    return demand * opening


def _split(demand: float, opening: Floats, bed: Floats) -> Floats:
    return opening * min(demand * len(opening) / max(opening.sum(), 1), _MOST_FLOW)


def _declining(demand: float, opening: Floats, bed: Floats) -> Floats:
    """All filters lie under one head, which Newton's method finds."""
    total = min(demand * len(opening), _MOST_FLOW * opening.sum())
    if not total:
        return np.zeros(len(opening))
    mean = total / max(opening.sum(), 1)
    head = bed.mean() * mean + _ORIFICE * mean**2
    for _ in range(4):
        root = np.sqrt(bed * bed + 4 * _ORIFICE * head)
        flow = opening * (root - bed) / (2 * _ORIFICE)
        head = max(head + (total - flow.sum()) / (opening / root).sum(), head / 4)
    return flow * (total / flow.sum())


REGIMES = {
    "fixed": Regime(_level, _set_rate),
    "split": Regime(_daily, _split),
    "declining": Regime(_daily, _declining, cycle_hours=45, longest_hours=36, terminal=np.inf),
    "pumps": Regime(_pumps, _split),
    "daytime": Regime(_daytime, _split),
    "membrane": Regime(
        _level,
        _set_rate,
        cycle_hours=1.5,
        longest_hours=1.5,
        backwash_minutes=3,
        clogging=0.12,
    ),
}
