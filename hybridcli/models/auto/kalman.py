"""The covariance V of ``auto``'s trend and noise, over sigma^2, and products with V^-1 in O(n).

The trend is an integrated Wiener process whose slope gains a variance of ``q`` per unit of time,
which makes its estimate a smoothing spline with ``omega = 1 / q``. The noise is part white, part
AR(1), and may grow along the series. A Kalman filter on (level, slope, AR noise) applies V^-1,
and its backward pass gives the products with all 3n candidate columns at once.

Column ``kind * n + i`` is a step into reading i, a spike at i or a change of slope at i. A change
of slope at reading 0 would be part of the trend's line, so that number goes to a parabola.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from hybridcli.arrays import Floats, Ints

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

_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "fastmath": {"contract"}}
part = numba.njit(error_model="numpy", **_INNER)
"""Marks a function that only ``auto``'s search calls. It is cached with the search."""
_inlined = numba.njit(error_model="numpy", forceinline=True, **_INNER)

AT_ONCE = 8
"""The most filters that :func:`likelihoods` runs side by side."""
_PHI, _RHO, _SHARE, _Q, _W, _GROW, _SUPPLE, _PRODUCT, _LOGDET, _SSE = range(9, 19)
"""What each of those keeps after its ``State``."""
_GAP = 1.5
"""A shorter interval counts as one step of the AR part."""

State = tuple[float, ...]
"""The level, the slope and the AR part, and then the upper triangle of their covariance."""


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


@part
def noise_in(noises: Ints, row: int) -> Noise:
    return Noise(noises[row, 0], noises[row, 1], noises[row, 2], noises[row, 3])


@part
def _pace(noise: Noise, n: int) -> tuple[float, float, float, float]:
    """``q``, the first reading's variance and its growth to each next, and the extra suppleness."""
    q = math.exp(-math.log(4.0) * noise.stiffness)
    w = math.exp(-0.5 * math.log(3.0) * noise.growth)
    grow = math.exp(math.log(3.0) * noise.growth / (n - 1))
    return q, w, grow, math.exp(math.log(16.0) * noise.settling) - 1.0


@_inlined
def _observe(
    state: State, y: float, h: float, phi: float, shocks: tuple[float, ...]
) -> tuple[State, tuple[float, float, float, float], float, float]:
    """Take in the reading ``y``, a time ``h`` later: the new state, the three gains and the
    precision, and the innovation and its variance.

    ``shocks`` are the variances of the slope's drift, a step, a bend, the AR part and the reading.
    """
    level, slope, ar, p00, p01, p02, p11, p12, p22 = state
    drift, step, bend, fresh, white = shocks
    level, ar = level + h * slope, phi * ar
    p00 += h * (2.0 * p01 + h * p11) + (drift * h * h * (1 / 3) + step)
    p01 += h * p11 + drift * h * 0.5
    p11 += drift + bend
    p02, p12, p22 = phi * (p02 + h * p12), phi * p12, phi * phi * p22 + fresh
    m0, m1, m2 = p00 + p02, p01 + p12, p02 + p22
    variance = m0 + m2 + white
    precision = 1.0 / variance
    k0, k1, k2 = m0 * precision, m1 * precision, m2 * precision
    v = y - level - ar
    level, slope, ar = level + k0 * v, slope + k1 * v, ar + k2 * v
    p00, p01, p02 = p00 - k0 * m0, p01 - k0 * m1, p02 - k0 * m2
    p11, p12, p22 = p11 - k1 * m1, p12 - k1 * m2, p22 - k2 * m2
    return (level, slope, ar, p00, p01, p02, p11, p12, p22), (k0, k1, k2, precision), v, variance


@part
def run_filter(y: Floats, t: Floats, noise: Noise, gains: Floats) -> tuple[float, float]:
    """log det V and y' V^-1 y.

    Row i of ``gains`` gets the three gains, the innovation's precision, the AR part's decay and
    new variance, and the white variance.
    """
    n = len(y)
    rho, share = SHAPES[noise.shape, 0], SHAPES[noise.shape, 1]
    q, w, grow, supple = _pace(noise, n)
    settle = math.exp(-math.log(16.0) * 20 / n)
    state = y[0], 0.0, 0.0, VAGUE, 0.0, 0.0, VAGUE, 0.0, 0.0
    logdet, product, sse = 0.0, 1.0, 0.0
    for i in range(n):
        h = t[i] - t[i - 1] if i else 0.0
        phi = 0.0 if i == 0 else rho if h < _GAP else rho**h
        fresh, white = share * w * (1.0 - phi * phi), (1.0 - share) * w
        shocks = q * (1.0 + supple) * w * h, 0.0, 0.0, fresh, white
        state, found, v, variance = _observe(state, y[i], h, phi, shocks)
        gains[i, 0], gains[i, 1], gains[i, 2], gains[i, 3] = found
        gains[i, 4], gains[i, 5], gains[i, 6] = phi, fresh, white
        sse += v * v * found[3]
        product *= variance
        if not 1e-100 < product < 1e100:  # A logarithm per reading would double the time.
            logdet, product = logdet + math.log(product), 1.0
        w, supple = w * grow, supple * settle
    return logdet + math.log(product), sse


@part
def likelihoods(y: Floats, t: Floats, noises: Ints, free: Floats) -> Floats:
    """Rows of log det V and y' V^-1 y for up to ``AT_ONCE`` rows of ``noises``, with the variances
    ``free`` given to the columns.

    One filter mostly waits for its own last step, so several side by side take little longer.
    """
    n, count = len(y), len(noises)
    # A column for each filter. With rows of a constant length, the compiler vectorises over them.
    s = np.zeros((19, AT_ONCE))
    for k in range(AT_ONCE):
        noise = noise_in(noises, min(k, count - 1))
        s[0, k], s[3, k], s[6, k], s[_PRODUCT, k] = y[0], VAGUE, VAGUE, 1.0
        s[_RHO, k], s[_SHARE, k] = SHAPES[noise.shape, 0], SHAPES[noise.shape, 1]
        s[_Q, k], s[_W, k], s[_GROW, k], s[_SUPPLE, k] = _pace(noise, n)
    settle, h = math.exp(-math.log(16.0) * 20 / n), 0.0
    for i in range(n):
        was_plain, h = i > 1 and h < _GAP, t[i] - t[i - 1] if i else 0.0
        if i and not (was_plain and h < _GAP):
            for k in range(count):
                if k and s[_RHO, k] == s[_RHO, k - 1]:  # A power takes as long as a step.
                    s[_PHI, k] = s[_PHI, k - 1]
                else:
                    s[_PHI, k] = s[_RHO, k] if h < _GAP else s[_RHO, k] ** h
        reading = y[i]
        step, spike, bend = free[STEP * n + i], free[SPIKE * n + i], free[SLOPE * n + i]
        for k in range((count + 3) // 4 * 4):  # Whole vectors: the spare filters are ignored.
            phi, share, w = s[_PHI, k], s[_SHARE, k], s[_W, k]
            fresh, white = share * w * (1.0 - phi * phi), (1.0 - share) * w + spike
            shocks = s[_Q, k] * (1.0 + s[_SUPPLE, k]) * w * h, step, bend, fresh, white
            state = s[0, k], s[1, k], s[2, k], s[3, k], s[4, k], s[5, k], s[6, k], s[7, k], s[8, k]
            state, found, v, variance = _observe(state, reading, h, phi, shocks)
            s[0, k], s[1, k], s[2, k], s[3, k], s[4, k], s[5, k], s[6, k], s[7, k], s[8, k] = state
            s[_SSE, k] += v * v * found[3]
            s[_PRODUCT, k] *= variance
            s[_W, k], s[_SUPPLE, k] = w * s[_GROW, k], s[_SUPPLE, k] * settle
        if i % 4 == 3 or i == n - 1:
            for k in range(count):
                if i == n - 1 or not 1e-100 < s[_PRODUCT, k] < 1e100:
                    s[_LOGDET, k], s[_PRODUCT, k] = s[_LOGDET, k] + math.log(s[_PRODUCT, k]), 1.0
    return s[_LOGDET:]


@part
def products(x: Floats, t: Floats, gains: Floats) -> Floats:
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


@part
def norms(t: Floats, gains: Floats) -> Floats:
    """c' V^-1 c, in the order of :func:`products`."""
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


@part
def add_column(x: Floats, t: Floats, column: int, size: float) -> None:
    kind, at = column // len(t), column % len(t)
    for i in range(at, at + 1 if kind == SPIKE else len(t)):
        since = t[i] - t[at]
        x[i] += size * (1.0 if kind != SLOPE else since if at else 0.5 * since * since)


@part
def smooth(rest: Floats, t: Floats, noise: Noise) -> tuple[Floats, float]:
    """The trend in a series that has no changes left, and the smoother's trace."""
    n = len(rest)
    gains = np.empty((n, 7))
    run_filter(rest, t, noise, gains)
    scores, lengths = products(rest, t, gains), norms(t, gains)
    trend, ar, trace = np.empty(n), 0.0, float(n)
    for i in range(n):
        ar = gains[i, 4] * ar + gains[i, 5] * scores[3 * n + i]
        trend[i] = rest[i] - ar - gains[i, 6] * scores[SPIKE * n + i]
        trace -= gains[i, 5] * lengths[3 * n + i] + gains[i, 6] * lengths[SPIKE * n + i]
    return trend, trace
