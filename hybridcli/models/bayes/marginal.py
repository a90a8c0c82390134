"""Updates rho, lam^2 and sigma with the trend and the steps integrated out."""

import math

from hybridcli.arrays import Floats
from hybridcli.models.bayes.state import (
    LAM2_RATE,
    LAM2_SHAPE,
    PHI2_SHAPE,
    SIGMA2_FLOOR,
    Chains,
    Design,
    Work,
)
from hybridcli.models.bayes.variates import (
    gamma,
    normal,
    uniform,
)
from hybridcli.models.jit import inlined
from hybridcli.models.lanes import LANES, Lanes, if_less, load, splat, store

_ACCEPTANCE = 0.44  # The best rate for a random walk in one dimension.
_LONGEST_MOVE = 4.0
_BLOCK = 128  # So many ratios of pivots, each within exp(_LONGEST_MOVE), cannot overflow.


@inlined
def move_variances(design: Design, chains: Chains, work: Work, which: int, gain: float) -> None:
    """Move rho (``which`` is 0) or lam^2 (1), draw sigma, and leave K's factors in ``work``."""
    _propose(chains, work.move, which)
    factorise(design, chains, work)
    _accept_and_draw_sigma(design, chains, work, which, gain)


@inlined
def _propose(chains: Chains, move: Floats, which: int) -> None:
    for c in range(LANES):
        jump = chains.reach[which, c] * normal(chains.stream)
        move[which, c] = math.exp(min(max(jump, -_LONGEST_MOVE), _LONGEST_MOVE))
        move[1 - which, c] = 1.0


@inlined
def _eliminate(
    design: Design, j: int, rho: Lanes, left: Lanes, right: Lanes, above: tuple[Lanes, ...]
) -> tuple[Lanes, tuple[Lanes, ...]]:
    """Row j of the factors of K and of x = L^-1 z, from what the two rows above left.

    ``left`` and ``right`` are what the two steps of this row add to its diagonal.
    """
    l1_above, _, inverse1, inverse2, x1, x2, quadratic = above
    k0 = design.qq[j, 0] + rho * design.r[j, 0] + left + right
    k1 = design.qq[j, 1] + rho * design.r[j, 1] - left - design.qq[j, 2] * l1_above
    l1, l2 = k1 * inverse1, design.qq[j, 2] * inverse2
    pivot = k0 - design.qq[j, 2] * l2 - k1 * k1 * inverse1
    # Rounding can wipe out a pivot when two readings all but share a time.
    pivot = if_less(pivot, 1e-14 * k0, 1e-14 * k0, pivot)
    inverse = 1.0 / pivot
    x = design.z[j] - l2 * x2 - l1 * x1
    return pivot, (l1, l2, inverse, inverse1, x, x1, quadratic + x * x * inverse)


@inlined
def factorise(design: Design, chains: Chains, work: Work) -> None:
    """Factor K as it is and as proposed. Each recurrence runs while the other waits to divide."""
    rho, widen = load(chains.rho, 0), load(work.move, 1)
    new_rho = rho * load(work.move, 0)
    zero = splat(0.0)
    old: tuple[Lanes, ...] = (zero, zero, zero, zero, zero, zero, zero)
    new = old
    right = load(chains.tau, 0) * design.inverse_h[0] ** 2
    store(work.evidence, 2, zero)
    for block in range(0, design.z.size, _BLOCK):
        ratio = splat(1.0)
        for j in range(block, min(block + _BLOCK, design.z.size)):
            left, right = right, load(chains.tau, j + 1) * design.inverse_h[j + 1] ** 2
            _, old = _eliminate(design, j, rho, left, right, old)
            pivot, new = _eliminate(design, j, new_rho, widen * left, widen * right, new)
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
    design: Design, chains: Chains, work: Work, which: int, gain: float
) -> None:
    """A Metropolis step with trend, steps and sigma integrated out; then sigma given the rest."""
    shape = design.z.size / 2 + PHI2_SHAPE
    for c in range(LANES):
        rho, lam2 = chains.rho[c], chains.lam2[c]
        new_rho, new_lam2 = rho * work.move[0, c], lam2 / work.move[1, c]
        scale = work.evidence[0, c] / 2 + design.phi2_scale / rho + SIGMA2_FLOOR
        new_scale = work.evidence[1, c] / 2 + design.phi2_scale / new_rho + SIGMA2_FLOOR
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
