"""When each running filter will next be washed, going by how the plant's recent cycles went on.

Each recent cycle is stopped where it had made as much of its climb as the running one has. How
long it then went on is regressed on how fast it had been climbing, so every recent cycle gives
one possible future. The timer, if there is one, cuts those short.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.health.duty import Duty, recent_duty
from hybridcli.health.groups import HOUR, micros
from hybridcli.health.measure import CLIMB, STAGES

_RECENT, _OWN = 150, 10  # cycles of the plant, and of one filter
_FEWEST = 3
# The share of its climb by which a cycle's progress may be misread. It makes a young cycle's
# pace count for little.
_MISREAD = 0.015
# The latest pace is that over this share of the climb so far.
_LATELY = 0.4
# The weight of the belief that a cycle twice as slow has twice as long to go. It decides where the
# recent cycles were all alike.
_PRIOR = 0.5
# Neighbouring cycles filtered the same water, so they differ less than the future will.
_NEW_WATER = 1.05
# The share of the time to come by which a plant's stops and queues may differ from the usual.
_UNPLANNED = 0.005
# Two evenly spread and unrelated sequences in (0, 1), which pair up the futures without chance.
_DRAWS = np.outer(np.sqrt([2, 3]), np.arange(1, 631)) % 1


class Forecast(NamedTuple):
    """Times on the plant's clock: the middle of the futures, and their 80% interval."""

    low: float
    middle: float
    high: float
    cause: str


class _Cycles(NamedTuple):
    filter: Ints
    start: Ints
    end: Ints
    served: Floats
    """Hours in service."""
    cause: np.ndarray
    progress: Floats
    """At each of ``STAGES``: 0 for its clean bed, and 1 for its filter's usual last headloss."""

    def take(self, rows: Ints | int) -> "_Cycles":
        return _Cycles._make(column[rows] for column in self)


def forecasts(cycles: pd.DataFrame, last_readings: Mapping[str, int]) -> dict[str, Forecast]:
    """The next backwash of each filter that is running, where enough cycles have ended."""
    number, names = pd.factorize(cycles["filter"])
    cause, climb = cycles["ended_by"].to_numpy(object), cycles[CLIMB].to_numpy(float)
    start, end = micros(cycles["start"]), micros(cycles["end"])
    ended = np.flatnonzero((cause != "") & np.isfinite(climb).all(axis=1))
    if len(ended) < _FEWEST:
        return {}
    ended = ended[np.argsort(end[ended], kind="stable")]
    by_filter = ended[np.argsort(number[ended], kind="stable")]
    edges = np.searchsorted(number[by_filter], np.arange(1, len(names)))
    own = [rows[-_OWN:] for rows in np.split(by_filter, edges)]
    recent = ended[-_RECENT:]
    height = _usual_heights(climb[:, -1], cause != "time", recent, own)[number]
    rise = np.maximum(height - climb[:, 0], 0.05 * np.abs(height) + 1e-12)
    progress = (climb - climb[:, :1]) / rise[:, None]
    every = _Cycles(number, start, end, cycles["service_hours"].to_numpy(), cause, progress)

    now = max(last_readings.values())
    duty, found = recent_duty(cycles, now), {}
    spacing = (cycles["service_hours"] / cycles["readings"]).to_numpy() * HOUR
    for row in np.flatnonzero(cycles["status"] == "running").tolist():
        name, mine = names[number[row]], own[number[row]]
        if now - last_readings[name] > np.max(end[recent] - start[recent]):
            continue  # Its readings have stopped, and it has been washed since.
        past = every.take(np.append(np.setdiff1d(mine, recent), recent))
        low, middle, high, by = _forecast(every.take(row), past, last_readings[name], duty)
        margin = spacing[row] + _UNPLANNED * (middle - last_readings[name])
        found[name] = Forecast(max(low - margin, last_readings[name]), middle, high + margin, by)
    return found


def _usual_heights(heights: Floats, free: Mask, recent: Ints, own: list[Ints]) -> Floats:
    """Each filter's usual last headloss: the plant's, unless its own is clearly another."""
    chosen = recent[free[recent]] if free[recent].any() else recent
    usual = np.full(len(own), np.median(heights[chosen]))
    for number, rows in enumerate(own):
        mine = heights[rows[free[rows]]]
        if len(mine) >= _FEWEST:
            error = mine.std(ddof=1) / np.sqrt(len(mine))
            if abs(np.median(mine) - usual[number]) > 3 * error:
                usual[number] = np.median(mine)
    return usual


def _forecast(running: _Cycles, past: _Cycles, now: int, duty: Duty) -> Forecast:
    timer = _by_timer(running, past, now, duty)
    untimed = past.cause[past.cause != "time"]
    # A few odd cycles at a plant on a timer say nothing of where the next will end.
    if len(timer) and len(untimed) < max(_FEWEST, 0.05 * len(past.cause)):
        return _deciles(timer, "time")
    cause = "headloss" if (untimed == "headloss").sum() >= len(untimed) / 2 else "other"
    left = _by_headloss(running, past) if cause == "headloss" else np.empty(0)
    if not len(left):
        left = _by_age(running, past)
    futures = duty.after_serving(_drawn(left, 0), now)
    if len(timer):
        cause = "time" if np.median(timer) <= np.median(futures) else cause
        futures = np.minimum(futures, timer)
    return _deciles(futures, cause)


def _deciles(futures: Floats, cause: str) -> Forecast:
    low, middle, high = np.quantile(futures, [0.1, 0.5, 0.9])
    return Forecast(low, middle, high, cause)


def _drawn(seen: Floats, turn: int) -> Floats:
    """A value for each future. One more is as likely to fall in any gap between those ``seen``."""
    return np.interp(_DRAWS[turn] * (len(seen) + 1), np.arange(len(seen)) + 1, np.sort(seen))


def _by_timer(running: _Cycles, past: _Cycles, now: int, duty: Duty) -> Floats:
    """When the timer would end the cycle, or nothing if it has none or has outlasted it."""
    timed, mine = past.cause == "time", past.filter == running.filter
    like = np.flatnonzero(timed & mine if (timed & mine).sum() >= _FEWEST else timed)[-_OWN:]
    if not len(like):
        return np.empty(0)
    served, lasted = past.served[like], (past.end - past.start)[like] / HOUR
    longest = 1.05 * served.max()
    if np.std(lasted) < np.std(served):  # It runs on through a stop.
        futures, longest = running.start + _drawn(lasted, 1) * HOUR, 1.05 * lasted.max()
    else:
        futures = duty.after_serving(np.maximum(_drawn(served, 1) - running.served, 0), now)
    outlasted = max(running.served, np.median(past.served[mine][-_FEWEST:]) if mine.any() else 0)
    return np.maximum(futures, now) if outlasted <= longest else np.empty(0)


def _by_age(running: _Cycles, past: _Cycles) -> Floats:
    """Hours of service left, by the cycles that got to be as old."""
    mine = past.filter == running.filter
    left = (past.served[mine] if mine.sum() >= _OWN else past.served) - running.served
    return left[left > 0] if (left > 0).any() else np.zeros(1)


def _by_headloss(running: _Cycles, past: _Cycles) -> Floats:
    """Hours of service left, by the cycles that climbed as far."""
    climbed = np.maximum.accumulate(past.progress, axis=1)
    hours = np.outer(past.served, STAGES)
    # A cycle that the timer cut short is carried on at its last pace.
    pace = np.maximum(climbed[:, -1] - climbed[:, -4], 0.01) / (hours[:, -1] - hours[:, -4])
    more = np.where(past.cause == "time", np.maximum(1 - climbed[:, -1], 0), 0)
    climbed = np.column_stack([climbed, climbed[:, -1] + more])
    hours = np.column_stack([hours, hours[:, -1] + more / pace])
    if not np.isfinite(running.progress).all():
        return np.empty(0)

    # A cycle that has climbed past nearly all the others is as due as the last of those were.
    top = np.quantile(climbed[:, -1], 0.85) - _MISREAD
    so_far = running.progress[-2:].max()  # The very last may be that of a stop or a restart.
    reached = max(min(so_far, top), _MISREAD / 4)
    further = climbed[:, -1] > reached
    if further.sum() < _FEWEST:
        return np.empty(0)
    climbed, hours = climbed[further], hours[further]
    age, earlier = (_when(climbed, hours, share * reached) for share in (1, 1 - _LATELY))
    own = np.maximum.accumulate(running.progress)[None], running.served * STAGES[None]
    lately = running.served - _when(*own, (1 - _LATELY) * so_far)[0]
    paces = np.log(np.maximum(np.column_stack([age, age - earlier]), 1e-6))
    now = np.log(np.maximum([running.served, lately], 1e-6))
    doubt = (_MISREAD / reached / np.array([1, _LATELY])) ** 2
    return np.exp(_regressed(paces, np.log(hours[:, -1] - age + 1e-6), now, doubt))


def _when(climbed: Floats, hours: Floats, progress: float) -> Floats:
    """The age at which each cycle first made this progress."""
    after = (climbed < progress).sum(axis=1).clip(1, climbed.shape[1] - 1)
    rows = np.arange(len(climbed))
    low, high = climbed[rows, after - 1], climbed[rows, after]
    share = ((progress - low) / np.maximum(high - low, 1e-9)).clip(0, 1)
    return hours[rows, after - 1] + share * (hours[rows, after] - hours[rows, after - 1])


def _regressed(x: Floats, y: Floats, at: Floats, doubt: Floats) -> Floats:
    """Each ``y`` moved along a regression to ``at``, whose values have the variances ``doubt``."""
    centred, count = x - x.mean(axis=0), len(y)
    spread = centred.T @ centred + np.diag(count * doubt + _PRIOR)
    slopes = np.linalg.solve(spread, centred.T @ (y - y.mean()) + _PRIOR / len(at))
    residuals = y - y.mean() - centred @ slopes
    widening = _NEW_WATER * np.sqrt((count + len(at)) / max(count - len(at), 1))
    return y.mean() + (at - x.mean(axis=0)) @ slopes + widening * residuals
