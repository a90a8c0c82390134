"""The sampler's compiled entry points: lay out a series, and run four chains on it."""

import math
from collections.abc import Callable

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models import lanes
from hybridcli.models.bayes import marginal, state, variates
from hybridcli.models.bayes import sweep as bayes_sweep
from hybridcli.models.bayes import tally as bayes_tally
from hybridcli.models.bayes.state import Chains, Design, workspace
from hybridcli.models.bayes.sweep import sweep
from hybridcli.models.bayes.tally import Histograms, accumulate, count
from hybridcli.models.checksum import checksum
from hybridcli.models.jit import kernel
from hybridcli.models.lanes import LANES, load, splat, store

BATCHES = 8
"""A run is cut into so many batches, whose means give the effective sample size."""
_BAND_THINNING = 4  # The band of the curve is only drawn; no verdict rests on it.


@kernel()
def lay_out(z: Floats, h: Floats, phi2_scale: float) -> Design:
    """The bands of Q'Q, R and R's Cholesky factor, for readings ``h`` apart."""
    inverse_h = np.empty(h.size)
    for j in range(h.size):
        inverse_h[j] = 1 / h[j]
    qq, r, r_root = np.zeros((z.size, 3)), np.zeros((z.size, 2)), np.zeros((z.size, 2))
    for j in range(z.size):
        a, b = inverse_h[j], inverse_h[j + 1]
        qq[j, 0], r[j, 0] = 2 * (a * a + a * b + b * b), (h[j] + h[j + 1]) / 3
        if j > 0:
            qq[j, 1], r[j, 1] = -a * (inverse_h[j - 1] + 2 * a + b), h[j] / 6
            r_root[j, 1] = r[j, 1] / r_root[j - 1, 0]
        if j > 1:
            qq[j, 2] = a * inverse_h[j - 1]
        r_root[j, 0] = math.sqrt(r[j, 0] - r_root[j, 1] ** 2)
    return Design(z, inverse_h, qq, r, r_root, phi2_scale)


def _compile_run(sources: int) -> Callable[..., None]:
    @kernel(fastmath={"contract"})
    def run(
        design: Design,
        chains: Chains,
        sweeps: int,
        gain: float,
        tally: Histograms,
        counted: int,
        moments: Floats,
    ) -> None:
        """Sweep the chains, and count the first ``counted`` of them into ``tally``.

        Adds to ``moments``, for each quantity and chain, about the tally's centre: the sum of
        the draws, the sum of their squares, and the sum of their squares once each is replaced
        by the mean of its batch.
        """
        _ = sources
        n, rows = design.z.size + 2, tally.centre.size
        work = workspace(n)
        sums, squares, batch_squares = moments[0], moments[1], moments[2]
        draw, batch_sums = np.empty((rows, LANES)), np.zeros((rows, LANES))
        bins = np.empty((rows, LANES), np.int32)
        for batch in range(BATCHES):
            first, last = batch * sweeps // BATCHES, (batch + 1) * sweeps // BATCHES
            for turn in range(first, last):
                sweep(design, chains, work, turn, gain, draw)
                accumulate(tally.centre, draw, batch_sums, squares)
                if counted:
                    count(tally, draw[: n - 1 if turn % _BAND_THINNING else rows], counted, bins)
            for i in range(rows):
                total = load(batch_sums, i)
                store(sums, i, load(sums, i) + total)
                store(
                    batch_squares, i, load(batch_squares, i) + total * total / float(last - first)
                )
                store(batch_sums, i, splat(0.0))

    return run


run = _compile_run(checksum(marginal, variates, state, bayes_sweep, bayes_tally, lanes))
