"""The cubic smoothing spline in Reinsch's banded form, linear in the number of readings.

With ``h = diff(t)``, ``Q'`` takes n readings to their n - 2 changes of slope, ``R`` is the
tridiagonal Gram matrix of the roughness penalty, and ``M = R/omega + Q'Q`` is pentadiagonal.
The spline's residuals are ``Q M^-1 Q'y``. Every function needs at least three readings.
The solve loses about log10(omega) digits on a long series; ``hybrid.sweep`` does not.
"""

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.models.jit import kernel


@kernel()
def factor(t: Floats, omega: float) -> Floats:
    """``M = L diag(p) L'`` as the rows ``p``, ``L[j+1, j]`` and ``L[j+2, j]``."""
    m = len(t) - 2
    band = np.zeros((3, m))
    for j in range(m):
        h0, h1 = t[j + 1] - t[j], t[j + 2] - t[j + 1]
        a, b = 1 / h0, 1 / h1
        pivot = (h0 + h1) / (3 * omega) + a * a + (a + b) ** 2 + b * b
        near = far = 0.0
        if j + 1 < m:
            c = 1 / (t[j + 3] - t[j + 2])
            near = h1 / (6 * omega) - b * (a + 2 * b + c)
            far = b * c if j + 2 < m else 0.0
        if j > 0:
            pivot -= band[0, j - 1] * band[1, j - 1] ** 2
            near -= band[0, j - 1] * band[1, j - 1] * band[2, j - 1]
        if j > 1:
            pivot -= band[0, j - 2] * band[2, j - 2] ** 2
        band[0, j], band[1, j], band[2, j] = pivot, near / pivot, far / pivot
    return band


@kernel()
def solve(band: Floats, z: Floats) -> Floats:
    """``M^-1 z``, given ``band = factor(t, omega)``."""
    m = len(z)
    w = np.zeros(m + 2)
    for j in range(m):
        w[j] += z[j]
        w[j + 1] -= band[1, j] * w[j]
        w[j + 2] -= band[2, j] * w[j]
    for j in range(m - 1, -1, -1):
        w[j] = w[j] / band[0, j] - band[1, j] * w[j + 1] - band[2, j] * w[j + 2]
    return w[:m]


@kernel()
def trace(t: Floats, omega: float) -> float:
    """The spline's degrees of freedom, ``2 + trace(M^-1 R)/omega``, by Takahashi's recursion."""
    band = factor(t, omega)
    total = s11 = s12 = s22 = 0.0
    for j in range(len(t) - 3, -1, -1):
        s01 = -band[1, j] * s11 - band[2, j] * s12
        s02 = -band[1, j] * s12 - band[2, j] * s22
        s00 = 1 / band[0, j] - band[1, j] * s01 - band[2, j] * s02
        total += (s00 * (t[j + 2] - t[j]) + s01 * (t[j + 2] - t[j + 1])) / 3
        s11, s12, s22 = s00, s01, s11
    return 2 + total / omega
