import numpy as np
import pandas as pd
import pytest

from hybridcli.health.crowding import due_together
from hybridcli.health.duty import recent_duty
from hybridcli.health.forecast import Forecast
from hybridcli.health.groups import DAY, HOUR
from tests.health.made import START, assessed, made_filter, scattered

MONDAY = START.value // 1000


def hours_left(hours, rises):
    """The forecast's low, middle and high, and its cause."""
    readings, cycles = made_filter(1, hours, rise=rises)
    row = assessed((readings, cycles)).filters.iloc[0]
    times = row[["next_backwash_low", "next_backwash", "next_backwash_high"]]
    return [(t - row["last_reading"]) / pd.Timedelta("1h") for t in times], row["next_ended_by"]


@pytest.mark.parametrize("age", [10, 30])
def test_a_cycle_is_carried_on_at_its_own_pace(age):
    left, cause = hours_left([*40 * scattered(40, by=0.3), age], [*np.ones(40), 0.5])
    assert left == pytest.approx([age] * 3, abs=1)
    assert cause == "headloss"


def test_a_storm_after_steady_water_brings_the_backwash_forward():
    left, _ = hours_left([*40 * scattered(40, by=0.01), 10], [*np.ones(40), 0.5])
    assert left[1] == pytest.approx(10, abs=2.5)


def test_a_cycle_just_begun_is_like_the_others():
    hours = 40 * scattered(60, by=0.2)
    left, _ = hours_left([*hours, 0.25], [*np.ones(60), 0.001])
    assert left == pytest.approx(np.quantile(hours, [0.1, 0.5, 0.9]), rel=0.1)


def test_the_timer_cuts_a_slow_cycle_short():
    to_limit = 45 * scattered(40, by=0.3)
    hours = np.minimum(to_limit, 48)
    left, cause = hours_left([*hours, 30], [*hours / to_limit, 0.4])
    assert (left[1], cause) == (pytest.approx(18, abs=0.3), "time")


def test_an_overdue_filter_is_due_now_and_never_in_the_past():
    for hours in (np.full(20, 24), 24 * scattered(20, by=0.2)):
        (low, middle, high), _ = hours_left([*hours, 60], [*np.ones(20), 1.5])
        assert 0 <= low <= middle <= high < 3


def test_no_forecast_without_a_past_or_for_a_filter_that_is_not_running():
    assert assessed(made_filter([1, 1])).filters["next_backwash"].isna().all()
    washing, gone = made_filter(np.ones(20), name="B"), made_filter(np.ones(10), name="C")
    washing[1]["status"] = "complete"
    found = assessed(made_filter(np.ones(20), name="A"), washing, gone).filters
    assert found["next_backwash"].notna().tolist() == [True, False, False]


def duty_of(stops):
    """One cycle over three weeks, with these stops in hours."""
    cycle = {"start": START, "end": START + pd.Timedelta("21D"), "stops": np.ravel(stops) * HOUR}
    return recent_duty(pd.DataFrame([cycle]), MONDAY + 21 * DAY)


def test_night_stops_are_not_counted_as_service():
    duty = duty_of([(24 * day + 18, 24 * day + 24) for day in range(21)])
    due = duty.after_serving(np.array([1, 7, 200.0]), MONDAY + 21 * DAY + 12 * HOUR)
    np.testing.assert_allclose((due - MONDAY - 21 * DAY) / HOUR, [13, 25, 278], atol=0.01)


def test_working_hours_that_vary_spread_the_futures():
    duty = duty_of([(24 * day + 16 + day % 3, 24 * day + 24) for day in range(21)])
    due = duty.after_serving(np.full(21, 20), MONDAY + 21 * DAY)
    assert set(np.round((due - MONDAY - 21 * DAY) / HOUR, 2)) == {26, 27, 28}


def test_weekends_off_are_kept_to():
    duty = duty_of([(168 * week + 120, 168 * week + 168) for week in range(3)])
    due = duty.after_serving(np.full(21, 30), MONDAY + 25 * DAY)
    assert (due - MONDAY - 28 * DAY) / HOUR == pytest.approx(6, abs=0.01)


def test_backwashes_that_fall_together_are_noted_unless_the_plant_is_always_that_busy():
    def crowds(hours, cycle):
        due = {f"F{n}": Forecast(0, MONDAY + h * HOUR, 0, "") for n, h in enumerate(hours)}
        return [one["filters"] for one in due_together(due, cycle * HOUR, MONDAY)]

    assert crowds([3, 10, 11, 11.5, 30, 30.5], 48) == [["F1", "F2", "F3"]]
    assert crowds(range(16), 16) == []
