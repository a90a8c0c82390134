from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.errors import SettingError
from hybridcli.models.bayes import fit as bayes
from hybridcli.models.bayes.fit import fit_bayes
from hybridcli.models.result import Options
from tests.models.dense import roughness

T = np.arange(150.0)


def cycle(step=0.5, seed=0):
    return (
        2 + 6 * (T / 150) ** 2 + step * (T > 60) + np.random.default_rng(seed).normal(0, 0.02, 150)
    )


def found(fit, threshold=0.15):
    return np.flatnonzero((np.abs(fit.steps) > threshold) & (fit.steps_low * fit.steps_high > 0))


def assert_sound(fit):
    for name, value in asdict(fit).items():
        assert value is None or np.isfinite(value).all(), name
    assert (fit.steps_low <= fit.steps_high).all() and (fit.fitted_low <= fit.fitted_high).all()


@pytest.mark.parametrize(("step", "places"), [(0.0, []), (0.5, [60]), (-0.5, [60])])
def test_a_step_is_found_in_its_place(step, places):
    y = cycle(step)
    fit = fit_bayes(y, T, Options())
    assert found(fit).tolist() == places
    assert fit.steps[60] == pytest.approx(step, abs=0.12)
    assert np.diff(fit.rough) == pytest.approx(fit.steps)
    assert ((fit.fitted_low < fit.fitted) & (fit.fitted < fit.fitted_high)).all()
    assert fit.sigma == pytest.approx(0.02, rel=0.25)
    assert fit.converged and fit.rhat < 1.05 and fit.ess > 100


def plain_gibbs(y, t, sweeps, random):
    """The model's full conditionals, dense, with NumPy's generators and nothing integrated out."""
    n, gamma = y.size, roughness(t)
    design = np.hstack([np.tri(n, n - 1, -1), np.eye(n)])
    sigma2, phi2, lam2, tau = 0.01, 1e-4, 10.0, np.ones(n - 1)
    for _ in range(sweeps):
        precision = design.T @ design / sigma2
        precision[: n - 1, : n - 1] += np.diag(1 / (sigma2 * tau))
        precision[n - 1 :, n - 1 :] += gamma / phi2
        noise = np.linalg.cholesky(precision) @ random.normal(size=2 * n - 1)
        both = np.linalg.solve(precision, design.T @ y / sigma2 + noise)
        g, f, e = both[: n - 1], both[n - 1 :], y - design @ both
        sigma2 = (e @ e + g @ (g / tau)) / 2 / random.gamma(n - 0.5)
        phi2 = (f @ gamma @ f / 2 + 5e-5) / random.gamma((n - 2) / 2 + 2)
        tau = 1 / random.wald(np.sqrt(sigma2 * lam2) / np.abs(g), lam2)
        lam2 = random.gamma(10 + n - 1) / (1 + tau.sum() / 2)
        yield g, y - e, np.log([sigma2**0.5, sigma2 / phi2, 2 * (sigma2 * lam2) ** 0.5])


def test_the_posterior_is_that_of_a_plain_dense_sampler():
    random = np.random.default_rng(0)
    t = np.cumsum(random.choice([1.0, 1.0, 2.0], 16))
    y = 0.002 * t**2 + 0.2 * (t > t[7]) + random.normal(0, 0.03, 16)
    draws = list(plain_gibbs(y, t, 15_000, random))[200:]
    steps, curves, logs = map(np.array, zip(*draws, strict=True))
    fit = fit_bayes(y, t, Options(draws=20_000))
    for ours, theirs in [
        ((fit.steps_low, fit.steps, fit.steps_high), steps),
        ((fit.fitted_low, fit.fitted, fit.fitted_high), curves),
    ]:
        low, high = np.quantile(theirs, [0.025, 0.975], axis=0)
        error = np.abs(np.array(ours) - [low, theirs.mean(axis=0), high]) / theirs.std(axis=0)
        assert (error.max(axis=1) < [0.2, 0.06, 0.2]).all()
    error = np.log([fit.sigma, fit.omega, fit.lam]) - logs.mean(axis=0)
    assert (np.abs(error) < 0.1 * logs.std(axis=0)).all()


def test_intervals_cover_data_drawn_from_the_prior():
    random, n = np.random.default_rng(0), 60
    steps_in, curve_in = [], []
    for seed in range(200):
        sigma = np.exp(random.uniform(-4.5, -1.5))  # A stretch of the improper 1 / sigma^2.
        phi, lam = np.sqrt([5e-5 / random.gamma(2), random.gamma(10)])
        steps = random.laplace(0, sigma / lam, n - 1)
        moves, bridges = random.normal(size=(2, n))
        trend = phi * np.cumsum(np.cumsum(moves) - moves / 2 + bridges / np.sqrt(12))
        curve = trend + np.r_[0, np.cumsum(steps)]
        fit = fit_bayes(curve + random.normal(0, sigma, n), T[:n], Options(seed=seed))
        steps_in.append((fit.steps_low < steps) & (steps < fit.steps_high))
        curve_in.append((fit.fitted_low < curve) & (curve < fit.fitted_high))
    assert np.mean(steps_in) == pytest.approx(0.95, abs=0.01)
    assert np.mean(curve_in) == pytest.approx(0.95, abs=0.015)


def test_agrees_with_the_authors_sampler(shared):
    sigmas = pd.read_csv(shared / "reference/summary.csv", index_col="series")["bayes_sigma"]
    for series, points in pd.read_csv(shared / "reference/points.csv").groupby("series"):
        fit = fit_bayes(np.array(points["y"]), np.array(points["t"], float), Options())
        assert fit.steps == pytest.approx(points["bayes_step"].to_numpy()[1:], abs=0.03)
        assert fit.sigma == pytest.approx(sigmas[series], rel=0.1)


def test_the_seed_alone_decides_the_draws():
    first, other, again = (
        fit_bayes(cycle(), T, Options(seed=seed)) for seed in (2**64 - 1, 2**32 - 1, 2**64 - 1)
    )
    assert (first.steps == again.steps).all() and (first.steps_low == again.steps_low).all()
    assert 0 < np.abs(first.steps - other.steps).max() < 0.005


@pytest.mark.parametrize("unit", [12.0, 0.3048, 2989.07, 1e-90, 1e90])
def test_the_unit_changes_nothing(unit):
    feet = fit_bayes(cycle(), T, Options())
    other = fit_bayes(cycle() * unit, T, Options(scale=unit))
    assert other.steps / unit == pytest.approx(feet.steps, abs=1e-6)
    assert other.steps_low / unit == pytest.approx(feet.steps_low, abs=1e-6)


def test_an_offset_changes_nothing():
    plain, offset = (fit_bayes(cycle() + shift, T, Options()) for shift in (0, 1e6))
    assert offset.steps == pytest.approx(plain.steps, abs=0.003)


def test_stretch_carries_the_prior_to_another_time_scale():
    plain, stretched = (fit_bayes(cycle(), k * T, Options(stretch=k)) for k in (1, 10))
    assert stretched.steps == pytest.approx(plain.steps, abs=0.005)
    assert stretched.omega == pytest.approx(1000 * plain.omega, rel=0.15)


@pytest.mark.parametrize("chains", [1, 3, 5, 8])
def test_any_number_of_chains(chains):
    fit = fit_bayes(cycle(), T, Options(chains=chains, draws=3000))
    assert found(fit).tolist() == [60] and fit.converged
    assert 100 < fit.ess / chains < 600


def test_short_chains_run_longer_and_at_the_cap_say_so(monkeypatch):
    short = Options(draws=150, burn_in=50)
    longer = fit_bayes(cycle(), T, short)
    monkeypatch.setattr(bayes, "MOST_DOUBLINGS", 0)
    capped = fit_bayes(cycle(), T, short)
    assert longer.converged and not capped.converged
    assert capped.rhat > 1.05 or capped.ess < 100
    assert_sound(capped)


@pytest.mark.parametrize("change", [{"chains": 0}, {"burn_in": 1000}, {"burn_in": -1}])
def test_nonsense_is_refused(change):
    with pytest.raises(SettingError, match="chains"):
        fit_bayes(cycle(), T, replace(Options(), **change))


@pytest.mark.parametrize("y", [0 * T, 0 * T + 3.3, 0.1 * T + 1e6, T[:0], T[:1], T[:2] ** 2])
def test_a_line_has_no_steps(y):
    fit = fit_bayes(y, T[: y.size], Options())
    assert_sound(fit)
    assert not fit.steps.any() and (fit.fitted == y).all() and fit.converged


@pytest.mark.parametrize(
    ("y", "places"),
    [(1.0 * (T > 60), [60]), (T**2 / 4000, []), (cycle().round(1), [60]), (1.0 * (T == 9), [8, 9])],
    ids=["clean step", "clean curve", "rounded", "clean spike"],
)
def test_readings_without_normal_noise(y, places):
    fit = fit_bayes(y, T, Options())
    assert_sound(fit)
    assert found(fit).tolist() == places


@given(
    st.lists(st.tuples(st.floats(-1e9, 1e9), st.floats(1e-6, 1e6)), min_size=3, max_size=12),
    st.sampled_from([1e-6, 1.0, 1e6]),
    st.integers(0, 5),
)
def test_never_a_nan(points, scale, burn_in):
    y, h = np.array(points).T.copy()
    assert_sound(fit_bayes(y, np.cumsum(h), Options(scale=scale, draws=6, burn_in=burn_in)))


def test_a_step_in_a_long_series():
    t = np.arange(10_000.0)
    y = np.sin(t / 2000) + (t > 7000) + np.random.default_rng(0).normal(0, 0.05, t.size)
    assert found(fit_bayes(y, t, Options())).tolist() == [7000]
