"""Changes of slope."""

from dataclasses import replace

import numpy as np

from hybridcli.models.grid import SLOPES, best_on_grid
from hybridcli.models.result import Floats, Options


def find_slopes(y: Floats, t: Floats, options: Options, elbow: bool) -> Floats:
    """The change of slope at each reading, per unit of ``t``."""
    every = max(1, round(2 * options.stretch))
    slopes = np.zeros(len(y))
    if len(y) > 2 * every:
        unit = 2 * options.stretch
        thinned = replace(options, stretch=1.0)
        best = best_on_grid(
            y[::every], t[::every] / unit, SLOPES, thinned, elbow=elbow, slopes=True
        )
        slopes[::every] = best.bends / unit
    return slopes
