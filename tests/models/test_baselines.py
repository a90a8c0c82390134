from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.models.baselines.charts import cusum, ewma, pelt
from hybridcli.models.baselines.fit import fit_cusum, fit_ewma, fit_pelt
from hybridcli.models.result import Options
from tests.models.dense import smoother

T = np.arange(120.0)
every_method = pytest.mark.parametrize("fit", [fit_cusum, fit_ewma, fit_pelt])


def cycle(step, t=T, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.02, t.size)
    return 2 + 6 * (t / t[-1]) ** 2 + step * (t > t[60]) + noise


def shifting(seed):
    random = np.random.default_rng(seed)
    n = random.integers(2, 90)
    return random.normal(size=n) + np.cumsum(random.normal(0, 2, n) * (random.random(n) < 0.08))


def naive_cusum(x):
    """An alarm wherever some run since the last alarm exceeds the slack by more than the limit."""
    alarms = [-1]
    for i in range(x.size):
        runs = [x[start : i + 1] for start in range(alarms[-1] + 1, i + 1)]
        if any(abs(run.sum()) - 0.5 * run.size > 4 for run in runs):
            alarms.append(i)
    return alarms[1:]


def naive_ewma(x):
    weights = [0.3 * 0.7 ** np.arange(i, -1, -1) for i in range(x.size)]
    return [i for i, w in enumerate(weights) if abs(w @ x[: i + 1]) > 3 * np.linalg.norm(w)]


def partition_cost(x, starts):
    parts = np.split(x, starts)
    return sum(part.var() * part.size for part in parts) + 2 * np.log(x.size) * len(starts)


def naive_pelt(x):
    """Optimal partitioning, with nothing pruned."""
    best = [(0.0, [])]
    for end in range(1, x.size + 1):
        best.append(
            min(
                (cost + x[start:end].var() * (end - start) + 2 * np.log(x.size), [*starts, start])
                for start, (cost, starts) in enumerate(best)
            )
        )
    return best[-1][1][1:]


@pytest.mark.parametrize(
    ("chart", "twin"), [(cusum, naive_cusum), (ewma, naive_ewma), (pelt, naive_pelt)]
)
@given(seed=st.integers(0, 10_000))
def test_charts_agree_with_their_twins(chart, twin, seed):
    x = shifting(seed)
    assert np.flatnonzero(chart(x)).tolist() == twin(x)


@given(st.lists(st.integers(-4, 4), min_size=2, max_size=30))
def test_pelt_is_optimal_among_ties(values):
    x = np.array(values, float)
    ours = partition_cost(x, np.flatnonzero(pelt(x)))
    assert ours == pytest.approx(partition_cost(x, naive_pelt(x)))


@pytest.mark.parametrize("step", [0.0, 0.3])
def test_the_spline_minimises_the_dense_gcv(step):
    t = np.cumsum(np.random.default_rng(1).choice([0.5, 1, 1, 3], 80))
    y = cycle(step, t)

    def gcv(omega):
        hat = smoother(t, omega)
        return np.sum((y - hat @ y) ** 2) / (t.size - np.trace(hat)) ** 2

    fit = fit_cusum(y, t, Options())
    assert gcv(fit.omega) <= min(map(gcv, 2 ** np.arange(-6, 24, 0.25))) * (1 + 1e-5)
    assert fit.fitted == pytest.approx(smoother(t, fit.omega) @ y)
    assert fit.edf == pytest.approx(np.trace(smoother(t, fit.omega)))
    assert fit.sigma == pytest.approx(np.abs(np.diff(y - fit.fitted)).mean() / 1.128)


@pytest.mark.parametrize(
    ("fit", "twin"), [(fit_cusum, naive_cusum), (fit_ewma, naive_ewma), (fit_pelt, naive_pelt)]
)
@pytest.mark.parametrize("step", [0.4, -0.4])
def test_steps_mark_the_alarms_with_the_sign_of_the_jump(fit, twin, step):
    y = cycle(step)
    result = fit(y, T, Options())
    alarms = twin((y - result.fitted) / result.sigma)
    assert alarms and (np.flatnonzero(result.steps) + 1).tolist() == alarms
    assert result.steps[result.steps != 0] == pytest.approx(step, rel=0.2)


@every_method
@pytest.mark.parametrize(("unit", "offset"), [(2989.07, 0), (1e-170, 0), (1e170, 0), (1, 1e6)])
def test_unit_and_offset_change_nothing(fit, unit, offset):
    plain, other = fit(cycle(0.4), T, Options()), fit(cycle(0.4) * unit + offset, T, Options())
    assert other.steps / unit == pytest.approx(plain.steps, abs=1e-6)


@every_method
@pytest.mark.parametrize("y", [0 * T, 0 * T + 3.3, 0.1 * T + 1e6, T[:0], T[:1], T[:2] ** 2])
def test_a_line_raises_no_alarm(fit, y):
    result = fit(y, T[: y.size], Options())
    assert result.steps.size == max(y.size - 1, 0) and not result.steps.any()
    assert (result.fitted == y).all()


@every_method
@given(st.lists(st.tuples(st.floats(-1e9, 1e9), st.floats(1e-6, 1e6)), min_size=3, max_size=12))
def test_never_a_nan(fit, points):
    y, h = np.array(points).T.copy()
    for name, value in asdict(fit(y, np.cumsum(h), Options())).items():
        assert value is None or np.isfinite(value).all(), name


@pytest.mark.parametrize("step", [0.0, 1.0])
def test_pelt_on_a_long_series(step):
    t = np.arange(100_000.0)
    y = np.sin(t / 20_000) + step * (t > 70_000) + np.random.default_rng(0).normal(0, 0.05, t.size)
    places = np.flatnonzero(fit_pelt(y, t, Options()).steps)
    assert (70_000 in places) == bool(step)
    assert (np.abs(places - 70_000) < 200).all()
