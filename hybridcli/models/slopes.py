"""Changes of slope, as the paper extends the hybrid smoother to them.

They are fitted beside the steps, on every other reading. On the paper's grid they often stand in
for an ordinary curved trend, so they are kept only if they lower the AICc of the whole series.
AICc chooses them for the elbow too, whose price for a coefficient none would meet.

The rule for flagging: away from the ends, a change of slope counts as a step of the headloss
that it adds in a tenth of the cycle, ``abs(slopes[i]) * 0.1 * (t[-1] - t[0])``.
"""

from dataclasses import replace

import numpy as np

from hybridcli.models.grid import AICC, SLOPES, best_on_grid
from hybridcli.models.lasso import aicc
from hybridcli.models.result import Floats, Options, ramps


def find_slopes(y: Floats, t: Floats, options: Options) -> Floats:
    """The change of slope at each reading, per unit of ``t``."""
    slopes = _on_thinned(y, t, options)
    if slopes.any() and _aicc_with(slopes, y, t, options) >= _aicc_with(0 * slopes, y, t, options):
        slopes[:] = 0.0
    return slopes


def _on_thinned(y: Floats, t: Floats, options: Options) -> Floats:
    """Thin a plant's cycles to about the paper's 100 points, so that the paper's grid fits."""
    spacing = 2 * options.stretch
    every = max(round(spacing), 1)
    slopes = np.zeros(len(y))
    if len(y) > 2 * every:
        thinned = y[::every], t[::every] / spacing
        best = best_on_grid(*thinned, SLOPES, replace(options, stretch=1.0), slopes=True)
        slopes[::every] = best.bends / spacing
    return slopes


def _aicc_with(slopes: Floats, y: Floats, t: Floats, options: Options) -> float:
    best = best_on_grid(y - ramps(slopes, t), t, AICC, options)
    edf = best.edf + int(np.count_nonzero(slopes))
    return aicc(len(y), edf, best.sse) if edf < len(y) and best.sse else np.inf
