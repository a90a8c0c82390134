"""Finds the signs of the hybrid fit's coefficients, by block pivoting.

The signs are optimal when every held coefficient has its sign, and no other's pull exceeds lam/2.
Until then the faults are mended and the sweep repeated, so there is no tolerance to tune.
"""

from hybridcli.arrays import Floats
from hybridcli.models.hybrid.sweep import (
    BEND,
    BEND_PULL,
    BEND_SIGN,
    STEP,
    STEP_PULL,
    STEP_SIGN,
    cell,
    put,
    sweep,
)
from hybridcli.models.jit import inlined
from hybridcli.models.lanes import LANES, Lanes, if_less, splat, store

# The rows of a lane's state. PEAK is the largest pull.
TRACE, SSE, HELD, FAULTS, PEAK = range(5)

# A pull this far over its limit, or a coefficient this small, is rounding. Both are times lam/2.
_SLACK = 1e-9
_NEGLIGIBLE = 1e-12
# Mending every fault at once takes about four sweeps, but can go in circles. Mending a random
# half breaks them.
_BOLD_SWEEPS = 12
_MAX_SWEEPS = 200


@inlined
def _coin(seed: int) -> bool:
    """A toss that depends on the seed alone, so that every run gives the same answer."""
    mixed = (seed * 48271) % 2147483647
    return (mixed * mixed) % 2147483629 % 2 == 0


@inlined
def _revise(
    table: Floats, fields: tuple[int, int, int], limit: float, turn: int
) -> tuple[Lanes, Lanes, Lanes]:
    """Drop coefficients of the wrong sign, and take one up at each peak of excess pull.

    The peak usually relieves its neighbours. Returns ``HELD``, ``FAULTS`` and ``PEAK``.
    """
    signs, values, pulls = fields
    held = faults = peak = no = splat(0.0)
    yes = splat(1.0)
    for i in range(1, len(table) - 1):
        sign, pull = cell(table, i, signs), cell(table, i, pulls)
        wrong = if_less(_NEGLIGIBLE * limit, sign * cell(table, i, values), no, abs(sign))
        excess = if_less(limit * (1 + _SLACK), abs(pull), 1.0 - abs(sign), no)
        if turn < _BOLD_SWEEPS or _coin(2 * (turn * len(table) + i) + signs):
            way = if_less(0.0, pull, yes, splat(-1.0))
            taken = if_less(abs(pull), way * cell(table, i - 1, pulls), no, way * excess)
            taken = if_less(way * cell(table, i + 1, pulls), abs(pull), taken, no)
            sign = sign - sign * wrong + taken
            put(table, i, signs, sign)
        held, faults = held + abs(sign), faults + (wrong + excess)
        peak = if_less(peak, abs(pull), abs(pull), peak)
    return held, faults, peak


@inlined
def saturated(state: Floats, k: int, n: int) -> bool:
    """Whether lane ``k`` has used up the degrees of freedom of n readings."""
    return state[TRACE, k] + state[HELD, k] >= n


@inlined
def settle(
    table: Floats, state: Floats, d: Floats, h: Floats, q: Lanes, lam: float, slopes: bool
) -> None:
    """Revise the signs in the table until they are optimal for ``lam``, and update ``state``.

    A lane that is both stubborn and saturated could not be chosen, and is not waited for.
    """
    for turn in range(_MAX_SWEEPS):
        store(state, SSE, sweep(table, d, h, q, lam / 2, slopes))
        held, faults, peak = _revise(table, (STEP_SIGN, STEP, STEP_PULL), lam / 2, turn)
        if slopes:
            bends, more, top = _revise(table, (BEND_SIGN, BEND, BEND_PULL), lam / 2, turn)
            held, faults, peak = held + bends, faults + more, if_less(peak, top, top, peak)
        store(state, HELD, held)
        store(state, FAULTS, faults)
        store(state, PEAK, peak)
        waiting = False
        for k in range(LANES):
            hopeless = turn >= _BOLD_SWEEPS and saturated(state, k, len(d) + 1)
            waiting |= state[FAULTS, k] > 0 and not hopeless
        if not waiting:
            return


@inlined
def still_empty(state: Floats, lam: float) -> bool:
    """Whether no lane holds a coefficient, or would take one up at ``lam``."""
    empty = True
    for k in range(LANES):
        empty &= state[HELD, k] == 0 and state[FAULTS, k] == 0 and state[PEAK, k] <= lam / 2
    return empty
