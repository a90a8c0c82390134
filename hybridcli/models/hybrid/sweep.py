"""The hybrid fit with the sign of every coefficient held, in one sweep out and back.

The objective is then a quadratic in a chain of states ``z``: the fit's height above each reading,
and its slope there. Eliminating them one at a time solves the same banded system as factoring
``M``, but keeps its digits however large omega or uneven the spacing. See ``docs/method.md``.

``d`` and ``h`` are the differences of the readings and of their times. Each lane has its own
omega, and ``q`` is 1/omega. ``limit`` is lam/2. A *bend* is a change of slope.
"""

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.jit import inlined
from hybridcli.models.lanes import LANES, Lanes, if_less, load, splat, store

# The table has a row for each reading, and a spare. The way out leaves there the cost
# z'Jz/2 - b'z of arriving in state z. The way back writes the solution over it: the step and the
# bend that lead to the reading, each with its pull (minus half the gradient of the quadratic).
J11, J12, J22, B1, B2, STEP_SIGN, BEND_SIGN = range(7)
RESIDUAL, STEP, STEP_PULL, BEND, BEND_PULL = range(5)
FIELDS = 7

# Held coefficients can be collinear: a step is also two opposite bends.
_RIDGE = 1e-11

Cost = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]
"""``J11, J12, J22, det J, b1, b2``. The determinant is carried, as working it out would cancel."""


@inlined
def new_table(n: int) -> Floats:
    return np.zeros((n + 1, FIELDS, LANES))


@inlined
def cell(table: Floats, i: int, field: int) -> Lanes:
    return load(table, i * FIELDS + field)


@inlined
def put(table: Floats, i: int, field: int, value: Lanes) -> None:
    store(table, i * FIELDS + field, value)


@inlined
def _after_bend(cost: Cost, sign: Lanes, limit: float) -> Cost:
    """The cost once the slope may change, at ``limit * sign`` a unit, where the sign is not 0."""
    j11, j12, j22, det, b1, b2 = cost
    r, pull = abs(sign) / (j22 + _RIDGE), limit * sign
    kept = 1.0 - abs(sign) + _RIDGE * r
    b1, b2 = b1 - j12 * r * (b2 + pull), b2 * kept - j22 * r * pull
    return det * r + j11 * kept, j12 * kept, j22 * kept, det * kept, b1, b2


@inlined
def _after_step(cost: Cost, sign: Lanes, limit: float) -> Cost:
    """The cost once the level may change, at ``limit * sign`` a unit, where the sign is not 0."""
    j11, j12, j22, det, b1, b2 = cost
    r, pull, kept = abs(sign) / j11, limit * sign, 1.0 - abs(sign)
    b1, b2 = b1 * kept - pull, b2 - j12 * (b1 + pull) * r
    return j11 * kept, j12 * kept, j22 * kept + det * r, det * kept, b1, b2


@inlined
def _wander(h: float, q: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The matrix W for which the spline pays u'W^-1 u to stray by u from a line over a gap."""
    return q * (h * h * h * (1 / 3)), q * (h * h / 2), q * h


@inlined
def _after_gap(cost: Cost, d: float, h: float, q: Lanes) -> Cost:
    """The cost ``h`` later, when the readings have risen by ``d``.

    As ``J12 <= 0``, the terms of each sum for ``J`` share a sign, and nothing cancels.
    """
    j11, j12, j22, det, b1, b2 = cost
    w11, w12, w22 = _wander(h, q)
    e11, e22 = j11 * w11 - j12 * w12, j22 * w22 - j12 * w12
    r = 1.0 / (1.0 + det * (w11 * w22 * 0.25) + e11 + e22)
    n1 = (b1 + e22 * b1 - (j12 * w22 - j11 * w12) * b2) * r
    n2 = (b2 + e11 * b2 - (j12 * w11 - j22 * w12) * b1) * r
    k11 = (j11 + det * w22) * r
    k12 = (j12 - h * j11 - det * w12) * r
    k22 = (j22 - 2 * h * j12 + h * h * j11 + det * w11) * r
    return k11, k12, k22, det * r, n1 - d * k11, n2 - h * n1 - d * k12


@inlined
def _stored_cost(table: Floats, i: int) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    j11, j12, j22 = cell(table, i, J11), cell(table, i, J12), cell(table, i, J22)
    return j11, j12, j22, cell(table, i, B1), cell(table, i, B2)


@inlined
def _sweep_out(
    table: Floats, d: Floats, h: Floats, q: Lanes, limit: float, slopes: bool
) -> tuple[Lanes, Lanes]:
    """Fill in the cost of arriving at each reading. Returns the best state at the last."""
    j11 = j12 = j22 = det = b1 = b2 = splat(0.0)
    put(table, 0, J11, j11)
    for i in range(1, len(d) + 1):
        cost = j11 + 1.0, j12, j22, det + j22, b1, b2  # With the reading's own squared residual.
        if slopes:
            cost = _after_bend(cost, cell(table, i, BEND_SIGN), limit)
        cost = _after_step(cost, cell(table, i, STEP_SIGN), limit)
        j11, j12, j22, det, b1, b2 = _after_gap(cost, d[i - 1], h[i - 1], q)
        put(table, i, J11, j11)
        put(table, i, J12, j12)
        put(table, i, J22, j22)
        put(table, i, B1, b1)
        put(table, i, B2, b2)
    # With a step in every gap nothing fixes the slope. A huge one gets some steps dropped.
    slope = ((j11 + 1.0) * b2 - j12 * b1) / if_less(0.0, det + j22, det + j22, splat(_RIDGE))
    return (b1 - j12 * slope) / (j11 + 1.0), slope


@inlined
def sweep(table: Floats, d: Floats, h: Floats, q: Lanes, limit: float, slopes: bool) -> Lanes:
    """Solve for the signs held in the table. Returns the sum of squared residuals."""
    level, slope = _sweep_out(table, d, h, q, limit, slopes)
    sse = level * level
    j11, j12, j22, b1, b2 = _stored_cost(table, len(d))
    for i in range(len(d), 0, -1):
        p1, p2 = j11 * level - b1 + j12 * slope, j12 * level - b2 + j22 * slope
        w11, w12, w22 = _wander(h[i - 1], q)
        slope = slope - w12 * p1 - w22 * p2
        after_step = level + d[i - 1] - w11 * p1 - w12 * p2 - h[i - 1] * slope
        j11, j12, j22, b1, b2 = _stored_cost(table, i - 1)
        if slopes:
            sign, det = cell(table, i, BEND_SIGN), abs((j11 + 1.0) * j22 - j12 * j12)
            bend = det * slope + j12 * (p1 + b1) - (j11 + 1.0) * (b2 + limit * sign)
            bend = bend * (abs(sign) / (det + (j11 + 1.0) * _RIDGE))
            slope = slope - bend
            put(table, i, BEND, bend)
            put(table, i, BEND_PULL, p2 + h[i - 1] * p1)
        put(table, i, RESIDUAL, 0.0 - level)
        level = (p1 + b1 - j12 * slope) * (1.0 / (j11 + 1.0))
        put(table, i, STEP, after_step - level)
        put(table, i, STEP_PULL, p1)
        sse = sse + level * level
    put(table, 0, RESIDUAL, 0.0 - level)
    return sse


@inlined
def spline_trace(table: Floats, d: Floats, h: Floats, q: Lanes) -> Lanes:
    """The spline's degrees of freedom. The table must hold no signs.

    A reading's leverage follows from the costs of arriving at it from the left and the right.
    """
    _sweep_out(table, d, h, q, 0.0, False)
    total = j11 = j12 = j22 = det = zero = splat(0.0)
    for i in range(len(d), -1, -1):
        both11, both22 = cell(table, i, J11) + j11 + 1.0, cell(table, i, J22) + j22
        both12 = cell(table, i, J12) - j12  # Seen from the right, slopes change sign.
        total = total + both22 / (both11 * both22 - both12 * both12)
        if i:
            cost = j11 + 1.0, j12, j22, det + j22, zero, zero
            j11, j12, j22, det, _, _ = _after_gap(cost, 0.0, h[i - 1], q)
    return total
