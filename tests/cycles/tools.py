"""Builds tables of readings, separates them and compares the cycles with the truth."""

import numpy as np
import pandas as pd

from hybridcli.cycles.profile import learn
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.split import split


def readings(time, headloss, **columns):
    time = np.asarray(time, "datetime64[us]")
    given = {name: np.asarray(x, float) for name, x in {"headloss": headloss, **columns}.items()}
    table = pd.DataFrame({"time": time, "clock": time, **given})
    return table.dropna(subset="headloss").reset_index(drop=True)


def evenly(headloss, spacing=300, **columns):
    micros = np.rint(np.arange(len(headloss)) * spacing * 1e6).astype("timedelta64[us]")
    return readings(np.datetime64("2025-01-01", "us") + micros, headloss, **columns)


def separate(table, **pins):
    return split("F01", table, learn(table, CycleSettings(**pins)))


def found(cycles, truth, seconds):
    """For each true cycle, whether one was found with both ends within ``seconds``."""
    near = np.ones((len(truth), len(cycles)), bool)
    for end in ("start", "end"):
        apart = truth[end].to_numpy()[:, None] - cycles[end].to_numpy()
        near &= np.abs(apart / np.timedelta64(1, "s")) <= seconds + 1e-6
    return near.any(axis=1)


def ramp(size=200, clean=2.2, terminal=8.25):
    return np.linspace(clean, terminal, size)


def noisy(*parts, sd=0.02, seed=0):
    """The parts end to end, with noise wherever they are not exactly zero."""
    level = np.concatenate(parts)
    return level + np.random.default_rng(seed).normal(0, sd, len(level)) * (level != 0)


def rows(cycles):
    return cycles[["first", "last"]].to_numpy().tolist()
