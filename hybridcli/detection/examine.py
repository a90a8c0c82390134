"""One cycle -> what changed in it, and the curves to plot. Nothing here looks at another cycle."""

import math

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.cycles.plant import Plant
from hybridcli.detection import running
from hybridcli.detection.causes import Causes
from hybridcli.detection.detectors import load_detector
from hybridcli.detection.findings import Candidate, Change, Examined
from hybridcli.detection.growth import sample_growth
from hybridcli.detection.judged import Judged
from hybridcli.detection.points import Outcome, as_points
from hybridcli.detection.records import Cycle, Trace
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.wording import span

_FEWEST_POINTS = 10
_FEWEST_AT_PAPERS_PLANT = 20
_NO_TIME = np.datetime64("NaT", "us")


class _Skipped(Exception):
    """Carries the sentence that says why a cycle has no fit."""


def examine(cycle: Cycle, plant: Plant, settings: DetectSettings) -> Examined:
    """Fit one cycle. One that cannot be fitted comes back skipped, with the reason."""
    judged = Judged(cycle)
    try:
        outcome = _fit(cycle, judged, plant, settings)
    except _Skipped as skipped:
        return Examined(cycle.cycle_id, str(skipped))
    changes, points = outcome.changes, outcome.points
    if changes and (cycle.pauses or cycle.normalised):
        changes = judged.unexplained(outcome)
    if cycle.status == "running":
        changes = running.confirmed(changes, points)
    causes = Causes(judged, points)
    return Examined(
        cycle.cycle_id,
        seconds=cycle.seconds.item(-1),
        sigma=outcome.sigma,
        edf=outcome.edf,
        rhat=math.nan if outcome.rhat is None else outcome.rhat,
        ess=math.nan if outcome.ess is None else outcome.ess,
        converged=outcome.converged,
        growth=None if outcome.smooth is None else sample_growth(outcome.smooth, judged, points),
        candidates=tuple(_candidate(judged, change, causes) for change in changes),
    )


def trace(cycle: Cycle, plant: Plant, settings: DetectSettings) -> Trace:
    """The fit that :func:`examine` makes, with a value for each reading."""
    judged = Judged(cycle)
    try:
        curves = _curves(judged, _fit(cycle, judged, plant, settings))
    except _Skipped:
        curves = [np.empty(0), np.empty(0)]
    in_service = judged.serving
    drawn = np.flatnonzero(in_service[: judged.rows[: len(curves[0])].max(initial=-1) + 1])
    trend, fitted, *band = wholes = np.full((len(curves), len(in_service)), np.nan)
    for whole, curve in zip(wholes, curves, strict=True):
        if len(curve):
            whole[drawn] = np.interp(drawn, judged.rows[: len(curve)], curve)
    values = cycle.normalised.judged if cycle.normalised else cycle.headloss
    headloss = np.where(in_service, values, np.nan)
    low, high = band or (None, None)
    logged = cycle.headloss if cycle.pauses or cycle.normalised else None
    return Trace(cycle.clock, cycle.seconds, headloss, trend, fitted, cycle.flow, low, high, logged)


def _fit(cycle: Cycle, judged: Judged, plant: Plant, settings: DetectSettings) -> Outcome:
    if cycle.status == "short":
        raise _Skipped(f"The cycle lasted only {span(cycle.seconds[-1])}: too short to judge.")
    is_running = cycle.status == "running"
    stop = running.in_service(judged, plant) if is_running else len(judged.headloss)
    if stop < _FEWEST_POINTS:
        raise _too_few(cycle)
    points = as_points(judged.filtered[:stop], judged.headloss[:stop], plant, is_running)
    if cycle.normalised:
        points = points._replace(logged=judged.logged[:stop])
    if len(points.y) < _FEWEST_POINTS or len(points.inside()) < 2:
        raise _too_few(cycle)
    if points.t[-1] + 1 < points.count(_FEWEST_AT_PAPERS_PLANT):
        raise _too_few(cycle)
    try:
        outcome = load_detector(settings.method)(points, cycle.cycle_id, settings)
    except (ArithmeticError, LookupError, MemoryError, ValueError) as error:
        raise _Skipped(f"The fit failed ({type(error).__name__}: {error}).") from error
    if not math.isfinite(outcome.sigma):
        raise _Skipped("The fit failed: the readings are out of range.")
    return outcome


def _too_few(cycle: Cycle) -> _Skipped:
    if cycle.status == "running":
        return _Skipped("The cycle is still running, with too few readings to judge so far.")
    return _Skipped(f"Too few readings to judge ({len(cycle.headloss)}).")


def _candidate(judged: Judged, change: Change, causes: Causes) -> Candidate:
    cycle, at = judged.cycle, judged.rows[change.at]
    seconds, end, duration = cycle.seconds.item(at), _NO_TIME, math.nan
    if change.back is not None:
        back = judged.rows[change.back]
        end = cycle.clock[back]
        duration = (cycle.seconds.item(back) - seconds) / max(change.repeats - 1, 1)
    return Candidate(
        cycle.cycle_id,
        change.kind,
        cycle.clock[at],
        end,
        seconds,
        duration,
        change.size,
        change.low,
        change.high,
        change.back_size,
        change.strength,
        change.repeats,
        *causes.of(change),
        causes.flow_on_return(change),
        *causes.moves(change),
    )


def _curves(judged: Judged, outcome: Outcome) -> list[Floats]:
    """Trend, fit and perhaps the band, for the readings that were fitted."""
    points = outcome.points
    fits = [outcome.trend + outcome.rough, *(outcome.band or ())]
    if points.bounds is None:
        return [outcome.trend, *fits]
    trend = np.interp(points.times, points.t, outcome.trend)
    set_aside = judged.headloss[: len(trend)] - points.readings
    counts = np.diff(points.bounds)
    return [trend, *(trend + np.repeat(fit - outcome.trend, counts) + set_aside for fit in fits)]
