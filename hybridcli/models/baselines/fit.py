"""The paper's two-step baselines: take out a GCV spline, then test the residuals for a shift.

The fit is the spline alone, so ``rough`` is 0. ``steps`` is non-zero exactly at the alarms. No
setting carries a unit, so the options are not used.
"""

from collections.abc import Callable

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.baselines.charts import Alarms, cusum, ewma, pelt
from hybridcli.models.baselines.gcv import gcv_residuals
from hybridcli.models.bends import standard_bends
from hybridcli.models.jit import kernel
from hybridcli.models.result import Fit, Options

_MOVING_RANGE = 1.128  # The mean distance between two standard normals.
_REACH = 4  # How many readings an alarm may lie from the jump that raised it.


def fit_cusum(y: Floats, t: Floats, options: Options) -> Fit:
    """CUSUM with a slack of 0.5 sigma and a limit of 4 sigma."""
    return _two_step(y, t, cusum)


def fit_ewma(y: Floats, t: Floats, options: Options) -> Fit:
    """EWMA with a weight of 0.3 and limits at 3 sigma."""
    return _two_step(y, t, ewma)


def fit_pelt(y: Floats, t: Floats, options: Options) -> Fit:
    """The best changes in mean under the BIC penalty."""
    return _two_step(y, t, pelt)


def _two_step(y: Floats, t: Floats, chart: Callable[[Floats], Alarms]) -> Fit:
    z, unit = standard_bends(y, t)
    rough = np.zeros(y.size)
    if not unit:
        edf = float(min(y.size, 2))
        return Fit(y.copy(), rough, rough[1:].copy(), lam=0.0, omega=0.0, edf=edf, sigma=0.0)
    residuals, omega, edf = gcv_residuals(z, t)
    sigma = float(np.abs(residuals[1:] - residuals[:-1]).sum()) / (y.size - 1) / _MOVING_RANGE
    steps = _sizes(y, t, chart(residuals / sigma))
    trend = y - unit * residuals
    return Fit(trend, rough, steps, lam=0.0, omega=omega, edf=edf, sigma=unit * sigma)


@kernel()
def _sizes(y: Floats, t: Floats, alarms: Alarms) -> Floats:
    """For the step into each reading with an alarm: the largest jump nearby, less the local slope.

    The residuals would mislead. The spline absorbs much of a step and rounds it off, so that a
    step up is first a run of low residuals.
    """
    steps, slopes = np.zeros(y.size - 1), np.empty(2 * _REACH + 1)
    for i in range(y.size):
        if not alarms[i]:
            continue
        j = max(i - 1, 0)
        first, last = max(j - _REACH, 0), min(j + _REACH + 1, steps.size)
        for k in range(first, last):
            slopes[k - first] = (y[k + 1] - y[k]) / (t[k + 1] - t[k])
        usual = np.median(slopes[: last - first])
        steps[j] = 1e-300  # Still an alarm, should the readings be straight here.
        for k in range(first, last):
            jump = y[k + 1] - y[k] - usual * (t[k + 1] - t[k])
            if abs(jump) > abs(steps[j]):
                steps[j] = jump
    return steps
