"""Simulated filters of many kinds, with their true cycles."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tests.cycles.tools import evenly

IDLES = ("zero", "held", "rails", "absent", "unseen")


@dataclass(frozen=True)
class Kind:
    """Levels are in rises: a cycle climbs from ``clean`` to ``clean + 1``."""

    idle: str = "zero"
    cycles: int = 40
    length: int = 200
    spacing: float = 300.0
    unit: float = 6.0
    clean: float = 0.37
    offset: float = 0.0
    noise: float = 0.005
    correlation: float = 0.0
    rounding: float = 0.0
    ramp: int = 0
    wash: tuple[float, float] = (0.03, 0.15)  # in cycles
    anomalies: float = 0.0
    dropouts: float = 0.0
    outages: float = 0.0
    missing: float = 0.0
    early: float = 0.0
    season: float = 0.0
    layoffs: float = 0.0
    deadband: float = 0.0
    flow: bool = False


def random_kind(seed, **fixed):
    rng = np.random.default_rng([seed, 1])

    def pick(*options):
        return options[rng.integers(len(options))]

    idle = fixed.get("idle", IDLES[seed % len(IDLES)])
    kind = Kind(
        idle=idle,
        length=pick(40, 100, 200, 200, 400, 1500),
        spacing=pick(0.1, 5.0, 60.0, 300.0, 900.0, 3600.0),
        unit=10 ** rng.uniform(-2, 4),
        clean=pick(0.08, 0.2, 0.37, 0.37, 0.6, 1.5),
        offset=pick(0, 0, 0, -0.1, -0.5, 0.3),
        noise=pick(0.001, 0.003, 0.005, 0.01),
        correlation=pick(0, 0, 0.5, 0.9),
        rounding=pick(0, 0.001, 0.005, 0.015),
        ramp=pick(0, 2, 3) if idle in ("zero", "absent") else 0,
        wash=pick((0.03, 0.15), (0.03, 0.15), (0.05, 1.2)) if idle != "held" else (0.04, 0.15),
        anomalies=pick(0.03, 0.1, 0.5),
        dropouts=pick(0, 0, 0.1),
        outages=pick(0, 0, 0.2),
        missing=pick(0, 0, 0.02),
        early=pick(0, 0.05, 0.15),
        season=pick(0, 0.1, 0.25),
        layoffs=pick(0, 0, 0.03) if idle != "unseen" else 0,
        flow=pick(False, False, True),
    )
    return replace(kind, **fixed)


def simulate(kind, seed):
    """The readings, and the start and end of each cycle. The archive opens and closes idle."""
    rng = np.random.default_rng([seed, 2])
    levels, flows, bounds = [], [], []

    def add(level, flow):
        levels.append(level)
        flows.append(np.broadcast_to(flow, level.shape))

    add(_wash(kind, rng, kind.clean + 0.5), 0.0)
    for number in range(kind.cycles):
        run, flow = _run(kind, rng, np.sin(2 * np.pi * number / max(kind.cycles, 40)))
        opening = np.arange(1, kind.ramp + 1) / (kind.ramp + 1)
        add(run[0] * opening, opening)
        first = sum(map(len, levels))
        bounds.append((first, first + len(run) - 1))
        add(run, flow)
        add(run[-1] * opening[::-1], opening[::-1])
        add(_wash(kind, rng, run[-1]), 0.0)
    return _log(kind, rng, np.concatenate(levels), np.concatenate(flows), np.array(bounds))


def _run(kind, rng, season):
    size = int(kind.length * rng.uniform(0.7, 1.3) * (1 + 2 * kind.season * season))
    x = np.linspace(0, 1, size)
    clean = kind.clean + min(kind.clean, 0.4) * (kind.season * season + rng.uniform(-0.1, 0.1))
    rise = kind.clean + rng.uniform(0.96, 1.04) - clean
    run = clean + rise * (x + rng.uniform(-0.3, 0.5) * (x * x - x))
    flow = np.ones(size)
    if rng.random() < kind.early:
        size = int(size * rng.uniform(0.5, 0.8))
        run, flow = run[:size], flow[:size]
    elif rng.random() < kind.anomalies:
        _disturb(kind, rng, run, flow)
    noise = rng.normal(0, kind.noise, size + 60)
    weights = kind.correlation ** np.arange(61)
    run += np.convolve(noise, weights / np.linalg.norm(weights), "valid")
    at, width = int(size * rng.uniform(0.1, 0.8)), 1 + int(size * rng.uniform(0, 0.08))
    if rng.random() < kind.dropouts:
        run[at : at + rng.choice([1, 1, width])] = 0
    elif rng.random() < kind.outages:
        run[at : at + width] = np.nan
    return run, flow


def _disturb(kind, rng, run, flow):
    """A change of flow, which scales the headloss: for a reading, for a while or for good."""
    size = len(run)
    at = int(size * rng.uniform(0.1, 0.88))
    what = rng.choice(["dip", "dip", "shift", "spike", "surge"])
    stop = min(at + 2 + int(size * rng.uniform(0, 0.2)), int(0.94 * size))
    rows = {"shift": slice(at, size), "spike": slice(at, at + 1)}.get(what, slice(at, stop))
    factor = {
        "dip": rng.uniform(0.15, 0.95),
        "shift": rng.uniform(0.45, 1.15),
        "spike": rng.uniform(0.2, 1.4),
        "surge": rng.uniform(1.05, 1.3),
    }[what]
    run[rows] *= factor
    if rng.random() < 0.6:
        flow[rows] = factor


def _wash(kind, rng, last):
    size = max(3, int(kind.length * rng.uniform(*kind.wash)))
    rails = np.repeat([0, 1.45 * (kind.clean + 1), -0.06], size // 3)
    if rng.random() < kind.layoffs:
        size += int(kind.length * rng.uniform(3, 60))
    return {
        "zero": rng.normal(0.002, kind.noise / 5, size),
        "held": np.full(size, last),
        "rails": np.append(np.zeros(size - len(rails)), rails),
        "absent": np.full(size, np.nan),
        "unseen": np.empty(0),
    }[kind.idle]


def _log(kind, rng, level, flow, bounds):
    """What the historian keeps."""
    if kind.rounding:
        level = np.round(level / kind.rounding) * kind.rounding
    time = evenly(np.zeros(len(level)), kind.spacing)["time"].to_numpy()
    truth = pd.DataFrame({"start": time[bounds[:, 0]], "end": time[bounds[:, 1]]})
    level[rng.random(len(level)) < kind.missing] = np.nan
    if kind.deadband:
        kept = np.inf
        for row, value in enumerate(level.tolist()):
            if abs(value - kept) > kind.deadband:
                kept = value
            else:
                level[row] = np.nan
    columns = {"flow": 18 * flow * rng.normal(1, 0.005, len(flow))} if kind.flow else {}
    return evenly((level + kind.offset) * kind.unit, kind.spacing, **columns), truth
