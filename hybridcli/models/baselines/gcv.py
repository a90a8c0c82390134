"""The cubic smoothing spline whose penalty minimises generalised cross-validation."""

import math
from collections.abc import Callable

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models import spline
from hybridcli.models.checksum import checksum
from hybridcli.models.jit import kernel
from hybridcli.models.spline import factor, solve, trace

_LOWEST = -6  # As a power of two. Here the spline all but passes through the readings.
_HIGHEST = 36  # Beyond this, rounding spoils the banded solve on a long series.
_COARSE = 2
_HALVINGS = 5


@kernel()
def _score(z: Floats, t: Floats, power: float, residuals: Floats) -> float:
    """GCV at omega = 2^power. Fills in the residuals, Q M^-1 z."""
    n, omega = t.size, 2.0**power
    w = solve(factor(t, omega), z)
    pull = sse = 0.0
    for i in range(n):
        here, before = w[i] if i < n - 2 else 0.0, w[i - 1] if 0 < i < n - 1 else 0.0
        pull_before, pull = pull, (here - before) / (t[i + 1] - t[i]) if i < n - 1 else 0.0
        residuals[i] = pull - pull_before
        sse += residuals[i] ** 2
    return n * sse / (n - trace(t, omega)) ** 2


def _compile_search(sources: int) -> Callable[[Floats, Floats], tuple[Floats, float, float]]:
    @kernel()
    def gcv_residuals(z: Floats, t: Floats) -> tuple[Floats, float, float]:
        """The residuals, omega and edf, given the readings' changes of slope ``z``.

        GCV may have several minima, so a grid finds the lowest before halving closes in on it.
        """
        _ = sources
        residuals = np.empty(t.size)
        highest = min(4 * math.log2(t.size), _HIGHEST)  # At n^4 the spline is a line.
        best, least = float(_LOWEST), np.inf
        for coarse in range(_LOWEST, int(highest) + 1, _COARSE):
            score = _score(z, t, float(coarse), residuals)
            # The margin settles a flat score, as of three readings, in favour of smoothness.
            if score < least * (1 + 1e-9):
                best, least = float(coarse), score
        for halving in range(1, _HALVINGS + 1):
            stride = _COARSE / 2**halving
            for power in (best - stride, best + stride):
                score = _score(z, t, power, residuals)
                if score < least and _LOWEST <= power <= highest:
                    best, least = power, score
        _score(z, t, best, residuals)
        return residuals, 2.0**best, trace(t, 2.0**best)

    return gcv_residuals


gcv_residuals = _compile_search(checksum(spline))
