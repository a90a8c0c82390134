"""Tells from the readings what they were rounded to."""

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.jit import kernel


@kernel(nogil=False)
def resolution(y: Floats) -> float:
    """The unit that the readings were rounded to, or 0 if that does not show."""
    least = np.inf
    for i in range(1, len(y)):
        if y[i] != y[i - 1]:
            least = min(least, abs(y[i] - y[i - 1]))
    single, other, exact = 0, 0, True
    for i in range(1, len(y)):
        units = abs(y[i] - y[i - 1]) / least
        off = abs(units - np.rint(units)) if units < 8.0 else 0.0
        if off > 0.2:  # Readings that were converted and rounded again lie a little off the grid.
            return 0.0
        exact = exact and off < 1e-6
        single += 0.5 < units < 1.5
        other += units < 0.5 or 1.5 < units < 8.0
    # A few equal steps in a series without noise are steps, and moves all much alike are a trend.
    return least if single >= 5 and (exact or other > 0.1 * single) else 0.0
