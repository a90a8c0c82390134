"""The solver against its optimality conditions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridcli.models.hybrid.lasso import search
from tests.models import dense
from tests.models.exact import pulls, violation

GAPS = {
    "even": lambda random, n: np.ones(n),
    "uneven": lambda random, n: np.exp(random.normal(size=n)),
    "wild": lambda random, n: np.exp(4 * random.normal(size=n)),
    "near repeats": lambda random, n: np.where(random.random(n) < 0.2, 1e-9, 1),
    "outages": lambda random, n: np.where(random.random(n) < 0.05, 1e6, 1),
}
seeds = st.integers(0, 2**32)
lams = st.integers(-4, 2).map(lambda power: 2.0**power)
omegas = st.sampled_from([2.0**4, 2.0**16, 2.0**30, 2.0**70])


def series(seed, n, gaps="even", decimals=9):
    random = np.random.default_rng(seed)
    x = np.arange(n) / n
    y = 2 * x**2 + random.normal(0, 0.03, n) + random.normal() * (x > 0.5)
    return y.round(decimals), np.cumsum(GAPS[gaps](random, n), dtype=float)


def solve(y, t, lam, omega, slopes=False):
    return search(y, t, np.array([lam]), np.array([omega]), False, slopes)


@settings(max_examples=200)
@given(
    seeds, st.integers(30, 120), st.sampled_from(list(GAPS)), st.sampled_from([1, 9]), lams, omegas
)
def test_the_steps_are_optimal_at_any_spacing_and_stiffness(seed, n, gaps, decimals, lam, omega):
    y, t = series(seed, n, gaps, decimals)
    fit = solve(y, t, lam, omega)
    residuals, pull, _ = pulls(y, t, omega, fit.steps, fit.bends)
    assert fit.settled
    assert violation(pull, fit.steps, lam) < 1e-8
    assert y - fit.trend - fit.rough == pytest.approx(residuals, abs=1e-10)
    assert fit.sse == pytest.approx(residuals @ residuals)


@settings(max_examples=100)
@given(seeds, st.integers(30, 120), st.sampled_from(["even", "uneven"]), lams, st.integers(0, 8))
def test_steps_and_changes_of_slope_are_optimal_together(seed, n, gaps, lam, power):
    y, t = series(seed, n, gaps)
    y += 0.05 * np.abs(t - t[n // 3])
    fit = solve(y, t, lam, 2.0**power, slopes=True)
    residuals, step_pull, bend_pull = pulls(y, t, 2.0**power, fit.steps, fit.bends)
    assert violation(step_pull, fit.steps, lam) < 1e-7
    assert violation(bend_pull, fit.bends, lam) < 1e-7
    assert y - fit.trend - fit.rough == pytest.approx(residuals, abs=1e-9)
    rough = np.tri(n, n - 1, -1) @ fit.steps + dense.slope_basis(t) @ fit.bends[1:-1]
    assert fit.rough == pytest.approx(rough, abs=1e-9)


def test_the_conditions_reject_a_wrong_answer():
    y, t = series(0, 60)
    fit = solve(y, t, 0.25, 256.0)
    for steps in (0 * fit.steps, 1.01 * fit.steps):
        assert violation(pulls(y, t, 256.0, steps, fit.bends)[1], steps, 0.25) > 1e-4


@given(seeds, st.integers(3, 60), st.sampled_from(["even", "uneven"]), st.integers(-2, 12))
def test_edf_without_steps_is_the_trace_of_the_smoother(seed, n, gaps, power):
    y, t = series(seed, n, gaps)
    trace = np.trace(dense.smoother(t, 2.0**power))
    assert solve(y, t, 1e9, 2.0**power).edf == pytest.approx(trace, abs=1e-5)


def test_edf_keeps_its_digits_on_a_long_stiff_series():
    n, omega = 50_000, 2.0**40
    fit = solve(*series(0, n), 1e9, omega)
    assert fit.edf == pytest.approx(
        1 + n / omega**0.25 / 8**0.5, abs=1e-3
    )  # The limit for large n.


@pytest.mark.parametrize("count", [1, 4, 5, 13])
def test_the_search_finds_the_best_of_its_points_solved_alone(count):
    y, t = series(count, 90, "uneven")
    grid = dense.LAMS["aicc"], dense.OMEGAS[:count]
    alone = [solve(y, t, lam, omega) for omega in grid[1] for lam in grid[0]]
    best, found = min(alone, key=lambda fit: fit.score), search(y, t, *grid, False, False)
    assert (found.lam, found.omega) == (best.lam, best.omega)
    assert found.steps == pytest.approx(best.steps, abs=1e-12)


def test_pivoting_that_would_circle_still_settles():
    for seed in range(150):
        y, t = series(seed, 40, "uneven")
        grid = 2.0 ** np.arange(8, -7, -1), 2.0 ** np.arange(9)
        assert search(3 * y, t, *grid, False, True).settled
