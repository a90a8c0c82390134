"""A series without its straight line and its unit."""

import math

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.jit import kernel

_EPSILON = float(np.finfo(np.float64).eps)


@kernel()
def on_a_line(y: Floats, t: Floats, rounding: float) -> bool:
    """Whether ``y`` is straight in ``t``, but for the relative ``rounding`` of each value.

    A method that takes its scale from the data would find steps in that rounding.
    """
    slope = (y[-1] - y[0]) / (t[-1] - t[0])
    size = off = 0.0
    for j in range(y.size):
        size = max(size, abs(y[j]) + abs(slope * t[j]))
        off = max(off, abs(y[j] - y[0] - slope * (t[j] - t[0])))
    # A line that was made by adding up its steps has gathered a rounding at each.
    return off <= (4 * rounding + y.size * _EPSILON) * size


@kernel()
def standard_bends(y: Floats, t: Floats) -> tuple[Floats, float]:
    """The n - 2 changes of slope Q'y over their root mean square, and that unit.

    The unit is 0 if the readings lie on a line.
    """
    z = np.zeros(max(y.size - 2, 0))
    largest = 0.0
    for j in range(z.size):
        h0, h1 = t[j + 1] - t[j], t[j + 2] - t[j + 1]
        slope = (y[j + 1] - y[j]) / h0
        z[j] = (y[j + 2] - y[j + 1]) / h1 - slope
        largest = max(largest, abs(z[j]))
    if largest == 0 or on_a_line(y, t, _EPSILON):
        return z, 0.0
    squares = 0.0
    for bend in z:
        squares += (bend / largest) ** 2  # Scaled first, so that no square overflows.
    unit = largest * math.sqrt(squares / z.size)
    for j in range(z.size):
        z[j] /= unit
    return z, unit
