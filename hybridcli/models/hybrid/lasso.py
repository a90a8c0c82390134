"""The exact solver of the hybrid smoother, over a grid of penalties.

At each grid point it minimises, over a smooth f, steps g and (if asked) changes of slope kappa::

    |y - f - Psi g - Omega kappa|^2 + lam (|g|_1 + |kappa|_1) + omega * integral of f''^2

Each omega runs down the lams in a lane of its own, starting each from the signs of the last.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from hybridcli.arrays import Floats
from hybridcli.models import lanes
from hybridcli.models.checksum import checksum
from hybridcli.models.hybrid import signs, sweep
from hybridcli.models.hybrid.signs import (
    FAULTS,
    HELD,
    PEAK,
    SSE,
    TRACE,
    saturated,
    settle,
    still_empty,
)
from hybridcli.models.hybrid.sweep import (
    BEND,
    BEND_SIGN,
    RESIDUAL,
    STEP,
    STEP_SIGN,
    new_table,
    spline_trace,
)
from hybridcli.models.jit import inlined, kernel
from hybridcli.models.lanes import LANES, load, store


class Solution(NamedTuple):
    """The best grid point. ``score`` is infinite if none had degrees of freedom to spare."""

    trend: Floats
    rough: Floats
    steps: Floats
    bends: Floats
    """n values: the change of slope at each reading."""
    lam: float
    omega: float
    edf: float
    sse: float
    score: float
    fewest: float
    """The fewest coefficients that any grid point held."""
    pull: float
    """The largest pull on a coefficient: with none held, half the lam that brings in the first."""
    settled: bool
    """False if rounding kept a grid point from meeting the optimality conditions."""


@inlined
def _detrended(y: Floats, t: Floats) -> tuple[Floats, Floats, float]:
    """The rises about the least-squares line, the gaps, and that line's squared error."""
    n = len(y)
    mean_t = mean_y = stt = sty = sse = 0.0
    for i in range(n):
        mean_t += t[i] - t[0]
        mean_y += y[i] - y[0]
    mean_t, mean_y = mean_t / n, mean_y / n
    for i in range(n):
        stt += (t[i] - t[0] - mean_t) ** 2
        sty += (t[i] - t[0] - mean_t) * (y[i] - y[0] - mean_y)
    slope = sty / stt
    for i in range(n):
        sse += (y[i] - y[0] - mean_y - slope * (t[i] - t[0] - mean_t)) ** 2
    d, h = np.empty(n - 1), np.empty(n - 1)
    for i in range(n - 1):
        h[i] = t[i + 1] - t[i]
        d[i] = y[i + 1] - y[i] - slope * h[i]
    return d, h, sse


@register_jitable
def aicc(n: int, edf: float, sse: float) -> float:
    return np.log(sse / n) + (n + edf) / (n - edf)


@inlined
def _score(n: int, edf: float, held: float, sse: float, line_sse: float, elbow: bool) -> float:
    """AICc, or 1 less the elbow's distance from the simplex. Lower is better."""
    if elbow:
        return edf / n + held / (n - 1) + (np.sqrt(sse / line_sse) if line_sse else 0.0)
    return aicc(n, edf, sse)


@inlined
def _copy_lane(table: Floats, k: int, y: Floats, h: Floats, out: Floats) -> None:
    """Write lane ``k``'s trend, rough part, steps and bends to the rows of ``out``."""
    rough = slope = 0.0
    out[0, 0] = y[0] - table[0, RESIDUAL, k]
    for i in range(1, len(y)):
        step = table[i, STEP, k] if table[i, STEP_SIGN, k] else 0.0
        bend = table[i, BEND, k] if table[i, BEND_SIGN, k] else 0.0
        slope += bend
        rough += step + slope * h[i - 1]
        out[0, i], out[1, i] = y[i] - table[i, RESIDUAL, k] - rough, rough
        out[2, i - 1], out[3, i - 1] = step, bend


def _compile_search(sources: int) -> Callable[..., Solution]:
    @kernel()
    def search(
        y: Floats, t: Floats, lams: Floats, omegas: Floats, elbow: bool, slopes: bool
    ) -> Solution:
        """Solve every grid point and keep the best; on a tie, the first omega, then the first lam.

        Needs three readings or more. It is quickest when the lams fall.
        """
        _ = sources
        n = len(y)
        d, h, line_sse = _detrended(y, t)
        out, state, inverse = np.zeros((4, n)), np.empty((5, LANES)), np.empty(LANES)
        best, best_place, chosen = np.inf, 0, (np.nan, np.nan, np.nan, np.nan)
        fewest, pull, settled = np.inf, 0.0, True
        # Large omegas take the most sweeps, so any spare lanes go with the smallest.
        for last in range(len(omegas), 0, -LANES):
            first = max(last - LANES, 0)
            for k in range(LANES):
                inverse[k] = 1 / omegas[min(first + k, last - 1)]
            table, q = new_table(n), load(inverse, 0)
            store(state, TRACE, spline_trace(table, d, h, q))
            for column in range(len(lams)):
                if column and still_empty(state, lams[column]):
                    continue
                settle(table, state, d, h, q, lams[column], slopes)
                for k in range(last - first):
                    fewest, pull = min(fewest, state[HELD, k]), max(pull, state[PEAK, k])
                    if saturated(state, k, n):
                        continue
                    settled &= state[FAULTS, k] == 0
                    edf, place = state[TRACE, k] + state[HELD, k], (first + k) * len(lams) + column
                    score = _score(n, edf, state[HELD, k], state[SSE, k], line_sse, elbow)
                    wins = score < best or (score == best and place < best_place)
                    if wins and state[FAULTS, k] == 0:
                        best, best_place = score, place
                        chosen = (lams[column], omegas[first + k], edf, state[SSE, k])
                        _copy_lane(table, k, y, h, out)
        return Solution(out[0], out[1], out[2, :-1], out[3], *chosen, best, fewest, pull, settled)

    return search


search = _compile_search(checksum(lanes, signs, sweep))
