"""The compiled search behind ``auto``. For ``y = trend + X beta + noise`` it minimises

    log det V  +  (n - 2) log (y - X beta)' V^-1 (y - X beta)  +  penalty * columns of X

over the covariance V and the columns, both as ``kalman`` defines them. The parabola is always
a column: a trend that curves steadily can then stay stiff enough for a corner to show against it.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numba
import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.auto import kalman, tableau
from hybridcli.models.auto.kalman import (
    AT_ONCE,
    SHAPES,
    SLOPE,
    VAGUE,
    Noise,
    add_column,
    likelihoods,
    noise_in,
    norms,
    part,
    products,
    run_filter,
    smooth,
)
from hybridcli.models.auto.tableau import (
    Ints,
    Tableau,
    best_candidate,
    enter,
    leave,
    new_tableau,
    weakest_column,
)
from hybridcli.models.checksum import checksum
from hybridcli.models.jit import kernel

Found = tuple[Ints, Floats, Floats, Floats, Floats, float, float, tuple[int, ...]]
"""The columns, beta, its covariance, the trend, X beta, sigma, edf and V."""

_WHITE, _WANDERING = 0, 6
_ROUGHEST, _MOST_GROWTH, _MOST_SETTLING = -4, 5, 6
# Deviance that each departure must earn, so that a plain series is mostly called plain.
_SHAPE_COST, _GROWTH_COST, _SETTLING_COST = 1.0, 5.0, 3.0
# A change of slope fits about as well at several readings, so it has fewer chances to be luck.
# Only a lone one gets the discount: for several, it would favour a polygon over a curve.
_SLOPE_DISCOUNT = 3.0
_ROUNDING_STEP = 1.25
_MOST_COLUMNS, _MOST_TRIED, _MOST_NOISES = 150, 12, 1000

# What _tune tries: a change of stiffness, a new shape or -1, changes of growth and of settling.
# Correlated noise or a supple start explain what a supple trend does, so they also trade places.
_MOVES = np.array(
    [(by, -1, 0, 0) for by in (0, -1, 1)]
    + [(0, -1, by, 0) for by in (-1, 1, -2, 2)]
    + [(0, -1, 0, -1), (0, -1, 0, 1), (1, -1, 0, 2)]
    + [(by, shape, 0, 0) for shape in range(len(SHAPES)) for by in (0, 2)]
)
_NUDGES = len(_MOVES) - 2 * len(SHAPES)
"""The first moves, which are repeated until none helps. Each shape gets one try."""

# Each level of calls is optimised again with all below it, so the top levels are pasted in.
_pasted = numba.njit(inline="always")


class Objective(NamedTuple):
    y: Floats
    t: Floats
    quantum: float
    floor: float
    """The least sigma^2."""
    penalty: float
    stiffest: int


class Selection(NamedTuple):
    """The terms of one selection."""

    room: int
    """How many columns it may add."""
    known: float
    """If above zero, a sigma^2 that stands in for the estimate."""
    slopes: bool


class Model(NamedTuple):
    """A choice of columns and their generalised least squares fit."""

    columns: Ints
    beta: Floats
    inverse: Floats
    """(X' V^-1 X)^-1."""
    sse: float
    cost: float
    noise: Noise


@part
def _without_changes(objective: Objective, model: Model) -> Floats:
    rest = objective.y.copy()
    for a in range(len(model.columns)):
        add_column(rest, objective.t, model.columns[a], -model.beta[a])
    return rest


@part
def _deviance(logdet: float, sse: float, dof: int, noise: Noise, floor: float) -> float:
    variance = max(sse / dof, floor)
    extras = _SHAPE_COST * (noise.shape != _WHITE) + _GROWTH_COST * (noise.growth != 0)
    extras += _SETTLING_COST * (noise.settling != 0)
    return logdet + dof * math.log(variance) + sse / variance + extras


@part
def _tune(objective: Objective, model: Model) -> Noise:
    """Climb the restricted likelihood of V, given the model's columns."""
    n = len(objective.y)
    rest, free = _without_changes(objective, model), np.zeros(3 * n)
    for column in model.columns:
        free[column] = VAGUE
    dof = n - 1 - len(model.columns)  # The parabola is held at its estimate, not left free.
    best, lowest, move, stop = model.noise, np.inf, 0, len(_MOVES)
    tried, deviances, count = np.empty((_MOST_NOISES, 4), np.int64), np.empty(_MOST_NOISES), 0
    while move < stop and count + AT_ONCE < _MOST_NOISES:
        trial = _neighbour(best, move, objective.stiffest)
        place = _place(tried, count, trial)
        if place == count:  # Most moves fail, so the next few are worked out with this one.
            for later in range(move, stop):
                other = _neighbour(best, later, objective.stiffest)
                if count < place + AT_ONCE and _place(tried, count, other) == count:
                    count += 1
            found = likelihoods(rest, objective.t, tried[place:count], free)
            for row in range(place, count):
                logdet, sse = found[0, row - place], found[1, row - place]
                deviances[row] = _deviance(logdet, sse, dof, noise_in(tried, row), objective.floor)
        if deviances[place] < lowest - 0.01:
            best, lowest = trial, deviances[place]
            if move >= _NUDGES:
                stop = max(move, len(_MOVES)) + _NUDGES
        else:
            move += 1
    return best


@part
def _neighbour(noise: Noise, move: int, stiffest: int) -> Noise:
    row = move if move < len(_MOVES) else move % _NUDGES
    return Noise(
        min(max(noise.stiffness + _MOVES[row, 0], _ROUGHEST), stiffest),
        noise.shape if _MOVES[row, 1] < 0 else _MOVES[row, 1],
        min(max(noise.growth + _MOVES[row, 2], -_MOST_GROWTH), _MOST_GROWTH),
        min(max(noise.settling + _MOVES[row, 3], 0), _MOST_SETTLING),
    )


@part
def _place(tried: Ints, count: int, noise: Noise) -> int:
    """The row of ``noise`` among the first ``count``, or else the next, where it is written."""
    tried[count, 0], tried[count, 1], tried[count, 2], tried[count, 3] = noise
    for row in range(count):
        same = tried[row, 1] == noise[1] and tried[row, 0] == noise[0]
        if same and tried[row, 2] == noise[2] and tried[row, 3] == noise[3]:
            return row
    return count


@part
def _bring_in(table: Tableau, column: int, t: Floats, gains: Floats) -> float:
    x = np.zeros(len(t))
    add_column(x, t, column, 1.0)
    return enter(table, column, products(x, t, gains))


@part
def _next_move(table: Tableau, objective: Objective, sse: float, known: float) -> tuple[int, int]:
    """The place of the column to drop and the column to add, each -1 for none."""
    rounding, least_gain = (
        _ROUNDING_STEP * objective.quantum,
        objective.penalty * max(known, objective.floor),
    )
    ratio = 0.0 if known else math.expm1(objective.penalty / (len(objective.y) - 3))
    to_stay, to_enter = max(sse * ratio, least_gain), max(sse * ratio / (1.0 + ratio), least_gain)
    leaving, gain = weakest_column(table, rounding)
    if gain < to_stay:
        return leaving, -1
    # Place 0 is the parabola's, which stays, so that turn is for adding without dropping.
    for a in range(int(table.chosen[0] == len(table.columns)), table.chosen[0]):
        gain = table.beta[a] ** 2 / table.inverse[a, a] if a else to_enter
        leaving = a if a else -1
        entering = best_candidate(table, leaving, rounding, gain * (1 + 1e-9) + 1e-4 * to_enter)
        if entering >= 0:
            return leaving, entering
    return -1, -1


@part
def _select(objective: Objective, noise: Noise, start: Ints, terms: Selection) -> Model:
    """Drop, add and move columns until no single move lowers the cost."""
    n, t = len(objective.y), objective.t
    gains = np.empty((n, 7))
    logdet, sse = run_filter(objective.y, t, noise, gains)
    room = 1 + min(max((n - 4) // 3, 1), len(start) + terms.room, _MOST_COLUMNS)
    score, norm = products(objective.y, t, gains)[: 3 * n], norms(t, gains)[: 3 * n]
    table = new_tableau(score, norm, room, terms.slopes)
    sse -= _bring_in(table, SLOPE * n, t, gains)
    for column in start:
        if table.norm[column] > table.least[column]:
            sse -= _bring_in(table, column, t, gains)
    for _ in range(4 * room + 8):
        leaving, entering = _next_move(table, objective, sse, terms.known)
        if leaving < 0 and entering < 0:
            break
        if leaving >= 0:
            sse += leave(table, leaving)
        if entering >= 0:
            sse -= _bring_in(table, entering, t, gains)
    k, sse, bends = table.chosen[0], max(sse, 0.0), 0
    for a in range(1, k):
        bends += table.columns[a] >= SLOPE * n
    cost = _deviance(logdet, sse, n - 2, noise, objective.floor)
    cost += objective.penalty * k - _SLOPE_DISCOUNT * (bends == 1)
    return Model(table.columns[:k], table.beta[:k], table.inverse, sse, cost, noise)


@part
def _same_columns(one: Model, other: Model) -> bool:
    shared = 0
    for a in one.columns:
        for b in other.columns:
            shared += a == b
    return shared == len(one.columns) == len(other.columns)


@part
def _settle(objective: Objective, model: Model) -> Model:
    """Fit V to the columns and the columns to V, until they agree."""
    for _ in range(5):
        previous, model = (
            model,
            _select(
                objective,
                _tune(objective, model),
                model.columns,
                Selection(2 * _MOST_TRIED, 0.0, True),
            ),
        )
        if _same_columns(previous, model):
            break
    return model


@part
def _calm_variance(y: Floats, t: Floats) -> float:
    """The variance of a reading about the line through its neighbours, outliers left out."""
    limit, variance = np.inf, 0.0
    for _ in range(12):
        total, count = 0.0, 0
        for i in range(1, len(y) - 1):
            share = (t[i] - t[i - 1]) / (t[i + 1] - t[i - 1])
            square = (y[i] - y[i - 1] - share * (y[i + 1] - y[i - 1])) ** 2
            if square <= limit:
                total, count = total + square, count + 1
        if total / count == variance:
            break
        variance = total / count
        limit = 9.0 * variance
    return variance


@_pasted
def _search(objective: Objective) -> Model:
    # Large changes would pass for noise if V were fitted first. So the first look takes the noise
    # for a random walk, under which only plain jumps stand out, and its size from the calm parts.
    calm = max(_calm_variance(objective.y, objective.t), objective.floor)
    walk = 2.0 * calm / (1.0 - SHAPES[_WANDERING, 0] ** 2)
    best = _select(
        objective,
        Noise(6, _WANDERING, 0, 0),
        np.empty(0, np.int64),
        Selection(_MOST_COLUMNS, walk, False),
    )
    best = _settle(objective, best)
    # Small changes hide in a supple trend or in correlated noise: look again without each.
    for attempt in range(3):
        stiffness, shape, growth, _ = best.noise
        bold, known = Noise(objective.stiffest, _WHITE, growth, 0), 0.0
        if attempt == 0:
            bold = Noise(min(stiffness + 3, objective.stiffest), shape, growth, 0)
        elif attempt == 2:
            # A large change that takes several readings passes for both. It leaves a wild sigma.
            if best.sse < 4.0 * calm * len(objective.y) and stiffness > 2:
                break
            known = calm
        rival = _select(objective, bold, best.columns, Selection(_MOST_TRIED, known, True))
        if not _same_columns(rival, best):
            rival = _settle(objective, rival)
            if rival.cost < best.cost:
                best = rival
    return best


@_pasted
def _fit(y: Floats, t: Floats, quantum: float, penalty: float) -> Found:
    n, span = len(y), 0.0
    for i in range(n):
        span = max(span, abs(y[i] - y[0]))
    span = span if span > 0.0 else 1.0
    scaled = np.empty(n)
    for i in range(n):
        scaled[i] = (y[i] - y[0]) / span
    # Below a millionth of the span, a residual is the arithmetic's and not the data's.
    floor = max((quantum / span) ** 2 / 12, 1e-12)
    # A trend that could not bend within a twentieth of the series would be drawn as a polygon.
    stiffest = max(int(2 * math.log2(n / 20) + 0.5), 5)
    objective = Objective(scaled, t, quantum / span, floor, penalty, stiffest)
    model = _search(objective)
    k = len(model.columns) - 1
    rest = _without_changes(objective, model)
    trend, trace = smooth(rest, t, model.noise)
    rough, beta, covariance = np.empty(n), np.empty(k), np.empty((k, k))
    add_column(trend, t, model.columns[0], model.beta[0])
    add_column(rest, t, model.columns[0], model.beta[0])
    for i in range(n):
        trend[i], rough[i] = y[0] + span * trend[i], span * (scaled[i] - rest[i])
    variance = model.sse / (n - 3 - k)
    for a in range(k):
        beta[a] = span * model.beta[a + 1]
        for b in range(k):
            covariance[a, b] = (
                span * span * max(variance, objective.floor) * model.inverse[a + 1, b + 1]
            )
    stiffness, shape, growth, settling = model.noise
    sigma = span * math.sqrt(variance)
    return (
        model.columns[1:],
        beta,
        covariance,
        trend,
        rough,
        sigma,
        trace + k + 1,
        (stiffness, shape, growth, settling),
    )


def _compile_search(sources: int) -> Callable[[Floats, Floats, Ints, Floats, float], list[Found]]:
    @kernel()
    def search_all(y: Floats, t: Floats, ends: Ints, quanta: Floats, penalty: float) -> list[Found]:
        _, found, start = sources, [], 0
        for i in range(len(ends)):
            found.append(_fit(y[start : ends[i]], t[start : ends[i]], quanta[i], penalty))
            start = ends[i]
        return found

    return search_all


_search_all = _compile_search(checksum(kalman, tableau))


def search(series: Sequence[tuple[Floats, Floats, float]], penalty: float) -> list[Found]:
    """Fit each of the ``series``: at least 5 readings, their times, and what they were rounded to.

    They go in one call, so that threads seldom wait for the GIL.
    """
    y, t, quanta = zip(*series, strict=True)
    ends = np.cumsum([len(one) for one in y])
    return _search_all(np.concatenate(y), np.concatenate(t), ends, np.array(quanta), penalty)
