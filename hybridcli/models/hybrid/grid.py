"""The grids of penalties, and the search over them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.hybrid.lasso import Solution, search
from hybridcli.models.result import Options


@dataclass(frozen=True)
class Grid:
    """The least and greatest power of two of each penalty, at the paper's plant."""

    lams: tuple[int, int]
    omegas: tuple[int, int]


AICC = Grid(lams=(-4, 2), omegas=(4, 16))
ELBOW = Grid(lams=(-6, 2), omegas=(4, 16))
SLOPES = Grid(lams=(-6, 8), omegas=(0, 8))

_CROWD = 50


def best_on_grid(
    y: Floats, t: Floats, grid: Grid, options: Options, *, elbow: bool = False, slopes: bool = False
) -> Solution:
    """The best fit on the grid scaled to the plant, or on the options' own penalties.

    Noise far above the grid's unit leaves every fit crowded with steps. Then the lams are also
    tried raised together, so far that the greatest gives a fit with none.
    """
    if len(y) < 3:
        raise ValueError(f"A fit needs at least 3 readings, not {len(y)}.")
    y, t = np.array(y, np.float64), np.array(t, np.float64)  # One type of array, to compile once.
    lams, omegas = _penalties(grid, options.scale, options.stretch, options.lams, options.omegas)
    best = search(y, t, lams, omegas, elbow, slopes)
    if options.lams is None and (best.fewest > min(len(y) / 2, _CROWD) or best.score == np.inf):
        pull = search(y, t, np.array([1e300]), omegas[:1], elbow, slopes).pull
        raised = lams * 2 ** np.ceil(np.log2(max(2 * pull / lams[0], 1)))
        best = min(best, search(y, t, raised, omegas, elbow, slopes), key=lambda fit: fit.score)
    if best.score == np.inf:
        raise ValueError(
            f"No penalties on the grid leave any of the {len(y)} readings' degrees of freedom "
            "to spare. Give larger lams or omegas."
        )
    return best


@lru_cache(maxsize=32)
def _penalties(
    grid: Grid,
    scale: float,
    stretch: float,
    lams: tuple[float, ...] | None,
    omegas: tuple[float, ...] | None,
) -> tuple[Floats, Floats]:
    """Falling lams and rising omegas: the order in which ties are settled."""
    lams = lams or tuple(scale * 2.0**power for power in range(grid.lams[0], grid.lams[1] + 1))
    powers = range(grid.omegas[0], grid.omegas[1] + 1)
    omegas = omegas or tuple(stretch**4 * 2.0**power for power in powers)
    return np.array(sorted(lams, reverse=True), float), np.array(sorted(omegas), float)
