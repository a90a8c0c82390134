"""Cycles -> what changed in each, and the curves to plot. No fit depends on another cycle."""

import math
from collections.abc import Sequence

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.cycles.plant import Plant
from hybridcli.detection import running
from hybridcli.detection.causes import Causes
from hybridcli.detection.detectors import load_detector
from hybridcli.detection.findings import Candidate, Change, Examined
from hybridcli.detection.growth import sample_growth
from hybridcli.detection.judged import Judged
from hybridcli.detection.points import Outcome, Points, as_points
from hybridcli.detection.records import Cycle, Trace
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.wording import span

_FEWEST_POINTS = 10
_FEWEST_AT_PAPERS_PLANT = 20
_NO_TIME = np.datetime64("NaT", "us")


def examine_all(cycles: Sequence[Cycle], plant: Plant, settings: DetectSettings) -> list[Examined]:
    """Fit each cycle. One that cannot be fitted comes back skipped, with the reason."""
    return [_examined(*fitted) for fitted in _fit_all(cycles, plant, settings)]


def trace_all(cycles: Sequence[Cycle], plant: Plant, settings: DetectSettings) -> list[Trace]:
    """The fits that :func:`examine_all` makes, with a value for each reading."""
    return [_traced(*fitted) for fitted in _fit_all(cycles, plant, settings)]


def examine(cycle: Cycle, plant: Plant, settings: DetectSettings) -> Examined:
    return examine_all([cycle], plant, settings)[0]


def trace(cycle: Cycle, plant: Plant, settings: DetectSettings) -> Trace:
    return trace_all([cycle], plant, settings)[0]


def _examined(judged: Judged, outcome: Outcome | str) -> Examined:
    cycle = judged.cycle
    if isinstance(outcome, str):
        return Examined(cycle.cycle_id, outcome)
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


def _traced(judged: Judged, outcome: Outcome | str) -> Trace:
    cycle = judged.cycle
    curves = [np.empty(0), np.empty(0)] if isinstance(outcome, str) else _curves(judged, outcome)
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


def _fit_all(
    cycles: Sequence[Cycle], plant: Plant, settings: DetectSettings
) -> list[tuple[Judged, Outcome | str]]:
    """Each cycle with its fit, or else the sentence that says why it has none."""
    judged = [Judged(cycle) for cycle in cycles]
    pairs = [(one, _points(one, plant)) for one in judged]
    fittable = [(one.cycle.cycle_id, own) for one, own in pairs if isinstance(own, Points)]
    fits = iter(_detect(fittable, settings) if fittable else ())
    return [(one, own if isinstance(own, str) else next(fits)) for one, own in pairs]


def _detect(cycles: list[tuple[str, Points]], settings: DetectSettings) -> list[Outcome | str]:
    try:
        outcomes = load_detector(settings.method)(cycles, settings)
    except (ArithmeticError, LookupError, MemoryError, ValueError) as error:
        if len(cycles) == 1:
            return [f"The fit failed ({type(error).__name__}: {error})."]
        return [_detect([one], settings)[0] for one in cycles]
    wild = "The fit failed: the readings are out of range."
    return [outcome if math.isfinite(outcome.sigma) else wild for outcome in outcomes]


def _points(judged: Judged, plant: Plant) -> Points | str:
    cycle = judged.cycle
    if cycle.status == "short":
        return f"The cycle lasted only {span(cycle.seconds[-1])}: too short to judge."
    is_running = cycle.status == "running"
    stop = running.in_service(judged, plant) if is_running else len(judged.headloss)
    if stop < _FEWEST_POINTS:
        return _too_few(cycle)
    points = as_points(judged.filtered[:stop], judged.headloss[:stop], plant, is_running)
    if cycle.normalised:
        points = points._replace(logged=judged.logged[:stop])
    if len(points.y) < _FEWEST_POINTS or len(points.inside()) < 2:
        return _too_few(cycle)
    return _too_few(cycle) if points.t[-1] + 1 < points.count(_FEWEST_AT_PAPERS_PLANT) else points


def _too_few(cycle: Cycle) -> str:
    if cycle.status == "running":
        return "The cycle is still running, with too few readings to judge so far."
    return f"Too few readings to judge ({len(cycle.headloss)})."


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
