"""A series without its straight line and its unit."""

import math

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.jit import kernel

_ROUNDING = 16 * float(np.finfo(np.float64).eps)


@kernel()
def standard_bends(y: Floats, t: Floats) -> tuple[Floats, float]:
    """The n - 2 changes of slope Q'y over their root mean square, and that unit.

    The unit is 0 if the readings lie on a line, to within the rounding of ``y`` and ``t``.
    """
    z = np.zeros(max(y.size - 2, 0))
    largest = blur = 0.0
    for j in range(z.size):
        h0, h1 = t[j + 1] - t[j], t[j + 2] - t[j + 1]
        slope = (y[j + 1] - y[j]) / h0
        z[j] = (y[j + 2] - y[j + 1]) / h1 - slope
        largest = max(largest, abs(z[j]))
        blur = max(blur, _ROUNDING * (abs(y[j]) + abs(slope * t[j])) / min(h0, h1))
    if largest <= blur:
        return z, 0.0
    squares = 0.0
    for bend in z:
        squares += (bend / largest) ** 2  # Scaled first, so that no square overflows.
    unit = largest * math.sqrt(squares / z.size)
    for j in range(z.size):
        z[j] /= unit
    return z, unit
