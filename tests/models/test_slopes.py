import numpy as np
import pandas as pd
import pytest

from hybridcli.models.api import fit


def cycle(seed, n=200, bend=0.0):
    """A curved rise of about 6, whose slope changes by ``bend`` a cycle at 45% of the way."""
    x = np.arange(n) / n
    noise = np.random.default_rng(seed).normal(0, 0.03, n)
    return 2 + 5 * x + x**2 + bend * np.maximum(x - 0.45, 0) + noise


def strongest(slopes):
    """The reading of the largest change away from the ends, and its size as a step."""
    at = 5 + np.abs(slopes[5:-5]).argmax()
    return at, slopes[at] * 0.1 * (len(slopes) - 1)


@pytest.mark.parametrize("method", ["aicc", "elbow"])
@pytest.mark.parametrize("bend", [-5, 6])
def test_a_change_of_slope_is_placed_and_sized(method, bend):
    y = cycle(1, bend=bend)
    found = fit(y, method=method, slopes=True)
    assert found.slopes.shape == y.shape
    assert strongest(found.slopes)[0] == pytest.approx(90, abs=4)
    assert 0.5 < found.slopes.sum() * 200 / bend < 1.1  # The LASSO shrinks it.
    assert found.sigma == pytest.approx(0.03, rel=0.2)


def test_most_sharp_changes_are_flagged():
    found = [strongest(fit(cycle(seed, bend=6), slopes=True).slopes) for seed in range(100)]
    assert sum(abs(at - 90) <= 6 and size > 0.15 for at, size in found) >= 80


def test_smooth_cycles_are_seldom_flagged():
    sizes = [strongest(fit(cycle(seed), slopes=True).slopes)[1] for seed in range(200)]
    assert np.count_nonzero(np.abs(sizes) > 0.15) <= 2


def test_a_spike_that_thinning_drops_is_still_found():
    y = cycle(1, bend=6)
    y[151] += 0.6
    found = fit(y, slopes=True)
    assert found.steps[150] > 0.3 and found.steps[151] < -0.3


def test_slopes_are_per_unit_of_time_or_per_hour():
    y = cycle(1, bend=6)
    per_reading = fit(y, slopes=True).slopes
    assert per_reading.any()
    assert fit(y, 300.0 * np.arange(200), slopes=True).slopes == pytest.approx(per_reading / 300)
    dates = pd.date_range("2020-01-01", periods=200, freq="5min")
    assert fit(y, dates, slopes=True).slopes == pytest.approx(per_reading * 12)


def test_a_plant_with_five_times_the_readings_gets_the_same_change():
    found = fit(cycle(0, 1000, bend=6), slopes=True, stretch=5)
    assert strongest(found.slopes)[0] == pytest.approx(450, abs=20)
    assert 0.5 < found.slopes.sum() * 1000 / 6 < 1.1


def test_the_rough_part_bends_through_a_gap():
    y = cycle(1, bend=6)
    y[150:160] = np.nan
    found = fit(y, slopes=True)
    assert found.slopes.any()
    assert np.diff(found.rough[150:160]) == pytest.approx(found.slopes[:150].sum())


def test_the_twins_three_slope_cycles_are_flagged(shared):
    readings = pd.read_parquet(shared / "plants/twin/readings.parquet")
    truth = pd.read_csv(shared / "plants/twin/truth.csv").query("kind == 'slope'")
    assert len(truth) == 3
    for row in truth.itertuples():
        series = readings[readings["filter"] == row.filter].set_index("timestamp")["headloss"]
        series = series[row.start : row.end]
        at, size = strongest(fit(series.to_numpy(), slopes=True).slopes)
        assert abs(size) > 0.15
        assert abs(series.index[at] - pd.Timestamp(row.event_time)) <= pd.Timedelta("30min")
