"""The study's conditions, and the trials of one of them."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Floats
from hybridcli.models.methods import load
from hybridcli.models.result import Options
from hybridcli.simulation.study.trends import READINGS, X

METHODS = ("aicc", "elbow", "cusum", "ewma", "pelt")
NOISES = tuple(np.exp(np.arange(-4.0, 0.0)).tolist())
SIZES = tuple(np.exp(np.linspace(-2, 2, 17)).tolist())
WINDOW = 4
"""A detection this many readings from a jump, or fewer, is a hit."""
ENDS = 5
"""So many readings at each end hold no jump, and detections there are ignored."""

_OPTIONS = Options(
    lams=tuple(2.0**k for k in range(8, -7, -2)), omegas=tuple(2.0**k for k in range(0, 9, 2))
)
_PLACES = np.arange(ENDS + 1, READINGS - ENDS + 1)

Places = NDArray[np.int64]
"""Values of x: a jump's place is the first reading after it."""


@dataclass(frozen=True)
class Condition:
    trend: int
    noise: float
    jumps: int
    size: float
    """Of the first jump. The second undoes it."""


def conditions(trends: list[int]) -> list[Condition]:
    signed = [sign * size for sign in (-1, 1) for size in SIZES]
    cases = [(0, 0.0), *product((1, 2), signed)]
    return [Condition(trend, noise, *case) for trend, noise, case in product(trends, NOISES, cases)]


def run_condition(
    condition: Condition, trend: Floats, trials: int, seed: np.random.SeedSequence
) -> dict[str, NDArray[Any]]:
    """Columns with a row for each jump. A trial without jumps has one row, of size and place 0."""
    random = np.random.default_rng(seed)
    rows = max(condition.jumps, 1)
    places = np.zeros((trials, rows), np.int64)
    scores = np.zeros((len(METHODS), 3, trials, rows), np.int8)
    sizes = condition.size * np.array([1, -1])[:rows]
    fits = [load(method) for method in METHODS]
    for trial in range(trials):
        true = random.choice(_PLACES, condition.jumps, replace=False)
        places[trial, : true.size] = true
        y = trend + (X[:, None] >= true) @ sizes[: true.size]
        y += random.normal(0, condition.noise, READINGS)
        for fit, out in zip(fits, scores, strict=True):
            hit, exact, false_alarms = score(fit(y, X, _OPTIONS).steps, true)
            out[0, trial, : true.size], out[1, trial, : true.size] = hit, exact
            out[2, trial] = false_alarms
    place = places.ravel()
    columns = {
        "trend": np.full(place.size, condition.trend, np.int8),
        "noise": np.full(place.size, condition.noise),
        "jumps": np.full(place.size, condition.jumps, np.int8),
        "jump": np.tile(np.arange(rows, dtype=np.int8) + (condition.jumps > 0), trials),
        "size": np.tile(sizes, trials),
        "place": place,
        "slope": np.where(place > 0, trend[place - 1] - trend[place - 2], 0.0),
        "curvature": np.where(place > 0, np.diff(trend, 2)[place - 2], 0.0),
    }
    for method, out in zip(METHODS, scores, strict=True):
        for name, values in zip(("hit", "exact", "false_alarms"), out, strict=True):
            columns[f"{method}_{name}"] = values.ravel()
    return columns


def score(steps: Floats, true: Places) -> tuple[NDArray[np.bool_], NDArray[np.bool_], int]:
    """Which jumps have a detection nearby, which at their very place; and the false alarms."""
    found = _PLACES[steps[_PLACES - 2] != 0]
    distance = np.abs(found[:, None] - true)
    near = distance <= WINDOW
    return near.any(axis=0), (distance == 0).any(axis=0), int(found.size - near.any(axis=1).sum())
