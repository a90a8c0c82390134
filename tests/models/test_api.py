"""``hybridcli.fit`` on awkward input, for every method."""

from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from hybridcli.models.api import fit
from hybridcli.models.methods import METHODS

every_method = pytest.mark.parametrize("method", list(METHODS))
X = np.arange(120.0)
Y = 2 + X / 30 + (X / 120) ** 2 + (X >= 70) + np.random.default_rng(0).normal(0, 0.03, 120)


def assert_whole(result, n):
    for name, value in asdict(result).items():
        assert value is None or not np.isnan(value).any(), name
        if isinstance(value, np.ndarray):
            assert np.isfinite(value).all(), name
            assert value.shape == (n - 1 if name.startswith("steps") else n,), name


@every_method
@pytest.mark.parametrize(
    "y",
    [0 * X, 0 * X + 0.1, 3 - 0.7 * X, 1e6 + 0.1 * X, 1e12 / 7 * X, (5 + 0.1 * X).astype("f4")],
    ids=["zero", "constant", "line", "high line", "steep line", "float32 line"],
)
def test_a_straight_line_has_no_steps(method, y):
    result = fit(y, method=method)
    assert_whole(result, 120)
    assert not result.steps.any()
    assert result.fitted == pytest.approx(y)


@every_method
def test_a_line_with_uneven_times_and_gaps_is_filled_in(method):
    t = 1.7e9 + np.cumsum(np.random.default_rng(0).uniform(0.1, 9, 120))
    line = 4 + 0.3 * (t - t[0])
    result = fit(np.where(np.isin(X, [0, 1, 50, 119]), np.nan, line), t, method)
    assert not result.steps.any()
    assert result.fitted == pytest.approx(line)


@every_method
def test_nans_are_gaps(method):
    kept = ~np.isin(X, [0, 1, 20, 21, 22, 68, 69, 119])
    result, dropped = fit(np.where(kept, Y, np.nan), method=method), fit(Y[kept], X[kept], method)
    assert_whole(result, 120)
    assert result.fitted[kept] == pytest.approx(dropped.fitted)
    assert result.steps[np.flatnonzero(kept)[1:] - 1] == pytest.approx(dropped.steps)
    assert not result.steps[~kept[1:]].any()
    assert result.fitted[20:23] == pytest.approx(Y[20:23], abs=0.15)


@every_method
def test_an_offset_of_a_million_changes_nothing(method):
    low, high = fit(Y, method=method), fit(Y + 1e6, method=method)
    assert high.steps == pytest.approx(low.steps, abs=1e-6)
    assert high.fitted - 1e6 == pytest.approx(low.fitted, abs=1e-6)


@every_method
@pytest.mark.parametrize("n", range(3, 9))
def test_a_few_readings_give_a_whole_result(method, n):
    for unit in (1e-9, 1, 1e9):
        assert_whole(fit(unit * np.random.default_rng(n).normal(size=n), method=method), n)


@every_method
def test_nearly_repeated_times_give_a_whole_result_or_a_refusal(method):
    for seed in range(20):
        random = np.random.default_rng(seed)
        t = np.cumsum(np.where(random.random(15) < 0.3, 1e-9, 1))
        try:
            result = fit(random.normal(0, 0.1, 15), t, method)
        except ValueError as refusal:
            assert "too uneven" in str(refusal) and method not in ("aicc", "elbow")
        else:
            assert_whole(result, 15)


@every_method
@pytest.mark.parametrize("y", [[], [1], [1, 2], [np.nan] * 9, [1, None, 2]])
def test_fewer_than_three_readings_are_refused(method, y):
    with pytest.raises(ValueError, match="at least 3 readings"):
        fit(y, method=method)


@pytest.mark.parametrize("method", ["aicc", "elbow"])
@pytest.mark.parametrize(
    ("slope", "curve", "noise"), [(0, 0, 0.03), (100, 0, 0.03), (0, 1e-5, 0.03), (0, 0, 1)]
)
def test_one_step_in_a_hundred_thousand_readings(method, slope, curve, noise):
    x = np.arange(100_000.0)
    y = slope * x + curve * x**2 + noise * (20 * (x >= 60_000))
    y += np.random.default_rng(0).normal(0, noise, len(x))
    steps = fit(y, method=method).steps
    assert np.flatnonzero(np.abs(steps) > 4 * noise).tolist() == [59_999]


UNEVEN = np.delete(np.arange(130), np.s_[30:40])
CLOCKS_GO_BACK = datetime(2021, 11, 7, 3, tzinfo=UTC)
INSTANTS = [CLOCKS_GO_BACK + timedelta(minutes=5 * int(i)) for i in UNEVEN]
LOCAL = pd.DatetimeIndex(INSTANTS).tz_convert("America/Denver")


@pytest.mark.parametrize(
    "t",
    [
        list(UNEVEN),
        UNEVEN.astype(np.uint8),
        (UNEVEN - 65).astype(np.int8),
        1e-7 * UNEVEN,
        UNEVEN + 1_700_000_000_000_000_000,
        UNEVEN.astype("datetime64[D]"),
        UNEVEN.astype("timedelta64[s]"),
        (10_000 * UNEVEN).astype("datetime64[D]"),
        [timedelta(days=int(i)) for i in UNEVEN],
        [instant.astimezone(ZoneInfo("America/Denver")) for instant in INSTANTS],
        [CLOCKS_GO_BACK.date() + timedelta(days=int(i)) for i in UNEVEN],
        LOCAL,
        pd.Series(LOCAL),
        list(LOCAL),
    ],
    ids=range(14),
)
def test_times_come_in_any_form(t):
    assert fit(Y, t).fitted == pytest.approx(fit(Y, UNEVEN.astype(float)).fitted)


def test_a_series_brings_its_own_times():
    assert np.array_equal(fit(pd.Series(Y, LOCAL)).steps, fit(Y, LOCAL).steps)
    assert np.array_equal(fit(pd.Series(Y, UNEVEN[::-1])).steps, fit(Y).steps)


@pytest.mark.parametrize(
    "form",
    [
        tuple,
        lambda y: [None if np.isnan(value) else value for value in y],
        lambda y: pd.Series(y, dtype="Float64"),
        lambda y: pd.Series(y, dtype="Float64").astype(object),
        lambda y: np.ma.array(np.nan_to_num(y, nan=-999), mask=np.isnan(y)),
        lambda y: np.repeat(y, 2)[::2],
    ],
)
def test_readings_come_in_any_form(form):
    y = np.where(X == 9, np.nan, Y)
    assert np.array_equal(fit(form(y)).fitted, fit(y).fitted)


def test_the_callers_arrays_are_left_alone():
    y, t = Y.copy(), X.copy()
    y.flags.writeable = t.flags.writeable = False
    assert np.abs(fit(y, t).steps).argmax() == 69


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": [1, 2, np.inf, 4]}, r"y\[2\] is inf"),
        ({"y": [1, -1e200, 3, 4]}, r"y\[1\]"),
        ({"y": np.ones((5, 2))}, "one flat series"),
        ({"y": [[1, 2], [3]]}, "one flat series"),
        ({"y": 3.0}, "one flat series"),
        ({"y": ["a", "b", "c"]}, "real numbers"),
        ({"y": Y + 1j}, "real numbers"),
        ({"t": X[1:]}, "120 values but t has 119"),
        ({"t": X[::-1]}, r"t\[1\] comes before t\[0\]"),
        ({"t": X // 2}, r"t\[1\] repeats t\[0\]"),
        ({"t": np.where(X == 5, np.nan, X)}, r"t\[5\] is not a time"),
        ({"t": LOCAL.where(X != 5)}, r"t\[5\] is not a time"),
        ({"t": [*INSTANTS[:-1], 7]}, "mixes kinds"),
        ({"t": np.append(X[1:], 1e300)}, "too uneven"),
        ({"t": "bayes"}, "one flat series"),
        ({"method": "lasso"}, "no method 'lasso'"),
        ({"omega": 4}, "no option 'omega'"),
        ({"scale": 0}, "scale must be a positive"),
        ({"scale": "1"}, "scale must be a positive"),
        ({"stretch": np.nan}, "stretch must be a positive"),
        ({"lams": []}, "lams is empty"),
        ({"omegas": [16, -1]}, "omegas must be a positive"),
        ({"slopes": "no"}, "True or False"),
        ({"method": "cusum", "slopes": True}, "cannot find changes of slope"),
        ({"method": "bayes", "draws": 10.5}, "whole number"),
        ({"method": "bayes", "burn_in": 1000}, "burn-in"),
    ],
)
def test_nonsense_is_refused_plainly(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit(**{"y": Y, **arguments})


def test_penalties_may_be_given():
    result = fit(Y, lams=0.3, omegas=np.array([100]))
    assert (result.lam, result.omega) == (0.3, 100)
