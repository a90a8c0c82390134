"""Changes of slope, as the paper extends the hybrid smoother to them.

They are fitted beside the steps on every other reading, first the even ones and then the odd. On
the paper's grid they often stand in for an ordinary curved trend, so the better set is kept only
if it lowers the AICc of the whole series. AICc chooses them for the elbow too, as few would meet
the elbow's price for a coefficient.

The rule for flagging: away from the ends, a change of slope counts as a step of the headloss
that it adds in a tenth of the cycle, ``abs(slopes[i]) * 0.1 * (t[-1] - t[0])``.
"""

from dataclasses import replace

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.hybrid.grid import AICC, SLOPES, best_on_grid
from hybridcli.models.hybrid.lasso import aicc
from hybridcli.models.result import Options, ramps


def find_slopes(y: Floats, t: Floats, options: Options) -> Floats:
    """The change of slope at each reading, per unit of ``t``."""
    # A plant's cycles are thinned to about the paper's 100 points, so that the paper's grid fits.
    spacing = 2 * options.stretch
    every = max(round(spacing), 1)
    candidates = [np.zeros(len(y))]
    for first in sorted({0, every // 2}) if len(y) >= 3 * every else ():
        kept, slopes = slice(first, None, every), np.zeros(len(y))
        unstretched = replace(options, stretch=1.0)
        thinned = best_on_grid(y[kept], t[kept] / spacing, SLOPES, unstretched, slopes=True)
        slopes[kept] = thinned.bends / spacing
        if slopes.any():
            candidates.append(slopes)
    if len(candidates) == 1:
        return candidates[0]
    return min(candidates, key=lambda slopes: _aicc_with(slopes, y, t, options))


def _aicc_with(slopes: Floats, y: Floats, t: Floats, options: Options) -> float:
    best = best_on_grid(y - ramps(slopes, t), t, AICC, options)
    edf = best.edf + int(np.count_nonzero(slopes))
    return aicc(len(y), edf, best.sse) if edf < len(y) and best.sse else np.inf
