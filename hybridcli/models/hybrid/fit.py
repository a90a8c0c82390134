"""The paper's hybrid smoother, with its penalties chosen by AICc or by the elbow."""

import math

from hybridcli.arrays import Floats
from hybridcli.models.hybrid.grid import AICC, ELBOW, Grid, best_on_grid
from hybridcli.models.hybrid.slopes import find_slopes
from hybridcli.models.result import Fit, Options, ramps


def fit_aicc(y: Floats, t: Floats, options: Options) -> Fit:
    """The fit that minimises ``log(SSE/n) + (n + edf)/(n - edf)``."""
    return _fit(y, t, options, AICC, elbow=False)


def fit_elbow(y: Floats, t: Floats, options: Options) -> Fit:
    """The fit that maximises ``1 - edf/n - steps/(n - 1) - RMSE/(the straight line's RMSE)``."""
    return _fit(y, t, options, ELBOW, elbow=True)


def _fit(y: Floats, t: Floats, options: Options, grid: Grid, elbow: bool) -> Fit:
    if not options.slopes:
        best = best_on_grid(y, t, grid, options, elbow=elbow)
        rough, slopes, edf = best.rough, None, best.edf
    else:
        # Thinning would hide half the spikes, so the steps are fitted again to every reading.
        slopes = find_slopes(y, t, options)
        bent = ramps(slopes, t)
        best = best_on_grid(y - bent, t, grid, options, elbow=elbow)
        rough, edf = best.rough + bent, best.edf + int((slopes != 0).sum())
    sigma = math.sqrt(best.sse / max(len(y) - edf, 1))
    return Fit(
        best.trend, rough, best.steps, best.lam, best.omega, edf, sigma, slopes,
        converged=best.settled,
    )  # fmt: skip
