"""The Kalman recursions and the swept regression, against dense algebra."""

import numba
import numpy as np
import pytest

from hybridcli.models.auto.kalman import AT_ONCE, SHAPES, SLOPE, SPIKE, STEP, VAGUE, likelihoods
from hybridcli.models.auto.rounding import resolution
from hybridcli.models.auto.search import search

PENALTY = 15.0


def covariance(t, stiffness, shape, growth, settling):
    """The trend's and the noise's covariance over sigma^2, written out shock by shock."""
    n, (rho, share) = len(t), SHAPES[shape]
    place = np.arange(n)
    weight = 3.0 ** (growth * (place / (n - 1) - 0.5))
    q = 4.0**-stiffness * weight * (1 + (16.0**settling - 1) * 16.0 ** (-20 * place / n))
    trend, noise, echo = np.zeros((n, n)), np.diag((1 - share) * weight), np.zeros((n, n))
    for i in range(n):
        h = t[i] - t[i - 1] if i else 0.0
        decay = 0.0 if i == 0 else rho if h < 1.5 else rho**h
        echo[i] = decay * echo[i - 1]
        echo[i, i] = np.sqrt(share * weight[i] * (1 - decay**2))
        effect = np.column_stack([np.ones(n), t - t[i]]) * (place >= i)[:, None]
        trend += q[i] * effect @ np.array([[h**3 / 3, h**2 / 2], [h**2 / 2, h]]) @ effect.T
    return trend, noise + echo @ echo.T


def design(t, columns):
    """A parabola's three columns, then the changes."""
    place, x = np.arange(len(t)), (t - t[0]) / (t[-1] - t[0])
    shapes = {
        STEP: lambda i: place >= i,
        SPIKE: lambda i: place == i,
        SLOPE: lambda i: np.maximum(t - t[i], 0),
    }
    return np.column_stack([x**0, x, x**2, *(shapes[c // len(t)](c % len(t)) for c in columns)])


def least_squares(y, x, precision):
    inverse = np.linalg.inv(x.T @ precision @ x)
    beta = inverse @ x.T @ precision @ y
    rest = y - x @ beta
    return beta, inverse, rest, rest @ precision @ rest


def series(seed):
    rng = np.random.default_rng(seed)
    n = 110
    t = np.cumsum(rng.choice([1.0, 1.0, 1.0, 1.2, 4.0], n))
    noise = np.convolve(rng.normal(size=n + 9), (0.4 * (seed % 3)) ** np.arange(10), "valid")
    noise *= np.linspace(1, 1 + 4 * (seed % 2), n)
    changes = design(t, [30, n + 55, 2 * n + 80])[:, 3:] @ [0.8, -1.1, 0.08]
    settling = (seed % 4 == 0) * np.exp(-t / 6)
    return 2 + 0.03 * t + 0.3 * np.sin(t / 30) + settling + changes + 0.01 * noise, t


@pytest.mark.parametrize("seed", range(12))
def test_the_fit_is_generalised_least_squares(seed):
    y, t = series(seed)
    columns, beta, spread, trend, rough, sigma, _, noise = search([(y, t, 0.0)], PENALTY)[0]
    assert {30, len(y) + 55} <= set(columns)
    wander, scatter = covariance(t, *noise)
    precision, x = np.linalg.inv(wander + scatter), design(t, columns)
    dense, inverse, rest, sse = least_squares(y, x, precision)
    variance = sse / (len(y) - x.shape[1])
    assert beta == pytest.approx(dense[3:], abs=1e-5)
    assert sigma**2 == pytest.approx(variance, rel=1e-3)
    assert spread == pytest.approx(variance * inverse[3:, 3:], rel=2e-3, abs=1e-8)
    assert rough == pytest.approx(x[:, 3:] @ dense[3:], abs=1e-4)
    assert trend + rough == pytest.approx(y - scatter @ precision @ rest, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_no_change_is_worth_adding_or_dropping(seed):
    y, t = series(seed)
    columns, *_, noise = search([(y, t, 0.0)], PENALTY)[0]
    n, chosen = len(y), list(columns)
    precision = np.linalg.inv(sum(covariance(t, *noise)))

    def deviance(columns):
        x = design(t, columns)
        if np.linalg.matrix_rank(x) < x.shape[1]:
            return np.inf
        return (n - 3) * np.log(least_squares(y, x, precision)[3]) + PENALTY * len(columns)

    candidates = [*range(1, n), *range(n + 1, 2 * n - 1), *range(2 * n + 3, 3 * n - 3)]
    rivals = [[*chosen, c] for c in candidates] + [[c for c in chosen if c != d] for d in chosen]
    assert deviance(chosen) <= min(map(deviance, rivals)) + 0.05


def test_rounding_is_recognised_in_any_unit_but_a_few_equal_steps_are_not():
    rising = np.linspace(2, 8, 200) + np.random.default_rng(0).normal(0, 0.03, 200)
    assert resolution(rising) == 0
    assert resolution(rising.round(1)) == pytest.approx(0.1)
    assert resolution((rising.round(1) * 2.989).round(3)) == pytest.approx(0.2989, rel=0.01)
    assert resolution(np.repeat([0.0, 1.0, 0.0], 30)) == 0


def test_noises_side_by_side_have_the_likelihoods_of_dense_algebra():
    (y, t), rng = series(1), np.random.default_rng(1)
    free = np.zeros(3 * len(y))
    free[[30, len(y) + 55, 2 * len(y) + 80]] = 4.0, 9.0, 0.25
    x, line = design(t, np.flatnonzero(free))[:, 3:], np.column_stack([t**0, t - t[0]])
    noises = rng.integers((-2, 0, -5, 0), (9, len(SHAPES), 6, 3), (AT_ONCE - 1, 4))
    found = numba.njit(lambda *given: likelihoods(*given))(y, t, noises, free)
    for noise, logdet, sse in zip(noises, *found, strict=False):
        whole = sum(covariance(t, *noise)) + x * free[free > 0] @ x.T
        _, inverse, _, dense = least_squares(y, line, np.linalg.inv(whole))
        vague = 2 * np.log(VAGUE) - np.linalg.slogdet(inverse)[1]
        assert logdet == pytest.approx(np.linalg.slogdet(whole)[1] + vague, abs=1e-3)
        assert sse == pytest.approx(dense, rel=1e-4)


def test_a_series_is_fitted_alike_alone_and_among_others():
    several = [
        (y[: 40 + 30 * i], t[: 40 + 30 * i], 0.01 * i) for i in range(3) for y, t in [series(i)]
    ]
    for one, together in zip(several, search(several, PENALTY), strict=True):
        np.testing.assert_equal(search([one], PENALTY)[0], together)
