"""The compiled search behind ``auto``. The kernels call each other, so they share this file.

    y = trend + X beta + noise

The trend is an integrated Wiener process whose slope gains a variance of ``q`` per unit of time,
which makes its estimate a smoothing spline with ``omega = 1 / q``. The noise is part white, part
AR(1), and may grow along the series. With V the covariance of the two over sigma^2, the search
minimises

    log det V  +  (n - 2) log (y - X beta)' V^-1 (y - X beta)  +  penalty * columns of X

over V and over the columns. Column ``kind * n + i`` is a step into reading i, a spike at i or a
change of slope at i. A change of slope at reading 0 would be part of the line, so that number goes
to a parabola, which is always the first column: a trend that curves steadily can then stay stiff
enough for a corner to show against it.

A Kalman filter on (level, slope, AR noise) applies V^-1 in O(n), and its backward pass gives the
products with all 3n columns at once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridcli.models.jit import kernel
from hybridcli.models.result import Floats

Ints = NDArray[np.int64]

STEP, SPIKE, SLOPE = 0, 1, 2

SHAPES = np.array(
    [
        (0.0, 0.0),
        (0.25, 1.0),
        (0.45, 1.0),
        (0.6, 1.0),
        (0.72, 1.0),
        (0.83, 1.0),
        (0.95, 1.0),
        (0.85, 0.3),
        (0.85, 0.6),
        (0.93, 0.85),
    ]
)
"""The kinds of noise: the AR(1) part's correlation, and its share of the variance."""

VAGUE = 1e8
"""A prior variance, over sigma^2, that leaves a quantity to the data."""

_WHITE, _WANDERING = 0, 6
_ROUGHEST, _MOST_GROWTH, _MOST_SETTLING = -4, 5, 6
# Deviance that each departure must earn, so that a plain series is mostly called plain.
_SHAPE_COST, _GROWTH_COST, _SETTLING_COST = 1.0, 5.0, 3.0
# A change of slope fits about as well at several readings, so it has fewer chances to be luck.
# Only a lone one gets the discount: for several, it would favour a polygon over a curve.
_SLOPE_DISCOUNT = 3.0
_ROUNDING_STEP = 1.25
_COLLINEAR = 1e-8
_MOST_COLUMNS, _MOST_TRIED, _FARTHEST_MOVE = 150, 12, 20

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

_inner = kernel(no_cpython_wrapper=True, no_cfunc_wrapper=True, fastmath={"contract"})


class Noise(NamedTuple):
    """V, as a point on a grid."""

    stiffness: int
    """``omega`` is 4 to this power."""
    shape: int
    """A row of ``SHAPES``."""
    growth: int
    """The last reading's variance over the first one's is 3 to this power."""
    settling: int
    """``q`` starts 16 to this power higher, and loses a factor in each 20th of the series."""


class Problem(NamedTuple):
    y: Floats
    t: Floats
    quantum: float
    floor: float
    """The least sigma^2."""
    penalty: float
    stiffest: int


class Model(NamedTuple):
    """A choice of columns and their generalised least squares fit."""

    columns: Ints
    beta: Floats
    inverse: Floats
    """(X' V^-1 X)^-1."""
    sse: float
    cost: float
    noise: Noise


@_inner
def _filter(y: Floats, t: Floats, noise: Noise, free: Floats, gains: Floats) -> tuple[float, float]:
    """log det V and y' V^-1 y, with the variances ``free`` given to the columns.

    Row i of ``gains`` gets the three gains, the innovation's precision, the AR part's decay and
    new variance, and the white variance.
    """
    n = len(y)
    rho, share = SHAPES[noise.shape, 0], SHAPES[noise.shape, 1]
    q = math.exp(-math.log(4.0) * noise.stiffness)
    grow = math.exp(math.log(3.0) * noise.growth / (n - 1))
    w = math.exp(-0.5 * math.log(3.0) * noise.growth)
    supple = math.exp(math.log(16.0) * noise.settling) - 1.0
    settle = math.exp(-math.log(16.0) * 20 / n)
    level, slope, ar = y[0], 0.0, 0.0
    p00, p01, p02, p11, p12, p22 = VAGUE, 0.0, 0.0, VAGUE, 0.0, 0.0
    logdet, product, sse = 0.0, 1.0, 0.0
    for i in range(n):
        h = t[i] - t[i - 1] if i else 0.0
        phi = 0.0 if i == 0 else rho if h < 1.5 else rho**h
        fresh, white = share * w * (1.0 - phi * phi), (1.0 - share) * w
        drift = q * (1.0 + supple) * w * h
        level, ar = level + h * slope, phi * ar
        p00 += h * (2.0 * p01 + h * p11) + (drift * h * h * (1 / 3) + free[STEP * n + i])
        p01 += h * p11 + drift * h * 0.5
        p11 += drift + free[SLOPE * n + i]
        p02, p12, p22 = phi * (p02 + h * p12), phi * p12, phi * phi * p22 + fresh
        m0, m1, m2 = p00 + p02, p01 + p12, p02 + p22
        variance = m0 + m2 + (white + free[SPIKE * n + i])
        precision = 1.0 / variance
        k0, k1, k2 = m0 * precision, m1 * precision, m2 * precision
        v = y[i] - level - ar
        level, slope, ar = level + k0 * v, slope + k1 * v, ar + k2 * v
        p00, p01, p02 = p00 - k0 * m0, p01 - k0 * m1, p02 - k0 * m2
        p11, p12, p22 = p11 - k1 * m1, p12 - k1 * m2, p22 - k2 * m2
        gains[i, 0], gains[i, 1], gains[i, 2], gains[i, 3] = k0, k1, k2, precision
        gains[i, 4], gains[i, 5], gains[i, 6] = phi, fresh, white
        sse += v * v * precision
        product *= variance
        if not 1e-100 < product < 1e100:  # A logarithm per reading would double the time.
            logdet, product = logdet + math.log(product), 1.0
        w, supple = w * grow, supple * settle
    return logdet + math.log(product), sse


@_inner
def _products(x: Floats, t: Floats, gains: Floats) -> Floats:
    """c' V^-1 x for each of the 3n columns c, and then for a shock to the AR part."""
    n = len(x)
    out = np.empty(4 * n)
    level, slope, ar = x[0], 0.0, 0.0
    for i in range(n):
        if i:
            level, ar = level + (t[i] - t[i - 1]) * slope, gains[i, 4] * ar
        v = x[i] - level - ar
        level, slope, ar = level + gains[i, 0] * v, slope + gains[i, 1] * v, ar + gains[i, 2] * v
        out[i] = v * gains[i, 3]
    r0, r1, r2, parabola = 0.0, 0.0, 0.0, 0.0
    for i in range(n - 1, -1, -1):
        u = out[i] - gains[i, 0] * r0 - gains[i, 1] * r1 - gains[i, 2] * r2
        r0, r2 = r0 + u, r2 + u
        out[STEP * n + i], out[SPIKE * n + i], out[SLOPE * n + i], out[3 * n + i] = r0, u, r1, r2
        if i:
            h = t[i] - t[i - 1]
            parabola += h * (r1 + 0.5 * h * r0)
            r1, r2 = r1 + h * r0, gains[i, 4] * r2
    out[SLOPE * n] = parabola
    return out


@_inner
def _norms(t: Floats, gains: Floats) -> Floats:
    """c' V^-1 c, in the order of :func:`_products`."""
    n = len(t)
    out = np.empty(4 * n)
    n00 = n01 = n02 = n11 = n12 = n22 = 0.0
    for i in range(n - 1, -1, -1):
        k0, k1, k2, phi = gains[i, 0], gains[i, 1], gains[i, 2], gains[i, 4]
        m0 = n00 * k0 + n01 * k1 + n02 * k2
        m1 = n01 * k0 + n11 * k1 + n12 * k2
        m2 = n02 * k0 + n12 * k1 + n22 * k2
        d = gains[i, 3] + k0 * m0 + k1 * m1 + k2 * m2
        n00, n01, n02 = n00 + d - 2.0 * m0, n01 - m1, n02 + d - m0 - m2
        n12, n22 = n12 - m1, n22 + d - 2.0 * m2
        out[STEP * n + i], out[SPIKE * n + i], out[SLOPE * n + i], out[3 * n + i] = n00, d, n11, n22
        h = t[i] - t[i - 1] if i else 0.0
        n11, n01 = n11 + h * (2.0 * n01 + h * n00), n01 + h * n00
        n12, n02, n22 = phi * (n12 + h * n02), phi * n02, phi * phi * n22
    return out


@_inner
def _add_column(x: Floats, t: Floats, column: int, size: float) -> None:
    kind, at = column // len(t), column % len(t)
    for i in range(at, at + 1 if kind == SPIKE else len(t)):
        since = t[i] - t[at]
        x[i] += size * (1.0 if kind != SLOPE else since if at else 0.5 * since * since)


@_inner
def _without_changes(problem: Problem, model: Model) -> Floats:
    rest = problem.y.copy()
    for a in range(len(model.columns)):
        _add_column(rest, problem.t, model.columns[a], -model.beta[a])
    return rest


@_inner
def _deviance(logdet: float, sse: float, dof: int, noise: Noise, floor: float) -> float:
    variance = max(sse / dof, floor)
    extras = _SHAPE_COST * (noise.shape != _WHITE) + _GROWTH_COST * (noise.growth != 0)
    extras += _SETTLING_COST * (noise.settling != 0)
    return logdet + dof * math.log(variance) + sse / variance + extras


@_inner
def _tune(problem: Problem, model: Model) -> Noise:
    """Climb the restricted likelihood of V, given the model's columns."""
    n = len(problem.y)
    rest, free, gains = _without_changes(problem, model), np.zeros(3 * n), np.empty((n, 7))
    for column in model.columns:
        free[column] = VAGUE
    best, lowest = model.noise, np.inf
    previous, move, last_gain = best, 0, 0
    while move < max(len(_MOVES), last_gain + _NUDGES):
        trial = _neighbour(best, move if move < len(_MOVES) else move % _NUDGES, problem.stiffest)
        if move == 0 or not (_same_noise(trial, best) or _same_noise(trial, previous)):
            previous = trial
            logdet, sse = _filter(rest, problem.t, trial, free, gains)
            deviance = _deviance(logdet, sse, n - 2 - len(model.columns), trial, problem.floor)
            if deviance < lowest - 0.01:
                best, lowest, last_gain = (
                    trial,
                    deviance,
                    max(move, len(_MOVES) * (move >= _NUDGES)),
                )
                if move:
                    continue
        move += 1
    return best


@_inner
def _neighbour(noise: Noise, move: int, stiffest: int) -> Noise:
    return Noise(
        min(max(noise.stiffness + _MOVES[move, 0], _ROUGHEST), stiffest),
        noise.shape if _MOVES[move, 1] < 0 else _MOVES[move, 1],
        min(max(noise.growth + _MOVES[move, 2], -_MOST_GROWTH), _MOST_GROWTH),
        min(max(noise.settling + _MOVES[move, 3], 0), _MOST_SETTLING),
    )


@_inner
def _same_noise(one: Noise, other: Noise) -> bool:
    return one[0] == other[0] and one[1] == other[1] and one[2] == other[2] and one[3] == other[3]


class Tableau(NamedTuple):
    """A regression on the first k ``columns``, swept so that one enters or leaves in O(nk)."""

    columns: Ints
    beta: Floats
    inverse: Floats
    loadings: Floats
    """Each candidate's coefficients on the chosen columns."""
    score: Floats
    """Each candidate's product with the residuals."""
    norm: Floats
    """Each candidate's squared length, apart from the chosen columns."""
    least: Floats
    """The norm at or below which a candidate may not enter."""


@_inner
def _enter(table: Tableau, k: int, column: int, t: Floats, gains: Floats) -> float:
    """Add a column to the k chosen. Returns the fall in the sum of squares."""
    columns, beta, inverse, loadings, score, norm, _ = table
    x = np.zeros(len(t))
    _add_column(x, t, column, 1.0)
    cross = _products(x, t, gains)
    for a in range(k):
        inverse[k, a] = cross[columns[a]]
    for a in range(k):
        overlap = inverse[k, a]
        for j in range(len(score)):
            cross[j] -= overlap * loadings[a, j]
    variance = 1.0 / (norm[column] if k else cross[column])
    columns[k], beta[k], inverse[k, k] = column, score[column] * variance, variance
    size = beta[k]
    for j in range(len(score)):
        loadings[k, j] = cross[j] * variance
        score[j] -= cross[j] * size
        norm[j] -= cross[j] * cross[j] * variance
    for a in range(k):
        inverse[a, k] = inverse[k, a] = -loadings[a, column] * variance
    _eliminate(table, k + 1, k, 1.0)
    return size * size / variance


@_inner
def _leave(table: Tableau, k: int, a: int) -> float:
    """Drop the a-th of k columns. Returns the rise in the sum of squares."""
    columns, beta, inverse, loadings, score, norm, _ = table
    size, precision, last = beta[a], 1.0 / inverse[a, a], k - 1
    _eliminate(table, k, a, -1.0)
    for j in range(len(score)):
        score[j] += loadings[a, j] * size * precision
        norm[j] += loadings[a, j] * loadings[a, j] * precision
        loadings[a, j] = loadings[last, j]
    columns[a], beta[a] = columns[last], beta[last]
    for b in range(k):
        inverse[a, b] = inverse[last, b]
    for b in range(k):
        inverse[b, a] = inverse[b, last]
    return size * size * precision


@_inner
def _eliminate(table: Tableau, k: int, a: int, sign: float) -> None:
    """Pass the a-th column's entry (+1) or exit (-1) on to the other chosen columns."""
    _, beta, inverse, loadings, score, _, _ = table
    for b in range(k):
        if b != a:
            factor = sign * inverse[a, b] / inverse[a, a]
            beta[b] += factor * beta[a]
            for c in range(k):
                if c != a:
                    inverse[b, c] += factor * inverse[a, c]
            for j in range(len(score)):
                loadings[b, j] += factor * loadings[a, j]


@_inner
def _best(table: Tableau, instead_of: int, rounding: float, to_beat: float) -> int:
    """The candidate that gains most and more than ``to_beat``, or -1.

    ``instead_of`` is the chosen column that it would replace, and must lie near, or -1.
    """
    columns, beta, inverse, loadings, score, norm, least = table
    n = len(score) // 3
    best, first, stop, size, precision = -1, 0, n, 0.0, 0.0
    if instead_of >= 0:
        at = columns[instead_of] % n
        first, stop = max(at - _FARTHEST_MOVE, 0), min(at + _FARTHEST_MOVE + 1, n)
        size, precision = beta[instead_of], 1.0 / inverse[instead_of, instead_of]
    for kind in range(3):
        for j in range(kind * n + first, kind * n + stop):
            s, d = score[j], norm[j]
            if instead_of >= 0:
                share = loadings[instead_of, j] * precision
                s, d = s + share * size, d + share * loadings[instead_of, j]
            if s * s > to_beat * d and d > least[j] and (kind == SLOPE or abs(s) > rounding * d):
                best, to_beat = j, s * s / d
    return best


@_inner
def _weakest(table: Tableau, k: int, rounding: float) -> tuple[int, float]:
    """The chosen column that gains least, and its gain. A mere step of rounding gains nothing."""
    weakest, lowest = -1, np.inf
    for a in range(1, k):
        gain = table.beta[a] ** 2 / table.inverse[a, a]
        if table.columns[a] < len(table.score) // 3 * SLOPE and abs(table.beta[a]) <= rounding:
            gain = 0.0
        if gain < lowest:
            weakest, lowest = a, gain
    return weakest, lowest


@_inner
def _tableau(problem: Problem, gains: Floats, room: int, slopes: bool) -> Tableau:
    n = len(problem.y)
    room = 1 + min(max((n - 4) // 3, 1), room, _MOST_COLUMNS)
    norm = _norms(problem.t, gains)[: 3 * n]
    least = np.empty(3 * n)
    for j in range(3 * n):
        kind, i = j // n, j % n
        # At the ends a spike or a change of slope is a step by another name.
        first, last = (1, n - 1) if kind == STEP else (1, n - 2) if kind == SPIKE else (3, n - 4)
        allowed = first <= i <= last and (slopes or kind != SLOPE)
        least[j] = _COLLINEAR * max(norm[j], 1e-3) if allowed else np.inf
    score = _products(problem.y, problem.t, gains)[: 3 * n]
    columns, inverse = np.empty(room, np.int64), np.empty((room, room))
    return Tableau(columns, np.empty(room), inverse, np.empty((room, 3 * n)), score, norm, least)


@_inner
def _select(
    problem: Problem, noise: Noise, start: Ints, known: float, room: int, slopes: bool
) -> Model:
    """Drop, add and move columns until no single move lowers the cost.

    A ``known`` sigma^2 above zero stands in for the estimate. At most ``room`` columns are added.
    """
    n, t, rounding = len(problem.y), problem.t, _ROUNDING_STEP * problem.quantum
    gains = np.empty((n, 7))
    logdet, sse = _filter(problem.y, t, noise, np.zeros(3 * n), gains)
    table, k = _tableau(problem, gains, len(start) + room, slopes), 1
    sse -= _enter(table, 0, SLOPE * n, t, gains)
    for column in start:
        if table.norm[column] > table.least[column]:
            sse, k = sse - _enter(table, k, column, t, gains), k + 1
    ratio = math.expm1(problem.penalty / (n - 3))
    for _ in range(4 * len(table.columns) + 8):
        least_gain = problem.penalty * max(known, problem.floor)
        worth = least_gain if known else max(sse * ratio, least_gain)
        leaving, gain = _weakest(table, k, rounding)
        entering = -1
        if gain >= worth:
            leaving = -1
            if k < len(table.columns):
                worth = least_gain if known else max(sse * ratio / (1.0 + ratio), least_gain)
                entering = _best(table, leaving, rounding, worth * 1.0001)
            while entering < 0 and max(leaving, 0) < k - 1:
                leaving = max(leaving, 0) + 1
                gain = table.beta[leaving] ** 2 / table.inverse[leaving, leaving]
                entering = _best(table, leaving, rounding, gain * (1 + 1e-9) + 1e-4 * worth)
            if entering < 0:
                break
        if leaving >= 0:
            sse, k = sse + _leave(table, k, leaving), k - 1
        if entering >= 0:
            sse, k = sse - _enter(table, k, entering, t, gains), k + 1
    sse = max(sse, 0.0)
    cost = _deviance(logdet, sse, n - 2, noise, problem.floor)
    bends = 0
    for a in range(1, k):
        bends += table.columns[a] >= SLOPE * n
    cost += problem.penalty * k - _SLOPE_DISCOUNT * (bends == 1)
    return Model(table.columns[:k], table.beta[:k], table.inverse, sse, cost, noise)


@_inner
def _same_columns(one: Model, other: Model) -> bool:
    shared = 0
    for a in one.columns:
        for b in other.columns:
            shared += a == b
    return shared == len(one.columns) == len(other.columns)


@_inner
def _settle(problem: Problem, model: Model) -> Model:
    """Fit V to the columns and the columns to V, until they agree."""
    for _ in range(5):
        previous, model = (
            model,
            _select(problem, _tune(problem, model), model.columns, 0.0, 2 * _MOST_TRIED, True),
        )
        if _same_columns(previous, model):
            break
    return model


@_inner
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


@_inner
def _search(problem: Problem) -> Model:
    # Large changes would pass for noise if V were fitted first. So the first look takes the noise
    # for a random walk, under which only plain jumps stand out, and its size from the calm parts.
    calm = max(_calm_variance(problem.y, problem.t), problem.floor)
    walk = 2.0 * calm / (1.0 - SHAPES[_WANDERING, 0] ** 2)
    best = _select(
        problem, Noise(6, _WANDERING, 0, 0), np.empty(0, np.int64), walk, _MOST_COLUMNS, False
    )
    best = _settle(problem, best)
    # Small changes hide in a supple trend or in correlated noise: look again without each.
    for attempt in range(3):
        stiffness, shape, growth, _ = best.noise
        bold, known = Noise(problem.stiffest, _WHITE, growth, 0), 0.0
        if attempt == 0:
            bold = Noise(min(stiffness + 3, problem.stiffest), shape, growth, 0)
        elif attempt == 2:
            # A large change that takes several readings passes for both. It leaves a wild sigma.
            if best.sse < 4.0 * calm * len(problem.y) and stiffness > 2:
                break
            known = calm
        rival = _select(problem, bold, best.columns, known, _MOST_TRIED, True)
        if not _same_columns(rival, best):
            rival = _settle(problem, rival)
            if rival.cost < best.cost:
                best = rival
    return best


@_inner
def _smooth(rest: Floats, t: Floats, noise: Noise) -> tuple[Floats, float]:
    """The trend in a series that has no changes left, and the smoother's trace."""
    n = len(rest)
    gains = np.empty((n, 7))
    _filter(rest, t, noise, np.zeros(3 * n), gains)
    products, norms = _products(rest, t, gains), _norms(t, gains)
    trend, ar, trace = np.empty(n), 0.0, float(n)
    for i in range(n):
        ar = gains[i, 4] * ar + gains[i, 5] * products[3 * n + i]
        trend[i] = rest[i] - ar - gains[i, 6] * products[SPIKE * n + i]
        trace -= gains[i, 5] * norms[3 * n + i] + gains[i, 6] * norms[SPIKE * n + i]
    return trend, trace


@kernel()
def search(
    y: Floats, t: Floats, quantum: float, penalty: float
) -> tuple[Ints, Floats, Floats, Floats, Floats, float, float, tuple[int, ...]]:
    """Columns, beta, its covariance, trend, X beta, sigma, edf and V. Needs 5 readings."""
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
    problem = Problem(scaled, t, quantum / span, floor, penalty, stiffest)
    model = _search(problem)
    k = len(model.columns) - 1
    rest = _without_changes(problem, model)
    trend, trace = _smooth(rest, t, model.noise)
    rough, beta, covariance = np.empty(n), np.empty(k), np.empty((k, k))
    _add_column(trend, t, model.columns[0], model.beta[0])
    _add_column(rest, t, model.columns[0], model.beta[0])
    for i in range(n):
        trend[i], rough[i] = y[0] + span * trend[i], span * (scaled[i] - rest[i])
    variance = model.sse / (n - 3 - k)
    for a in range(k):
        beta[a] = span * model.beta[a + 1]
        for b in range(k):
            covariance[a, b] = (
                span * span * max(variance, problem.floor) * model.inverse[a + 1, b + 1]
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


@kernel()
def resolution(y: Floats) -> float:
    """The unit that the readings were rounded to, or 0 if that does not show."""
    least = np.inf
    for i in range(1, len(y)):
        if y[i] != y[i - 1]:
            least = min(least, abs(y[i] - y[i - 1]))
    single = 0
    for i in range(1, len(y)):
        units = abs(y[i] - y[i - 1]) / least
        if units < 8.0 and abs(units - np.rint(units)) > 0.2:
            return 0.0
        single += 0.5 < units < 1.5
    # A few equal steps in a series without noise are steps.
    return least if single >= 5 else 0.0
