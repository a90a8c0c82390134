import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybridcli

X = np.arange(200.0)
TREND = 2 + 0.02 * X + 5e-5 * X**2 + 0.1 * np.sin(X / 40)


def fit(y, t=None):
    return hybridcli.fit(y, t, method="auto")


def noise(seed, n=200, rho=0.0):
    shocks = np.random.default_rng(seed).normal(0, 0.03 * np.sqrt(1 - rho**2), n + 59)
    return np.convolve(shocks, rho ** np.arange(60), "valid")


def test_a_step_a_spike_and_a_change_of_slope_come_from_one_fit():
    changes = 0.5 * (X >= 40) - 0.4 * (X == 75) + 0.04 * np.maximum(X - 130, 0)
    result = fit(TREND + changes + noise(0))
    assert list(np.flatnonzero(result.steps)) == [39, 74, 75]
    assert result.steps[[39, 74, 75]] == pytest.approx([0.5, -0.4, 0.4], abs=0.08)
    assert result.slopes[125:136].sum() == pytest.approx(0.04, abs=0.005)
    assert np.abs(result.fitted - TREND - changes).max() < 0.1
    assert result.sigma == pytest.approx(0.03, rel=0.15)


@pytest.mark.parametrize("rho", [0.0, 0.7])
def test_sizes_are_not_shrunk_and_their_intervals_cover(rho):
    fits = [fit(TREND + 0.4 * (X >= 90) + noise(seed, rho=rho)) for seed in range(300)]
    assert np.mean([f.steps[89] for f in fits]) == pytest.approx(0.4, abs=0.01)
    assert 0.89 <= np.mean([f.steps_low[89] < 0.4 < f.steps_high[89] for f in fits]) <= 0.99


@pytest.mark.parametrize("rho", [0.0, 0.5, 0.9])
def test_noise_alone_seldom_makes_a_step(rho):
    assert sum(fit(TREND + noise(seed, rho=rho)).steps.any() for seed in range(200)) <= 4


@pytest.mark.parametrize(
    "y", [0 * X + 3, 0.1 * X, X**2, np.sin(X / 10), np.round(X / 20), X % 2], ids=range(6)
)
def test_a_series_with_no_noise_and_no_step_gets_none(y):
    assert not fit(y).steps.any()


def test_a_wild_reading_does_not_hide_a_small_step():
    result = fit(TREND + noise(1) + 0.3 * (X >= 120) + 9999 * (X == 50))
    assert result.steps[119] == pytest.approx(0.3, abs=0.05)


@given(st.integers(0, 1000), st.floats(1e-6, 1e6), st.floats(-1e6, 1e6))
def test_neither_unit_nor_offset_matters(seed, unit, offset):
    y = TREND + noise(seed) + 0.4 * (X >= 60)
    assert fit((y + offset) * unit).steps / unit == pytest.approx(fit(y).steps, abs=1e-5)


@given(st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=40))
def test_any_series_gets_a_finite_fit(values):
    result = fit(values)
    assert np.isfinite([*result.fitted, *result.steps_low, result.sigma, result.edf]).all()


def test_a_long_series_has_each_step_once_wherever_its_blocks_meet():
    x = np.arange(30_000)
    at = np.arange(150, len(x), 197)
    steps = np.zeros(len(x))
    steps[at] = np.resize([0.5, -0.6, 0.7], len(at))
    truth = np.sin(x / 2000) + np.cumsum(steps)
    result = fit(truth + noise(2, len(x)))
    assert list(np.flatnonzero(result.steps) + 1) == list(at)
    assert np.abs(result.fitted - truth).max() < 0.06
    assert np.abs(np.diff(result.trend)).max() < 0.03


@pytest.mark.parametrize("n", [200, 100_000])
def test_a_steep_trend_is_not_taken_for_coarse_rounding(n):
    x = np.arange(n)
    result = fit(10 * x + (x >= n // 2) + noise(0, n))
    assert list(np.flatnonzero(result.steps)) == [n // 2 - 1]
    assert result.steps.sum() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("y", [[1, 2, 4], [1, 1, 1], [1, 2, 4, 3], [1, 2, 4, 3, 9]])
def test_every_field_is_finite_for_a_few_readings(y):
    assert all(np.isfinite(value).all() for value in vars(fit(y)).values() if value is not None)
