import re
from dataclasses import replace
from datetime import datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.report import words
from hybridcli.report.axes import clock_ticks, extremes, time_ticks, value_range, value_ticks
from hybridcli.report.overlay import LATEST_CYCLES, recent_curves
from hybridcli.report.picture import describe
from hybridcli.report.svg import Frame
from tests.report.made_up import UNITS, make_trace, paused


@given(st.integers(3, 5000), st.integers(0, 10**6), st.sampled_from([8, 80, 320]))
def test_thinning_keeps_the_ends_and_a_spike_of_one_reading(n, seed, most):
    rng = np.random.default_rng(seed)
    values = np.linspace(0, 1, n) + rng.normal(0, 0.01, n)
    up, down = rng.choice(n, 2, replace=False)
    values[[up, down]] += 3, -3
    kept = extremes(values, most)
    assert len(kept) <= most
    assert (np.diff(kept) > 0).all()
    assert {0, up, down, n - 1} <= set(kept)


@given(st.floats(-1e6, 1e6), st.floats(0, 1e6), st.integers(2, 6))
def test_any_range_gets_distinct_round_ticks(low, width, most):
    bottom, top = value_range(np.array([low, low + width, np.nan]))
    ticks = value_ticks(bottom, top, most)
    assert bottom <= low <= low + width <= top
    assert 2 <= len(ticks) <= most
    assert len({label for _, label in ticks}) == len(ticks)


@given(st.datetimes(datetime(1970, 1, 1), datetime(2100, 1, 1)), st.floats(1, 9.3))
def test_any_period_gets_a_few_ticks_inside_it(start, digits):
    end = start + timedelta(seconds=10**digits)
    times = [time for time, _ in time_ticks(start, end, 6)]
    assert 1 <= len(times) <= 7
    assert start <= times[0] <= times[-1] <= end


def test_a_path_goes_through_its_points_and_lifts_at_a_nan_and_a_gap():
    x, y = np.array([0.0, 1, 2, 3, 9, 10]), np.array([0.0, 1, np.nan, 2, 3, 4])
    path = Frame(0, 10, 0, 4).line(x, y, stretches=np.array([0, 0, 0, 0, 1, 1]))
    moves = re.findall(r"([ml])(-?\d+) (-?\d+)", path)
    points = np.cumsum([(int(dx), int(dy)) for _, dx, dy in moves], axis=0)
    assert "".join(pen for pen, _, _ in moves) == "mlmml"
    assert points.tolist() == [[0, 1000], [100, 750], [300, 500], [900, 250], [1000, 0]]


@pytest.fixture
def autumn():
    """Five-minute readings from 22:00, with a step in the second pass of 01:00 to 02:00."""
    trace = make_trace(pd.Timestamp("2024-11-02 22:00"), hours=13.5, size=2.0, n=163)
    seconds = trace.seconds.round()
    shifted = (seconds - 3600 * (seconds >= 4 * 3600)).astype("timedelta64[s]")
    return replace(trace, seconds=seconds, clock=trace.clock[0] + shifted)


def test_ticks_follow_the_clock_across_a_change(autumn):
    ticks = {label: at / 3600 for at, label in clock_ticks(autumn.clock, autumn.seconds, 6)}
    assert (ticks["3 Nov"], ticks["03:00"], ticks["06:00"]) == (2, 6, 9)


def test_an_event_in_the_repeated_hour_is_placed_on_its_jump(autumn):
    time = pd.Timestamp("2024-11-03 01:35")
    event = SimpleNamespace(kind="step", size=2.0, time=time, recovery=pd.NaT)
    (mark,) = describe(autumn, [event], UNITS, 6).marks
    assert mark.start == mark.end == autumn.seconds[55]


def panels(trace):
    return {panel.title: panel for panel in describe(trace, [], UNITS, 6).panels}


def test_a_trend_that_runs_away_does_not_set_the_scale():
    trace = make_trace()
    assert np.array_equal(panels(trace)["Headloss (ft)"].curves["trend"], trace.trend)
    main = panels(replace(trace, trend=np.linspace(2, 200, 200)))["Headloss (ft)"]
    assert main.curves["trend"][0] == 2
    assert main.limits[1] < 14


@pytest.mark.parametrize("pause", [slice(0), slice(100, 120)])
def test_only_small_events_get_a_close_up(pause):
    assert "Close-up, less the trend" not in panels(paused(make_trace(size=3.0), pause))
    close = panels(paused(make_trace(size=0.2, band=True), pause))["Close-up, less the trend"]
    assert close.curves["fit"][[0, -1]] == pytest.approx([0, 0.2])
    assert close.band[1][-1] == pytest.approx(0.3)


def test_a_pause_is_shaded_and_does_not_make_a_steady_plant_look_normalised():
    trace = paused(make_trace(), slice(50, 80))
    assert describe(trace, [], UNITS, 6).pauses == [(trace.seconds[49], trace.seconds[80])]
    assert list(panels(trace)) == ["Headloss (ft)", "Flow (MGD)"]
    assert panels(trace)["Headloss (ft)"].limits[0] > 1


def test_sparse_turbidity_is_joined_up_but_not_across_a_gap_or_a_pause():
    turbidity = np.full(200, np.nan)
    turbidity[:100:5] = turbidity[150::5] = 0.1
    trace = replace(paused(make_trace(), slice(20, 30)), turbidity=turbidity)
    drawn = panels(trace)["Turbidity (NTU)"].curves["context"]
    assert np.flatnonzero(drawn == 0.1).tolist() == [*range(20), *range(30, 96), *range(150, 196)]


def test_an_outline_follows_the_judged_headloss_through_the_hours_in_service():
    minutes = np.arange(30 * 1000)
    within = minutes % 1000
    served = np.where(within < 300, within, np.maximum(within - 400, 300)) / 60
    judged = np.where((within >= 300) & (within < 700), 0.0, 2 + served)
    judged[within == 800] = 99
    readings = pd.DataFrame({"time": minutes.astype("M8[m]"), "headloss": 0.0, "judged": judged})
    first = np.arange(30) * 1000
    cycles = pd.DataFrame({"filter": "F1", "cycle_id": first, "first": first, "last": first + 999})
    curves = recent_curves(readings, cycles.assign(pauses=[[300, 699]] * 30))
    assert curves["cycle_id"].tolist() == first[-LATEST_CYCLES:].tolist()
    hours, headloss = curves.iloc[-1][["hours", "headloss"]]
    assert hours[-1] == pytest.approx(10, abs=0.15)
    assert headloss == pytest.approx(2 + hours, abs=0.06)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.99996, "1.00"), (12345.6, "12,346"), (-0.001234, f"{words.MINUS}0.00123")],
)
def test_numbers(value, text):
    assert words.number(value) == text
