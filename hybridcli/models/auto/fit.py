"""``auto``: steps, spikes and changes of slope, chosen by likelihood and not shrunk."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hybridcli.arrays import Floats, Ints
from hybridcli.models.auto.kalman import SLOPE, SPIKE, VAGUE
from hybridcli.models.auto.rounding import resolution
from hybridcli.models.auto.search import search
from hybridcli.models.result import Fit, Options, ramps

Z95 = 1.96

Weights = dict[int, float]
"""Weights on a few of a decomposition's sizes, by position."""

_FEWEST = 5
# The search holds a row of numbers per change, so a long series goes through in blocks.
_BLOCK, _OVERLAP = 2400, 200


class Decomposition(NamedTuple):
    """A series as a trend plus a few changes, each a column as ``kalman`` numbers them."""

    columns: Ints
    sizes: Floats
    covariance: Floats
    trend: Floats
    rough: Floats
    sigma: float
    edf: float
    omega: float

    def places(self) -> list[tuple[int, int]]:
        """Each change's kind and reading."""
        return [divmod(column, len(self.trend)) for column in self.columns.tolist()]

    def smooth(self, t: Floats) -> Floats:
        """The trend with the changes of slope, and without the steps and spikes."""
        curve = self.trend
        for size, (kind, at) in zip(self.sizes.tolist(), self.places(), strict=True):
            if kind == SLOPE:
                curve = curve + size * np.maximum(t - t[at], 0.0)
        return curve

    def estimate(self, weights: Weights) -> tuple[float, float]:
        """A weighted sum of the sizes, and its standard error."""
        size = variance = 0.0
        for a, weight in weights.items():
            size += weight * self.sizes.item(a)
            for b, other in weights.items():
                variance += weight * other * self.covariance.item(a, b)
        return size, math.sqrt(max(variance, 0.0))


def decompose(
    series: Sequence[tuple[Floats, Floats, float]], penalty: float
) -> list[Decomposition]:
    """Fit each series, given as for ``search``. A change must gain ``penalty`` in deviance."""
    return [
        Decomposition._make((*parts, 4.0 ** noise[0])) for *parts, noise in search(series, penalty)
    ]


def _straight(y: Floats, t: Floats) -> Decomposition:
    line = np.polyval(np.polyfit(t - t[0], y, min(len(y) - 1, 1)), t - t[0])
    nothing = np.empty(0, np.int64), np.empty(0), np.empty((0, 0))
    sigma = float(np.linalg.norm(y - line))
    return Decomposition(*nothing, line, np.zeros(len(y)), sigma, min(len(y), 2.0), VAGUE)


def fit_auto(y: Floats, t: Floats, options: Options) -> Fit:
    """The fit of any series. It has no unit and no grid, so no option bears on it.

    A spike is a step there and a step back. ``lam`` is the deviance that a change had to gain,
    which noise alone reaches in well under one series in a hundred.
    """
    n = len(y)
    penalty = 2 * math.log(n) + 12
    fitted, steps, errors, slopes = np.empty(n), np.zeros(n), np.zeros(n), np.zeros(n)
    squares = edf = log_omega = 0.0
    for start, first, stop, part in _blocks(y, t, penalty):
        own = slice(first - start, stop - start)
        fitted[first:stop] = (part.trend + part.rough)[own]
        for whole, values in zip((steps, errors, slopes), _by_reading(part), strict=True):
            whole[first:stop] = values[own]
        squares += part.sigma**2 * (stop - first)
        edf += part.edf * (stop - first) / len(part.trend)
        log_omega += math.log(part.omega) * (stop - first)
    rough = np.cumsum(steps) + ramps(slopes, t)
    margin = Z95 * errors[1:]
    return Fit(
        trend=fitted - rough,
        rough=rough,
        steps=steps[1:],
        lam=penalty,
        omega=math.exp(log_omega / n),
        edf=edf,
        sigma=math.sqrt(squares / n),
        slopes=slopes,
        steps_low=steps[1:] - margin,
        steps_high=steps[1:] + margin,
    )


def step_weights(part: Decomposition) -> dict[int, Weights]:
    """The step into each reading that has one."""
    steps: dict[int, Weights] = {}
    for a, (kind, at) in enumerate(part.places()):
        if kind != SLOPE:
            steps.setdefault(at, {})[a] = 1.0
        if kind == SPIKE:
            steps.setdefault(at + 1, {})[a] = -1.0
    return steps


def _by_reading(part: Decomposition) -> tuple[Floats, Floats, Floats]:
    """The step into each reading, its standard error, and the change of slope there."""
    steps, errors, slopes = np.zeros((3, len(part.trend)))
    for at, weights in step_weights(part).items():
        steps[at], errors[at] = part.estimate(weights)
    for size, (kind, at) in zip(part.sizes, part.places(), strict=True):
        if kind == SLOPE:
            slopes[at] = size
    return steps, errors, slopes


def _blocks(y: Floats, t: Floats, penalty: float) -> Iterator[tuple[int, int, int, Decomposition]]:
    """Overlapping fits: where each starts, the readings that it answers for, and the fit."""
    quantum, first = resolution(y), 0
    while first < len(y):
        start = max(first - _OVERLAP, 0)
        end = start + _BLOCK if start + _BLOCK + _OVERLAP < len(y) else len(y)
        block = y[start:end], t[start:end], quantum
        (part,) = decompose([block], penalty) if len(y) >= _FEWEST else [_straight(y, t)]
        stop = end if end == len(y) else start + _seam(part)
        yield start, first, stop, part
        first = stop


def _seam(part: Decomposition) -> int:
    """A place to hand over, far from any change so that none is counted twice or lost."""
    places = np.arange(_BLOCK - 2 * _OVERLAP, _BLOCK - _OVERLAP)
    changes = np.append(part.columns % _BLOCK, 0)
    return int(places[np.abs(places[:, None] - changes).min(axis=1).argmax()])
