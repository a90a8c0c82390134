import numpy as np
import pandas as pd
import pytest

from tests.health.made import START, assessed, figures, made_filter, scattered, turbidity_of


def test_only_turbidity_in_service_counts():
    readings, cycles = made_filter([1, 1], minutes=5)
    cycles.at[0, "pauses"] = [100, 150]
    readings.loc[100:150, "flow"] = 0
    found = assessed((readings, cycles), turbidity=turbidity_of(readings))
    assert found.turbidity[["turbidity_max", "within_goal"]].values.tolist() == [[0.05, 1]]
    assert found.turbidity["readings"][0] == (readings["flow"] > 0).sum()
    assert not found.findings


def test_ripening_is_the_peak_and_the_time_back_to_the_goal():
    readings, cycles = made_filter([1, 1, 1], minutes=5)
    water = turbidity_of(readings)
    water.loc[:4, "turbidity"] = [0.06, 0.25, 0.2, 0.12, 0.09]
    water.loc[200, "turbidity"] = 0.9
    water.loc[cycles["first"][2] :, "turbidity"] = 0.15
    found = figures((readings, cycles), turbidity=water)
    assert found["ripening_peak"].tolist() == [0.25, 0.05, 0.15]
    assert found["ripening_minutes"].tolist() == pytest.approx([20, 0, np.nan], nan_ok=True)
    assert found["turbidity_max"].tolist() == [0.9, 0.05, 0.15]


def test_months_match_pandas():
    readings, cycles = made_filter(np.ones(40))
    water = turbidity_of(readings, 0.07 * scattered(len(readings), by=0.3))
    found = assessed((readings, cycles), turbidity=water).turbidity
    naive = water["turbidity"][readings["flow"] > 0].groupby(water["clock"].dt.month)
    assert found["month"].tolist() == ["2025-01", "2025-02"]
    np.testing.assert_allclose(found["turbidity_95"], naive.quantile(0.95), rtol=0.005)
    np.testing.assert_allclose(found["within_goal"], naive.agg(lambda x: (x <= 0.1).mean()))


def test_a_historian_that_logs_on_change_does_not_inflate_the_percentile():
    readings, cycles = made_filter([1, 1], minutes=1)
    water = turbidity_of(readings)
    water.loc[300:320, "turbidity"] = 0.25
    kept = water[(water.index % 60 == 0) | water.index.isin(range(299, 322))]
    assert figures((readings, cycles), turbidity=kept)["turbidity_95"][0] == 0.05


@pytest.mark.parametrize(
    ("minutes", "first", "last", "told"),
    [
        (15, 120, 120, None),
        (15, 120, 135, 120),
        (1, 121, 149, None),
        (1, 119, 136, 120),
        (60, 120, 120, None),
        (60, 120, 180, 120),
    ],
)
def test_it_takes_two_consecutive_15_minute_readings(minutes, first, last, told):
    readings, cycles = made_filter([1, 1], minutes=minutes)
    water = turbidity_of(readings)
    water.loc[first // minutes : last // minutes, "turbidity"] = 0.5
    times = assessed((readings, cycles), turbidity=water).exceedances["time"].tolist()
    assert times == ([START + pd.Timedelta(minutes=told)] if told else [])


def test_readings_on_either_side_of_a_backwash_are_not_consecutive():
    readings, cycles = made_filter([1, 1])
    water = turbidity_of(readings)
    water.loc[[cycles["last"][0], cycles["first"][1]], "turbidity"] = 0.5
    assert assessed((readings, cycles), turbidity=water).exceedances.empty


def test_an_episode_is_one_finding_and_each_crossing_is_listed():
    readings, cycles = made_filter([1, 1, 1])
    water = turbidity_of(readings)
    water.loc[[8, 9, 12, 13, 14, 150, 151], "turbidity"] = [0.4, 0.4, 0.5, 1.2, 1.5, 0.4, 0.4]
    found = assessed((readings, cycles), turbidity=water)
    month = found.turbidity.iloc[0]
    assert month["over_limit_at"] == "2025-01-06T02:00 2025-01-06T03:00 2025-01-07T13:30"
    assert (month["over_limit"], month["over_high_limit"]) == (3, 1)
    assert [(f["kind"], f["time"], f["cycle_id"]) for f in found.findings] == [
        ("high_turbidity", "2025-01-06T02:00:00", "F1_0"),
        ("turbidity", "2025-01-07T13:30:00", "F1_100"),
    ]
    lenient = assessed(
        (readings, cycles), turbidity=water, turbidity_limit=2, turbidity_high_limit=5
    )
    assert not lenient.findings
