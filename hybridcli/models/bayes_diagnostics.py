"""Split R-hat and effective sample size, from the moments of half chains."""

from dataclasses import dataclass

import numpy as np

from hybridcli.models.result import Floats

RHAT_LIMIT = 1.05
ESS_LIMIT = 100.0
_TINY = 1e-300  # A quantity that never moved gets a huge R-hat, not a NaN.


@dataclass(frozen=True)
class Summary:
    """A value for each quantity."""

    mean: Floats
    sd: Floats
    rhat: Floats
    ess: Floats


def summarise(centre: Floats, moments: Floats, length: int, batches: int) -> Summary:
    """Pool half chains of ``length`` draws, each in ``batches`` batches.

    ``moments`` has the shape (3, half chains, quantities): sums, sums of squares and sums of
    squared batch means as ``bayes_kernel.run`` gives them, all about ``centre``.
    """
    means, squares, batch_squares = moments / length
    halves = len(means)
    mean = means.mean(axis=0)
    within = np.maximum((squares - means**2).mean(axis=0), _TINY)
    between = ((means - mean) ** 2).sum(axis=0) / (halves - 1)
    variance = within + between
    rhat = np.sqrt(variance) / np.sqrt(within * length / (length - 1))
    # Batch means are compared with the mean of all chains, so that chains apart count for little.
    error = np.maximum(batch_squares.mean(axis=0) - mean**2, _TINY) / (halves * batches - 1)
    ess = variance / np.maximum(error, variance / (halves * length))
    return Summary(centre + mean, np.sqrt(variance), rhat, ess)
