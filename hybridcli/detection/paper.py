"""The paper's rules for reading a verdict off a fit."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from hybridcli.detection.findings import PAPER_THRESHOLD, Change
from hybridcli.detection.points import Outcome, Points
from hybridcli.detection.settings import DetectSettings
from hybridcli.models.methods import load
from hybridcli.models.result import Fit, Options, ramps

# The LASSO leaves many tiny steps. The largest few are enough for a sweep of the threshold.
_SMALL, _SMALL_KEPT = PAPER_THRESHOLD / 3, 3
_SLOPE_SHARE = 0.1
"""A change of slope counts as the headloss that it adds in this much of its cycle."""


def detect(cycles: Sequence[tuple[str, Points]], settings: DetectSettings) -> list[Outcome]:
    return [_outcome(points, cycle_id, settings) for cycle_id, points in cycles]


def _outcome(points: Points, cycle_id: str, settings: DetectSettings) -> Outcome:
    """Every step away from the ends is a change. With an interval, it must exclude zero."""
    options = _options(points.scale, points.stretch, settings)
    if settings.method == "bayes":
        options = replace(options, seed=cycle_seed(settings.seed, cycle_id))
    fit = load(settings.method)(points.y, points.t, options)
    changes = _steps(points, fit) + _slopes(points, fit)
    band = None
    if fit.fitted_low is not None and fit.fitted_high is not None:
        band = fit.fitted_low, fit.fitted_high
    summary = fit.sigma, fit.edf, band, fit.rhat, fit.ess, fit.converged
    smooth = None if fit.slopes is None else fit.trend + ramps(fit.slopes, points.t)
    return Outcome(points, changes, fit.trend, fit.rough, *summary, smooth)


@lru_cache(maxsize=64)
def _options(scale: float, stretch: float, settings: DetectSettings) -> Options:
    return Options(
        scale=scale,
        stretch=stretch,
        slopes=settings.slopes,
        chains=settings.chains,
        draws=settings.draws,
        burn_in=settings.burn_in,
    )


def cycle_seed(seed: int, cycle_id: str) -> int:
    """A stream of the cycle's own, whatever else is fitted and in whatever order."""
    digest = hashlib.blake2b(f"{seed} {cycle_id}".encode(errors="replace"), digest_size=7)
    return int.from_bytes(digest.digest())


def _steps(points: Points, fit: Fit) -> list[Change]:
    inside = points.inside()
    steps = fit.steps if points.width == 1 else _rejoined(fit.steps)
    found = []
    for j in steps.nonzero()[0].tolist():
        if j + 1 in inside:
            size, low, high = steps.item(j), math.nan, math.nan
            if fit.steps_low is not None and fit.steps_high is not None:
                low, high = fit.steps_low.item(j), fit.steps_high.item(j)
            strength = 0.0 if low <= 0 <= high else abs(size)
            found.append((strength, abs(size), j, size, low, high))
    changes = []
    for rank, (strength, extent, j, size, low, high) in enumerate(sorted(found, reverse=True)):
        if rank < _SMALL_KEPT or extent > _SMALL * points.scale:
            at, settled = points.place(j + 1, j + 1, size, fit.trend)
            joined = size - fit.steps.item(j)
            changes.append(Change("step", at, settled, size, strength, low + joined, high + joined))
    return changes


def _rejoined(steps: np.ndarray) -> np.ndarray:
    """Averaging splits a step between two points. Give the smaller part back to the larger."""
    joined = steps.copy()
    sizes = np.abs(np.pad(steps, 1))
    peaks = np.flatnonzero((sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:]))
    for j in peaks.tolist():
        other = j - 1 if sizes[j] > sizes[j + 2] else j + 1
        if 0 <= other < len(steps) and joined[other] * steps[j] > 0:
            joined[j], joined[other] = joined[j] + joined[other], 0.0
    return joined


def _slopes(points: Points, fit: Fit) -> list[Change]:
    if fit.slopes is None:
        return []
    inside = points.inside()
    horizon, changes = _SLOPE_SHARE * float(points.t[-1] - points.t[0]), []
    for i in np.flatnonzero(fit.slopes).tolist():
        if i in inside:
            at, slope = points.reading(i), float(fit.slopes[i])
            changes.append(Change("slope", at, at, slope * points.per_hour, abs(slope) * horizon))
    return changes
