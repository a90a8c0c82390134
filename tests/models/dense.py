"""The hybrid smoother as the paper prints it: n-by-n matrices and FISTA.

It shares no code with the package. The tests use it as the solver's twin, and the benchmark as
the algorithm to beat.
"""

from dataclasses import dataclass

import numpy as np

OMEGAS = 2.0 ** np.arange(4, 17)
LAMS = {"aicc": 2.0 ** np.arange(2, -5, -1), "elbow": 2.0 ** np.arange(2, -7, -1)}


@dataclass(frozen=True)
class DenseFit:
    steps: np.ndarray
    fitted: np.ndarray
    lam: float
    omega: float
    edf: float
    score: float


def roughness(t):
    """Gamma, for which f' Gamma f is the integral of the natural spline's squared curvature."""
    h = np.diff(t)
    q = np.diff(np.diff(np.eye(len(t)), axis=0) / h[:, None], axis=0)
    r = np.diag((h[:-1] + h[1:]) / 3) + np.diag(h[1:-1] / 6, 1) + np.diag(h[1:-1] / 6, -1)
    return q.T @ np.linalg.solve(r, q)


def smoother(t, omega):
    return np.linalg.inv(np.eye(len(t)) + omega * roughness(t))


def step_basis(n):
    """The paper's centred Psi, signed so that a positive coefficient is a step up."""
    return np.tri(n, n - 1, -1) - (np.arange(n - 1) < n // 2)


def slope_basis(t):
    """A ramp from each inner reading."""
    return np.maximum(t[:, None] - t[1:-1], 0)


def fista(gram, target, lam, start, tau, tolerance):
    """Minimise |y* - X g|^2 + lam |g|_1, given X'X and X'y*, until no coefficient moves."""
    point, last, s = start, start, 1.0
    alpha = lam * tau / 2
    while True:
        z = point - tau * (gram @ point - target)
        q = z - np.minimum(np.maximum(z, -alpha), alpha)
        move = q - last
        if np.abs(move).max() < tolerance:
            return q
        s_next = (1 + (1 + 4 * s * s) ** 0.5) / 2
        point, last, s = q + (s - 1) / s_next * move, q, s_next


def score(method, n, sse, edf, count, line_sse):
    """Lower is better."""
    if method == "aicc":
        return np.log(sse / n) + (n + edf) / (n - edf)
    return edf / n + count / (n - 1) + np.sqrt(sse / line_sse) - 1


def fit(y, t=None, method="aicc", tolerance=1e-4, lams=None, omegas=OMEGAS):
    """The best fit on the grid. Each lam starts from the solution for the one before."""
    n = len(y)
    t = np.arange(n, dtype=float) if t is None else t
    psi = step_basis(n)
    line_sse = np.sum((y - np.polyval(np.polyfit(t, y, 1), t)) ** 2)
    # One eigendecomposition gives W(omega), the root of I - S(omega), for every omega.
    values, vectors = np.linalg.eigh(roughness(t))
    values[:2] = 0
    rotated_psi, rotated_y = vectors.T @ psi, vectors.T @ y
    best = None
    for omega in omegas:
        left = omega * values / (1 + omega * values)
        x = np.sqrt(left)[:, None] * rotated_psi
        gram, target = x.T @ x, x.T @ (np.sqrt(left) * rotated_y)
        tau = 1 / np.linalg.eigvalsh(gram)[-1]
        steps = np.zeros(n - 1)
        for lam in LAMS[method] if lams is None else lams:
            steps = fista(gram, target, lam, steps, tau, tolerance)
            count = np.count_nonzero(steps)
            edf = n - left.sum() + count
            if edf >= n:
                continue
            residuals = vectors @ (left * (rotated_y - rotated_psi @ steps))
            value = score(method, n, residuals @ residuals, edf, count, line_sse)
            if best is None or value < best.score:
                best = DenseFit(steps, y - residuals, lam, omega, edf, value)
    return best
