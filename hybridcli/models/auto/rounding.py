"""Tells from the readings what they were rounded to."""

import numpy as np

from hybridcli.models.jit import kernel
from hybridcli.models.result import Floats


@kernel()
def resolution(y: Floats) -> float:
    """The unit that the readings were rounded to, or 0 if that does not show."""
    least = np.inf
    for i in range(1, len(y)):
        if y[i] != y[i - 1]:
            least = min(least, abs(y[i] - y[i - 1]))
    single = 0
    for i in range(1, len(y)):
        units = abs(y[i] - y[i - 1]) / least
        if units < 8.0 and abs(units - np.rint(units)) > 0.2:
            return 0.0
        single += 0.5 < units < 1.5
    # A few equal steps in a series without noise are steps.
    return least if single >= 5 else 0.0
