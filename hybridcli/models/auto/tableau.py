"""``auto``'s regression, swept so that one of 3n candidate columns enters or leaves in O(nk).

Lengths and products are under V^-1. The first column is the parabola, and never leaves.
"""

from typing import NamedTuple

import numpy as np

from hybridcli.arrays import Floats, Ints
from hybridcli.models.auto.kalman import SLOPE, SPIKE, STEP, part

_COLLINEAR = 1e-8
_FARTHEST_MOVE = 20


class Tableau(NamedTuple):
    chosen: Ints
    """One number, k: how many of ``columns`` are in use."""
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


@part
def new_tableau(score: Floats, norm: Floats, room: int, slopes: bool) -> Tableau:
    """With no column chosen, and places for ``room``."""
    n = len(score) // 3
    least = np.empty(3 * n)
    for kind in range(3):
        # At the ends a spike or a change of slope is a step by another name.
        first, last = (1, n - 1) if kind == STEP else (1, n - 2) if kind == SPIKE else (3, n - 4)
        for i in range(n):
            allowed = first <= i <= last and (slopes or kind != SLOPE)
            least[kind * n + i] = _COLLINEAR * max(norm[kind * n + i], 1e-3) if allowed else np.inf
    columns, beta, inverse = np.empty(room, np.int64), np.empty(room), np.empty((room, room))
    loadings = np.empty((room, 3 * n))
    return Tableau(np.zeros(1, np.int64), columns, beta, inverse, loadings, score, norm, least)


@part
def enter(table: Tableau, column: int, cross: Floats) -> float:
    """Add a column, given its products with the candidates. Returns the fall in SSE."""
    chosen, columns, beta, inverse, loadings, score, norm, _ = table
    k, chosen[0] = chosen[0], chosen[0] + 1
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
    _eliminate(table, k, 1.0)
    return size * size / variance


@part
def leave(table: Tableau, a: int) -> float:
    """Drop the a-th column. Returns the rise in SSE."""
    chosen, columns, beta, inverse, loadings, score, norm, _ = table
    k = chosen[0]
    size, precision, last = beta[a], 1.0 / inverse[a, a], k - 1
    _eliminate(table, a, -1.0)
    chosen[0] = last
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


@part
def _eliminate(table: Tableau, a: int, sign: float) -> None:
    """Pass the a-th column's entry (+1) or exit (-1) on to the other chosen columns."""
    chosen, _, beta, inverse, loadings, score, _, _ = table
    k = chosen[0]
    for b in range(k):
        if b != a:
            factor = sign * inverse[a, b] / inverse[a, a]
            beta[b] += factor * beta[a]
            for c in range(k):
                if c != a:
                    inverse[b, c] += factor * inverse[a, c]
            for j in range(len(score)):
                loadings[b, j] += factor * loadings[a, j]


@part
def best_candidate(table: Tableau, instead_of: int, rounding: float, to_beat: float) -> int:
    """The candidate that gains most and more than ``to_beat``, or -1.

    ``instead_of`` is the chosen column that it would replace, and must lie near, or -1.
    """
    _, columns, beta, inverse, loadings, score, norm, least = table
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


@part
def weakest_column(table: Tableau, rounding: float) -> tuple[int, float]:
    """The chosen column that gains least, and its gain. A mere step of rounding gains nothing."""
    weakest, lowest = -1, np.inf
    for a in range(1, table.chosen[0]):
        gain = table.beta[a] ** 2 / table.inverse[a, a]
        if table.columns[a] < len(table.score) // 3 * SLOPE and abs(table.beta[a]) <= rounding:
            gain = 0.0
        if gain < lowest:
            weakest, lowest = a, gain
    return weakest, lowest
