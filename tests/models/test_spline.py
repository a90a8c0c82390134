import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

from hybridcli.models import spline
from tests.models import dense


def uneven(n):
    random = np.random.default_rng(n)
    return random.normal(size=n), np.cumsum(random.uniform(0.3, 3, n))


@pytest.mark.parametrize("omega", [0.01, 16.0, 65536.0])
@pytest.mark.parametrize("n", [3, 4, 5, 40])
def test_the_bands_give_the_dense_smoother(n, omega):
    y, t = uneven(n)
    smoother = dense.smoother(t, omega)
    q = np.diff(np.diff(np.eye(n), axis=0) / np.diff(t)[:, None], axis=0).T
    residuals = q @ spline.solve(spline.factor(t, omega), q.T @ y)
    assert y - residuals == pytest.approx(smoother @ y, abs=1e-7)
    assert spline.trace(t, omega) == pytest.approx(np.trace(smoother), abs=1e-7)


def test_the_dense_smoother_is_scipys():
    y, t = uneven(40)
    assert dense.smoother(t, 7.0) @ y == pytest.approx(make_smoothing_spline(t, y, lam=7.0)(t))
