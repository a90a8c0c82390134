"""The sampler's priors, and the arrays that it works on. docs/bayes.md derives the sampler.

With rho = phi^2 / sigma^2, the changes of slope z = Q'y are normal with covariance sigma^2 K,

    K = rho R + Q'Q + D diag(tau) D',

which is pentadiagonal. An array with a row per reading has a column per chain.
"""

from typing import NamedTuple

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.bayes.variates import (
    Singles,
    Stream,
)
from hybridcli.models.jit import inlined
from hybridcli.models.lanes import LANES

LAM2_SHAPE, LAM2_RATE = 10.0, 1.0
PHI2_SHAPE = 2.0
# The prior 1 / sigma^2 has infinite mass at 0, where a series without noise would drag a chain.
# The factor exp(-floor / sigma^2) cuts it off. z has a mean square of 1, so this is tiny.
SIGMA2_FLOOR = 1e-10


class Design(NamedTuple):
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
