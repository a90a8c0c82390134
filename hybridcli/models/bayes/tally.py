"""Summarises draws as they come, in memory that does not grow with the length of the chains."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Floats
from hybridcli.models.jit import inlined, kernel
from hybridcli.models.lanes import LANES, if_less, load, splat, store

BINS = 64
_WIDTH = 3.0  # In standard deviations: half of the bins lie within this of the centre.


class Histograms(NamedTuple):
    """One for each quantity. Bins are even in x / (width + |x|), so that they cover the line."""

    centre: Floats
    width: Floats
    counts: NDArray[np.uint32]


def histograms(mean: Floats, sd: Floats) -> Histograms:
    """Empty histograms, finest where a pilot run found the draws."""
    return Histograms(mean, _WIDTH * sd + 1e-300, np.zeros((mean.size, BINS), np.uint32))


@inlined
def count(tally: Histograms, draw: Floats, chains: int, bins: NDArray[np.int32]) -> None:
    """Count the first ``chains`` columns of ``draw``. ``bins`` is scratch space of its shape."""
    last = splat(BINS - 1.0)
    for i in range(draw.shape[0]):
        x = load(draw, i) - tally.centre[i]
        place = (x / (tally.width[i] + abs(x)) + 1.0) * (BINS / 2)
        store(bins, i, if_less(place, last, place, last))  # Even a NaN stays within bounds.
    for i in range(draw.shape[0]):
        for c in range(LANES):
            tally.counts[i, np.uint32(bins[i, c])] += np.uint32(c < chains)


@inlined
def accumulate(centre: Floats, draw: Floats, sums: Floats, squares: Floats) -> None:
    """Add a draw to the running moments, which are taken about ``centre`` to keep their digits."""
    for i in range(draw.shape[0]):
        x = load(draw, i) - centre[i]
        store(sums, i, load(sums, i) + x)
        store(squares, i, load(squares, i) + x * x)


@kernel()
def quantile(tally: Histograms, p: float) -> Floats:
    """The ``p`` quantile of each quantity, interpolated within its bin."""
    out = np.empty(tally.centre.size)
    for i in range(out.size):
        counts, total = tally.counts[i], 0.0
        for k in range(BINS):
            total += counts[k]
        wanted, k = p * total, 0
        while wanted > counts[k]:
            wanted -= counts[k]
            k += 1
        u = (k + wanted / counts[k]) / (BINS / 2) - 1
        out[i] = tally.centre[i] + tally.width[i] * u / max(1 - abs(u), 1 / BINS)
    return out
