"""Made-up cycles like the paper's plant's, and the path from them to verdicts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hybridcli.cycles.plant import Plant
from hybridcli.detection.examine import examine
from hybridcli.detection.findings import tabulate
from hybridcli.detection.patterns import learn_patterns
from hybridcli.detection.records import Cycle
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.verdicts import judge

PAPER = Plant()
X = np.arange(200)


def step(at, size, over=1, x=X):
    return size * np.clip((x - at + 1) / over, 0, 1)


def dip(at, back, size, over=1, x=X):
    return step(at, size, over, x) - step(back, size, over, x)


def teeth(size=0.16, period=35):
    return size * (((X + 10) / period) % 1 - 0.5)


def cycle(extra=0.0, *, seed=0, n=200, sd=0.025, rho=0.0, spacing=300, hour=0, name="F1", **fields):
    """A cycle that starts ``hour`` hours into 2024, with ``extra`` added to its headloss."""
    share = np.arange(n) / n
    shocks = np.random.default_rng(seed).normal(0, np.sqrt(1 - rho**2), n + 59)
    noise = sd * np.convolve(shocks, rho ** np.arange(60), "valid")
    seconds = np.arange(n) * float(spacing)
    clock = np.datetime64("2024-01-01", "us") + ((3600 * hour + seconds) * 1e6).astype("m8[us]")
    headloss = 2 + 4.75 * share + 1.5 * share**2 + extra + noise
    return replace(Cycle(f"{name}_{hour}_{seed}", "complete", clock, seconds, headloss), **fields)


def rows(whole, kept, **fields):
    """The cycle with only some of its readings."""
    arrays = {name: getattr(whole, name) for name in ("clock", "seconds", "headloss", "flow")}
    return replace(whole, **{k: a[kept] for k, a in arrays.items() if a is not None}, **fields)


def tables(cycles, plant, settings):
    table = pd.DataFrame(
        [(c.cycle_id, c.cycle_id.split("_")[0], c.clock[0], c.clock[-1], c.status) for c in cycles],
        columns=["cycle_id", "filter", "start", "end", "status"],
    )
    return table, *tabulate([examine(c, plant, settings) for c in cycles])


def judged(*cycles, plant=PAPER, **options):
    settings = DetectSettings(**options)
    found = tables(cycles, plant, settings)
    return judge(*found, plant, settings, learn_patterns(*found, plant, settings), "ft")


def flagged(judgement):
    return list(np.flatnonzero(judgement.verdicts["verdict"] == "flagged"))


def only_event(*cycles, **options):
    events = judged(*cycles, **options).events
    (event,) = events[events["kind"] != "sawtooth"].itertuples()
    return event
