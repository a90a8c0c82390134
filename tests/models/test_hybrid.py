"""AICc and the elbow against the authors' fits and the dense twin."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.models.hybrid.fit import fit_aicc, fit_elbow
from hybridcli.models.methods import load
from hybridcli.models.result import Options
from tests.models import dense

both = pytest.mark.parametrize("method", ["aicc", "elbow"])


def cycle(seed, n=200, step=0.5):
    random = np.random.default_rng(seed)
    t = np.arange(n, dtype=float)
    return 2 + 4 * t / n + 2 * (t / n) ** 3 + step * (t >= n // 3) + random.normal(0, 0.03, n), t


@both
def test_matches_the_authors_fits(shared, method):
    points = pd.read_csv(shared / "reference/points.csv")
    summary = pd.read_csv(shared / "reference/summary.csv", index_col="series")
    for name, theirs in summary.iterrows():
        series = points[points["series"] == name]
        fit = load(method)(series["y"].to_numpy(), series["t"].to_numpy(float), Options())
        assert (fit.lam, fit.omega) == (theirs[f"{method}_lam"], theirs[f"{method}_omega"])
        assert fit.edf == pytest.approx(theirs[f"{method}_edf"], abs=0.01)
        assert fit.steps == pytest.approx(series[f"{method}_step"].to_numpy()[1:], abs=1e-3)
        if method == "aicc":
            assert fit.fitted == pytest.approx(series["aicc_fitted"].to_numpy(), abs=1e-3)


@both
@pytest.mark.parametrize(("seed", "step", "missing"), [(0, 0.5, 0), (1, 0, 0), (2, -0.3, 0.3)])
def test_matches_the_dense_twin(method, seed, step, missing):
    y, t = cycle(seed, 70, step)
    kept = np.random.default_rng(seed).random(70) >= missing
    twin = dense.fit(y[kept], t[kept], method, tolerance=1e-9)
    fit = load(method)(y[kept], t[kept], Options())
    assert (fit.lam, fit.omega) == (twin.lam, twin.omega)
    assert fit.edf == pytest.approx(twin.edf)
    assert fit.steps == pytest.approx(twin.steps, abs=1e-5)
    assert fit.fitted == pytest.approx(twin.fitted, abs=1e-5)


@given(st.integers(0, 2**32), st.sampled_from([0.3048, 2.989, 12.0, 2989.0]))
def test_a_change_of_unit_changes_only_the_unit(seed, scale):
    y, t = cycle(seed)
    feet, other = fit_aicc(y, t, Options()), fit_aicc(scale * y, t, Options(scale=scale))
    assert other.steps / scale == pytest.approx(feet.steps, abs=1e-9)
    assert (other.lam / scale, other.omega) == pytest.approx((feet.lam, feet.omega))


@given(st.integers(0, 2**32), st.floats(-1e3, 1e3))
def test_a_line_added_and_time_reversed_leave_the_same_steps(seed, slope):
    y, t = cycle(seed)
    fit, mirrored = fit_elbow(y, t, Options()), fit_elbow((y + slope * t)[::-1], t, Options())
    assert -mirrored.steps[::-1] == pytest.approx(fit.steps, abs=1e-7)


def test_stretch_scales_the_omegas_by_its_fourth_power():
    y, t = cycle(0, 600)
    stretched = fit_aicc(y, t, Options(stretch=3.0))
    spelled_out = fit_aicc(y, t, Options(omegas=tuple(81 * dense.OMEGAS)))
    assert stretched.omega == spelled_out.omega
    assert np.array_equal(stretched.steps, spelled_out.steps)


@both
def test_a_tie_goes_to_the_smallest_omega_and_the_largest_lam(method):
    fit = load(method)(np.zeros(50), np.arange(50.0), Options(lams=(1, 3, 2)))
    # The elbow has no tie in omega: it still pays for the degrees of freedom.
    assert (fit.lam, fit.omega) == (3, 16 if method == "aicc" else 65536)


def test_sigma_estimates_the_noise():
    assert fit_aicc(*cycle(0, 2000), Options()).sigma == pytest.approx(0.03, rel=0.1)


@both
@pytest.mark.parametrize("unit", [1e3, 1e6, 1e60])
def test_the_lams_rise_to_meet_noise_far_above_the_grid(method, unit):
    y, t = cycle(0)
    steps = load(method)(unit * y, t, Options()).steps / unit
    assert steps[65] == pytest.approx(0.5, abs=0.15)
    assert np.abs(np.delete(steps, 65)).max() < 0.1


def test_given_lams_that_leave_no_freedom_are_refused():
    with pytest.raises(ValueError, match="larger lams"):
        fit_aicc(*cycle(0), Options(lams=(1e-9,)))
