"""One sweep of the sampler, for four chains at once."""

import math

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.bayes.marginal import move_variances
from hybridcli.models.bayes.state import (
    LAM2_RATE,
    LAM2_SHAPE,
    Chains,
    Design,
    Work,
)
from hybridcli.models.bayes.variates import (
    fill_normal,
    fill_uniform,
    gamma,
)
from hybridcli.models.jit import inlined
from hybridcli.models.lanes import LANES, Lanes, if_less, load, splat, store


@inlined
def sweep(design: Design, chains: Chains, work: Work, turn: int, gain: float, draw: Floats) -> None:
    """Advance the chains, and leave in ``draw`` n - 1 steps, 3 parameters and n residuals.

    The parameters are the logarithms of sigma, rho and lam^2. A ``gain`` above 0 tunes the
    proposals, which is for the burn-in alone.
    """
    n = design.z.size + 2
    move_variances(design, chains, work, turn % 2, gain)
    fill_normal(chains.stream, work.normals)
    fill_uniform(chains.stream, work.uniforms)
    draw_steps(design, chains, work, draw)
    store(work.evidence, 3, draw_tau(chains, work, draw))
    for c in range(LANES):
        rate = LAM2_RATE + work.evidence[3, c] / 2
        chains.lam2[c] = gamma(chains.stream, LAM2_SHAPE + n - 1) / rate
        draw[n - 1, c] = math.log(chains.sigma[c])
        draw[n, c] = math.log(chains.rho[c])
        draw[n + 1, c] = math.log(chains.lam2[c])


@inlined
def draw_steps(design: Design, chains: Chains, work: Work, draw: Floats) -> None:
    """Draw steps and residuals jointly: a draw from the priors, corrected by one solve with K."""
    n = design.z.size + 2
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
        slope_before, slope = slope, (g + e - e_before) * design.inverse_h[i]
        if i == 0:
            continue
        j = i - 1
        xi_before, xi = xi, load(work.normals, 2 * n + j)
        u = phi * (design.r_root[j, 0] * xi + design.r_root[j, 1] * xi_before)
        l1, l2 = _chosen(work, accepted, j, 0), _chosen(work, accepted, j, 1)
        x1, x2 = design.z[j] - (slope - slope_before) - u - l2 * x2 - l1 * x1, x1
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
        pull_after, pull = pull, (w - w_after) * design.inverse_h[i]  # (D'w)[i]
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
