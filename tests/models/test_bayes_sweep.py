"""Each banded piece of a sweep against dense algebra, on uneven times and in every lane."""

import numba
import numpy as np
import pytest
from scipy import stats

from hybridcli.models.bayes import marginal, state, sweep
from hybridcli.models.bayes.chains import lay_out
from hybridcli.models.bayes.state import Chains
from hybridcli.models.lanes import LANES, store
from tests.models.dense import roughness

workspace = numba.njit(lambda n: state.workspace(n))
factorise = numba.njit(lambda series, chains, work: marginal.factorise(series, chains, work))
draw_steps = numba.njit(lambda s, c, work, draw: sweep.draw_steps(s, c, work, draw))
draw_tau = numba.njit(lambda c, w, draw: store(w.evidence, 3, sweep.draw_tau(c, w, draw)))


def problem(n):
    random = np.random.default_rng(n)
    t = np.cumsum(random.choice([0.5, 1, 1, 4], n))
    y = np.sin(t / 7) + random.normal(0, 0.3, n)
    series = lay_out(np.diff(np.diff(y) / np.diff(t)), np.diff(t), 1.0)
    rho, lam2, sigma = random.lognormal([[-3], [2], [-1]], 1, (3, LANES))
    tau = random.lognormal(-1, 2, (n - 1, LANES))
    chains = Chains(rho, lam2, sigma, tau, np.ones((2, LANES)), np.zeros(1, np.uint64))
    work = workspace(n)
    work.move[:2] = random.lognormal(0, 1, (2, LANES))
    return t, y, series, chains, work


def step_basis(n):
    return np.tri(n, n - 1, -1)


def dense_evidence(t, y, rho, tau):
    """From the integrated Wiener process's own covariance, with no use of R."""
    early, late = np.minimum.outer(t, t), np.maximum.outer(t, t)
    psi = step_basis(t.size)
    covariance = rho * early**2 * (3 * late - early) / 6 + psi * tau @ psi.T + np.eye(t.size)
    bends = np.diff(np.diff(np.eye(t.size), axis=0) / np.diff(t)[:, None], axis=0)
    k, z = bends @ covariance @ bends.T, bends @ y
    return z @ np.linalg.solve(k, z), np.linalg.slogdet(k)[1]


@pytest.mark.parametrize("n", [3, 4, 5, 30, 140])
def test_the_marginal_likelihood_agrees_with_a_dense_one(n):
    t, y, series, chains, work = problem(n)
    factorise(series, chains, work)
    for c in range(LANES):
        old = dense_evidence(t, y, chains.rho[c], chains.tau[:, c])
        new = dense_evidence(
            t, y, chains.rho[c] * work.move[0, c], chains.tau[:, c] * work.move[1, c]
        )
        assert work.evidence[:3, c] == pytest.approx([old[0], new[0], new[1] - old[1]], rel=1e-6)


@pytest.mark.parametrize("n", [3, 4, 5, 30])
def test_the_conditional_draw_has_the_dense_mean_and_covariance(n):
    t, y, series, chains, work = problem(n)
    factorise(series, chains, work)
    work.move[2] = [1, 0, 0, 1]
    work.move[:2, work.move[2] == 0] = 1
    chains.rho[:] *= work.move[0]

    def steps_and_residuals(normal):
        """The draw is linear in its normals, so setting one at a time reveals it exactly."""
        draw = np.zeros((2 * n + 2, LANES))
        work.normals.reshape(-1, LANES)[:] = (np.arange(4 * n) == normal)[:, None]
        draw_steps(series, chains, work, draw)
        return np.delete(draw, [n - 1, n, n + 1], axis=0)

    mean = steps_and_residuals(-1)
    root = np.array([steps_and_residuals(k) - mean for k in range(4 * n)])
    design = np.hstack([step_basis(n), np.eye(n)])
    to_draw, offset = np.vstack([np.eye(n - 1, 2 * n - 1), -design]), np.r_[np.zeros(n - 1), y]
    for c in range(LANES):
        precision = design.T @ design
        precision[: n - 1, : n - 1] += np.diag(1 / (chains.tau[:, c] * work.move[1, c]))
        precision[n - 1 :, n - 1 :] += roughness(t) / chains.rho[c]
        covariance = chains.sigma[c] ** 2 * to_draw @ np.linalg.solve(precision, to_draw.T)
        expected = offset + to_draw @ np.linalg.solve(precision, design.T @ y)
        assert mean[:, c] == pytest.approx(expected, abs=1e-8)
        assert root[:, :, c].T @ root[:, :, c] == pytest.approx(covariance, abs=1e-8)


def test_tau_follows_its_inverse_gaussian_even_at_a_step_of_zero():
    n, random = 20_000, np.random.default_rng(0)
    *_, chains, work = problem(n)
    work.normals[:] = random.normal(size=work.normals.size)
    work.uniforms[:] = random.random(work.uniforms.size)
    steps = np.array([0.0, 1e-3, -0.2, 50.0])
    draw_tau(chains, work, np.tile(steps, (2 * n + 2, 1)))
    assert work.evidence[3] == pytest.approx(chains.tau.sum(axis=0))
    for step, sigma, lam2, tau in zip(steps, chains.sigma, chains.lam2, chains.tau.T, strict=True):
        if step:
            law = stats.invgauss(sigma * np.sqrt(lam2) / abs(step) / lam2, scale=lam2)
        else:
            law = stats.levy(scale=lam2)
        assert stats.kstest(1 / tau, law.cdf).pvalue > 0.001
