"""Split R-hat and effective sample size, from the moments of half chains."""

import math
from typing import NamedTuple

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.jit import kernel

RHAT_LIMIT = 1.05
ESS_LIMIT = 100.0
_TINY = 1e-300  # A quantity that never moved gets a huge R-hat, not a NaN.


class Summary(NamedTuple):
    """A value for each quantity."""

    mean: Floats
    sd: Floats
    rhat: Floats
    ess: Floats


@kernel()
def summarise(centre: Floats, moments: Floats, chains: int, length: int, batches: int) -> Summary:
    """Pool runs of ``length`` draws, each in ``batches`` batches, from so many ``chains``.

    ``moments[run, group]`` is what ``chains.run`` leaves for one group of chains.
    """
    runs, _, _, quantities, lanes = moments.shape
    parts, draws = runs * chains, runs * chains * length
    out = np.empty((4, quantities))
    for i in range(quantities):
        mean = square = batch_square = part_square = 0.0
        for run in range(runs):
            for chain in range(chains):
                group, lane = divmod(chain, lanes)
                mean += moments[run, group, 0, i, lane] / draws
                square += moments[run, group, 1, i, lane] / draws
                batch_square += moments[run, group, 2, i, lane] / draws
                part_square += (moments[run, group, 0, i, lane] / length) ** 2 / parts
        within = max(square - part_square, _TINY)
        variance = within + max(part_square - mean**2, 0.0) * parts / (parts - 1)
        # Batches are compared with the mean of all chains, so that chains apart count for little.
        error = (batch_square - mean**2) / (parts * batches - 1)
        out[0, i], out[1, i] = centre[i] + mean, math.sqrt(variance)
        out[2, i] = math.sqrt(variance) / math.sqrt(within * length / (length - 1))
        out[3, i] = variance / max(error, variance / draws)
    return Summary(out[0], out[1], out[2], out[3])
