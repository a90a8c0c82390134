"""One sweep of the sampler, for four chains at once. docs/bayes.md derives it.

With rho = phi^2 / sigma^2, the changes of slope z = Q'y are normal with covariance sigma^2 K,

    K = rho R + Q'Q + D diag(tau) D',

which is pentadiagonal. An array with a row per reading has a column per chain.
"""

import math
from typing import NamedTuple

import numpy as np

from hybridcli.models.bayes_random import (
    Singles,
    Stream,
    fill_normal,
    fill_uniform,
    gamma,
    normal,
    uniform,
)
from hybridcli.models.jit import inlined
from hybridcli.models.lanes import LANES, Lanes, if_less, load, splat, store
from hybridcli.models.result import Floats

LAM2_SHAPE, LAM2_RATE = 10.0, 1.0
PHI2_SHAPE = 2.0
# The prior 1 / sigma^2 has infinite mass at 0, where a series without noise would drag a chain.
# The factor exp(-floor / sigma^2) cuts it off. z has a mean square of 1, so this is tiny.
SIGMA2_FLOOR = 1e-10

_ACCEPTANCE = 0.44  # The best rate for a random walk in one dimension.
_LONGEST_MOVE = 4.0
_BLOCK = 128  # So many ratios of pivots, each within exp(_LONGEST_MOVE), cannot overflow.


class Series(NamedTuple):
    """What stays fixed. A banded matrix has its diagonal in column 0, and the rest to its left."""

    z: Floats
    inverse_h: Floats
    qq: Floats
    r: Floats
    r_root: Floats
    """The Cholesky factor of R."""
    phi2_scale: float


class Chains(NamedTuple):
    """The state of four chains."""

    rho: Floats
    lam2: Floats
    sigma: Floats
    tau: Floats
    reach: Floats
    """The standard deviation of a proposal for log rho (row 0) and log lam^2 (row 1)."""
    stream: Stream


class Work(NamedTuple):
    """Scratch space."""

    move: Floats
    """The proposed factors on rho (row 0) and tau (row 1), and 1 where accepted (row 2)."""
    evidence: Floats
    """z'K^-1 z now (row 0) and as proposed (row 1); the gain in log det K (row 2); a spare."""
    factors: Floats
    """For each row of K = L diag(d) L': L's two entries and 1 / d, now and as proposed."""
    forward: Floats
    normals: Singles
    uniforms: Singles


@inlined
def workspace(n: int) -> Work:
    return Work(
        np.empty((3, LANES)),
        np.empty((4, LANES)),
        np.empty((6 * (n - 2), LANES)),
        np.empty((3 * (n - 2), LANES)),
        np.empty(4 * n * LANES, np.float32),
        np.empty(n * LANES, np.float32),
    )


@inlined
def sweep(series: Series, chains: Chains, work: Work, turn: int, gain: float, draw: Floats) -> None:
    """Advance the chains, and leave in ``draw`` n - 1 steps, 3 parameters and n residuals.

    The parameters are the logarithms of sigma, rho and lam^2. A ``gain`` above 0 tunes the
    proposals, which is for the burn-in alone.
    """
    n = series.z.size + 2
    _propose(chains, work.move, turn % 2)
    factorise(series, chains, work)
    _accept_and_draw_sigma(series, chains, work, turn % 2, gain)
    fill_normal(chains.stream, work.normals)
    fill_uniform(chains.stream, work.uniforms)
    draw_steps(series, chains, work, draw)
    store(work.evidence, 3, draw_tau(chains, work, draw))
    for c in range(LANES):
        rate = LAM2_RATE + work.evidence[3, c] / 2
        chains.lam2[c] = gamma(chains.stream, LAM2_SHAPE + n - 1) / rate
        draw[n - 1, c] = math.log(chains.sigma[c])
        draw[n, c] = math.log(chains.rho[c])
        draw[n + 1, c] = math.log(chains.lam2[c])


@inlined
def _propose(chains: Chains, move: Floats, which: int) -> None:
    for c in range(LANES):
        jump = chains.reach[which, c] * normal(chains.stream)
        move[which, c] = math.exp(min(max(jump, -_LONGEST_MOVE), _LONGEST_MOVE))
        move[1 - which, c] = 1.0


@inlined
def _eliminate(
    series: Series, j: int, rho: Lanes, left: Lanes, right: Lanes, above: tuple[Lanes, ...]
) -> tuple[Lanes, tuple[Lanes, ...]]:
    """Row j of the factors of K and of x = L^-1 z, from what the two rows above left.

    ``left`` and ``right`` are what the two steps of this row add to its diagonal.
    """
    l1_above, _, inverse1, inverse2, x1, x2, quadratic = above
    k0 = series.qq[j, 0] + rho * series.r[j, 0] + left + right
    k1 = series.qq[j, 1] + rho * series.r[j, 1] - left - series.qq[j, 2] * l1_above
    l1, l2 = k1 * inverse1, series.qq[j, 2] * inverse2
    pivot = k0 - series.qq[j, 2] * l2 - k1 * k1 * inverse1
    # Rounding can wipe out a pivot when two readings all but share a time.
    pivot = if_less(pivot, 1e-14 * k0, 1e-14 * k0, pivot)
    inverse = 1.0 / pivot
    x = series.z[j] - l2 * x2 - l1 * x1
    return pivot, (l1, l2, inverse, inverse1, x, x1, quadratic + x * x * inverse)


@inlined
def factorise(series: Series, chains: Chains, work: Work) -> None:
    """Factor K as it is and as proposed. Each recurrence runs while the other waits to divide."""
    rho, widen = load(chains.rho, 0), load(work.move, 1)
    new_rho = rho * load(work.move, 0)
    zero = splat(0.0)
    old = new = (zero, zero, zero, zero, zero, zero, zero)
    right = load(chains.tau, 0) * series.inverse_h[0] ** 2
    store(work.evidence, 2, zero)
    for block in range(0, series.z.size, _BLOCK):
        ratio = splat(1.0)
        for j in range(block, min(block + _BLOCK, series.z.size)):
            left, right = right, load(chains.tau, j + 1) * series.inverse_h[j + 1] ** 2
            _, old = _eliminate(series, j, rho, left, right, old)
            pivot, new = _eliminate(series, j, new_rho, widen * left, widen * right, new)
            ratio = ratio * (pivot * old[2])
            for k in range(3):
                store(work.factors, 6 * j + k, old[k])
                store(work.factors, 6 * j + 3 + k, new[k])
        store(work.evidence, 3, ratio)
        for c in range(LANES):
            work.evidence[2, c] += math.log(work.evidence[3, c])
    store(work.evidence, 0, old[6])
    store(work.evidence, 1, new[6])


@inlined
def _accept_and_draw_sigma(
    series: Series, chains: Chains, work: Work, which: int, gain: float
) -> None:
    """A Metropolis step with trend, steps and sigma integrated out; then sigma given the rest."""
    shape = series.z.size / 2 + PHI2_SHAPE
    for c in range(LANES):
        rho, lam2 = chains.rho[c], chains.lam2[c]
        new_rho, new_lam2 = rho * work.move[0, c], lam2 / work.move[1, c]
        scale = work.evidence[0, c] / 2 + series.phi2_scale / rho + SIGMA2_FLOOR
        new_scale = work.evidence[1, c] / 2 + series.phi2_scale / new_rho + SIGMA2_FLOOR
        log_odds = (
            -work.evidence[2, c] / 2
            - shape * math.log(new_scale / scale)
            - (LAM2_SHAPE if which else PHI2_SHAPE) * math.log(work.move[which, c])
            - LAM2_RATE * (new_lam2 - lam2)
        )
        accepted = math.log(uniform(chains.stream)) < log_odds
        if accepted:
            chains.rho[c], chains.lam2[c], scale = new_rho, new_lam2, new_scale
        else:
            work.move[1, c] = 1.0
        work.move[2, c] = accepted
        reach = chains.reach[which, c] * (1 + gain * (accepted - _ACCEPTANCE))
        chains.reach[which, c] = min(reach, _LONGEST_MOVE)
        chains.sigma[c] = math.sqrt(scale / gamma(chains.stream, shape))


@inlined
def draw_steps(series: Series, chains: Chains, work: Work, draw: Floats) -> None:
    """Draw steps and residuals jointly: a draw from the priors, corrected by one solve with K."""
    n = series.z.size + 2
    sigma, widen, accepted = load(chains.sigma, 0), load(work.move, 1), load(work.move, 2)
    phi = sigma * np.sqrt(load(chains.rho, 0))
    zero = splat(0.0)
    slope = x1 = x2 = xi = zero
    e = sigma * load(work.normals, 0)
    store(draw, n + 2, e)
    for i in range(n - 1):
        g = sigma * np.sqrt(widen * load(chains.tau, i)) * load(work.normals, n + i)
        e_before, e = e, sigma * load(work.normals, i + 1)
        store(draw, i, g)
        store(draw, n + 3 + i, e)
        slope_before, slope = slope, (g + e - e_before) * series.inverse_h[i]
        if i == 0:
            continue
        j = i - 1
        xi_before, xi = xi, load(work.normals, 2 * n + j)
        u = phi * (series.r_root[j, 0] * xi + series.r_root[j, 1] * xi_before)
        l1, l2 = _chosen(work, accepted, j, 0), _chosen(work, accepted, j, 1)
        x1, x2 = series.z[j] - (slope - slope_before) - u - l2 * x2 - l1 * x1, x1
        store(work.forward, 3 * j, l1)
        store(work.forward, 3 * j + 1, l2)
        store(work.forward, 3 * j + 2, x1 * _chosen(work, accepted, j, 2))
    w = owed1 = owed2 = pull = zero
    for i in range(n - 2, -1, -1):
        w_after, w = w, zero
        if i > 0:
            w = load(work.forward, 3 * i - 1) - owed1
            owed1 = owed2 + load(work.forward, 3 * i - 3) * w
            owed2 = load(work.forward, 3 * i - 2) * w
        pull_after, pull = pull, (w - w_after) * series.inverse_h[i]  # (D'w)[i]
        store(draw, i, load(draw, i) + widen * load(chains.tau, i) * pull)
        store(draw, n + 3 + i, load(draw, n + 3 + i) + pull - pull_after)
    store(draw, n + 2, load(draw, n + 2) - pull)


@inlined
def _chosen(work: Work, accepted: Lanes, j: int, k: int) -> Lanes:
    return if_less(accepted, 0.5, load(work.factors, 6 * j + k), load(work.factors, 6 * j + 3 + k))


@inlined
def draw_tau(chains: Chains, work: Work, draw: Floats) -> Lanes:
    """Draw 1 / tau from its inverse Gaussian, and return the sum of tau.

    This is the method of Michael, Schucany and Haas, written for tau itself, where it has no
    cancellation and no trouble with a step of 0.
    """
    n = chains.tau.shape[0] + 1
    lam2 = load(chains.lam2, 0)
    per_step, per_square = 1.0 / (load(chains.sigma, 0) * np.sqrt(lam2)), 0.5 / lam2
    total = splat(0.0)
    for i in range(n - 1):
        xi = load(work.normals, 3 * n + i)
        a, v = abs(load(draw, i)) * per_step, xi * xi * per_square
        root = a + v + np.sqrt(v * (v + 2.0 * a))
        tau = if_less(root, load(work.uniforms, i) * (root + a), a * a / root, root)
        store(chains.tau, i, tau)
        total = total + tau
    return total
