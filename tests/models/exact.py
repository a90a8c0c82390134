"""The optimality conditions of the hybrid fit, worked out in 120 digits from Reinsch's matrices."""

from decimal import Decimal, localcontext

import numpy as np


def _decimals(values):
    return np.array([Decimal(float(value)) for value in values], dtype=object)


def _solve_pentadiagonal(bands, z):
    main, near, far = (np.append(band, [0, 0]) for band in bands)
    m, w = len(z), np.append(z, [0, 0])
    for j in range(m):
        a, b = near[j] / main[j], far[j] / main[j]
        main[j + 1] -= a * near[j]
        near[j + 1] -= a * far[j]
        main[j + 2] -= b * far[j]
        w[j + 1] -= a * w[j]
        w[j + 2] -= b * w[j]
    for j in reversed(range(m)):
        w[j] = (w[j] - near[j] * w[j + 1] - far[j] * w[j + 2]) / main[j]
    return w[:m]


def pulls(y, t, omega, steps, bends):
    """The residuals, then minus half the smooth part's gradient in the steps and in the bends."""
    with localcontext(prec=120):
        h, omega = np.diff(_decimals(t)), Decimal(float(omega))
        z = np.diff((np.diff(_decimals(y)) - _decimals(steps)) / h) - _decimals(bends[1:-1])
        a, b = 1 / h[:-1], 1 / h[1:]
        main = (h[:-1] + h[1:]) / (3 * omega) + a * a + (a + b) ** 2 + b * b
        near = h[1:-1] / (6 * omega) - b[:-1] * (a[:-1] + 2 * b[:-1] + b[1:])
        w = np.concatenate([[0], _solve_pentadiagonal((main, near, b[:-2] * b[1:-1]), z), [0]])
        v = -np.diff(w) / h
        residuals = -np.diff(np.concatenate([[0], v, [0]]))
    return residuals.astype(float), v.astype(float), w.astype(float)


def violation(pull, coefficients, lam):
    """How far the conditions are from holding, as a share of lam/2."""
    share = pull / (lam / 2)
    return np.where(coefficients != 0, abs(share - np.sign(coefficients)), abs(share) - 1).max()
