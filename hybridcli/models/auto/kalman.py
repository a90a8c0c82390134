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

from hybridcli.arrays import Floats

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

part = numba.njit(
    error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, fastmath={"contract"}
)
"""Marks a function that only ``auto``'s search calls. It is cached with the search."""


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
def run_filter(
    y: Floats, t: Floats, noise: Noise, free: Floats, gains: Floats
) -> tuple[float, float]:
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
    run_filter(rest, t, noise, np.zeros(3 * n), gains)
    scores, lengths = products(rest, t, gains), norms(t, gains)
    trend, ar, trace = np.empty(n), 0.0, float(n)
    for i in range(n):
        ar = gains[i, 4] * ar + gains[i, 5] * scores[3 * n + i]
        trend[i] = rest[i] - ar - gains[i, 6] * scores[SPIKE * n + i]
        trace -= gains[i, 5] * lengths[3 * n + i] + gains[i, 6] * lengths[SPIKE * n + i]
    return trend, trace
