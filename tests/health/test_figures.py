import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.errors import SettingError
from hybridcli.health.figures import FIGURES
from hybridcli.health.groups import Ranked
from hybridcli.health.measure import measure
from hybridcli.health.settings import HealthSettings
from tests.health.made import OPERATION, figures, made_filter, scattered, turbidity_of


@given(st.lists(st.tuples(st.integers(0, 4), st.floats(-5, 5), st.integers(0, 4))))
def test_weighted_quantiles_are_those_of_the_values_repeated(rows):
    group, values, weights = np.array(rows).reshape(-1, 3).T
    group, weights = group.astype(int), weights.astype(int)
    found = Ranked(values, weights).quantiles(group, 5, 0.5, 0.75, 1)
    for number in range(5):
        own = np.repeat(values[group == number], weights[group == number])
        naive = np.quantile(own, [0.5, 0.75, 1], method="inverted_cdf") if len(own) else np.nan
        np.testing.assert_array_equal(found[:, number], naive)


def test_a_clean_bed_is_the_same_at_any_flow_and_temperature():
    found = figures(made_filter(1, celsius=[4, 12, 20, 28], flow=[200, 420, 300, 150]))
    np.testing.assert_allclose(found["clean_bed_normalised"], 0.5, rtol=1e-6)


def test_a_spike_and_a_slow_opening_do_not_move_the_clean_bed():
    readings, cycles = made_filter([1, 1], minutes=5)
    readings.loc[:4, "headloss"] *= np.linspace(0.2, 1, 5)
    readings.loc[12, "headloss"] += 2
    assert figures((readings, cycles))["clean_bed_normalised"][0] == pytest.approx(0.5, rel=0.01)


def test_nor_does_a_crack_early_in_the_cycle():
    readings, cycles = made_filter([1, 1], minutes=5, rise=0.3)
    readings.loc[24:, "headloss"] *= 0.7
    assert figures((readings, cycles))["clean_bed_normalised"][0] == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize(
    ("flow_unit", "area", "volume", "ufrv"),
    [
        ("m3/h", "40", 7200, 180),
        ("L/s", "430.556 ft2", 25_920, 648),
        ("gpm", "100 ft2", 432_000, 4320),
        ("L/m2/h", "10", 72, 7.2),
        ("L/m2/h", None, np.nan, 7.2),
        ("m3/h", None, 7200, np.nan),
        ("", "40", np.nan, np.nan),
    ],
)
def test_volumes_follow_the_unit_of_flow(flow_unit, area, volume, ufrv):
    found = figures(made_filter([1, 1]), flow_unit=flow_unit, filter_area=area)
    np.testing.assert_allclose(found.loc[0, ["volume", "ufrv"]].tolist(), [volume, ufrv], 1e-5)


def test_a_filters_own_area_comes_first():
    filters = made_filter([1], name="A"), made_filter([1], name="B")
    assert figures(*filters, areas={"B": 20}, filter_area="40")["ufrv"].tolist() == [180, 360]


@pytest.mark.parametrize("bad", [{"filter_area": "big"}, {"turbidity_goal": 0}])
def test_a_senseless_setting_is_refused(bad):
    with pytest.raises(SettingError, match=r"area|goal"):
        HealthSettings(**bad)


def test_what_the_archive_cannot_tell_is_empty():
    readings, cycles = made_filter([1, 1, 1])
    cycles.loc[0, "status"] = "partial"
    found = figures((readings, cycles), drop=["flow", "working_flow", "temperature", "judged"])
    assert found["clean_bed_normalised"].tolist() == pytest.approx([np.nan, 0.5, 0.5], nan_ok=True)
    assert found["ended_by"].tolist() == ["", "", ""]
    others = set(FIGURES) - {"clean_bed_normalised", "ended_by"}
    assert found[list(others)].isna().all(axis=None)


def test_a_stretch_gives_the_rows_of_the_whole_record():
    readings, cycles = made_filter(scattered(40), 24 * scattered(40, 1, 0.2))
    readings["headloss"] *= scattered(len(readings), 2)
    water = turbidity_of(readings, 0.2 * scattered(len(readings), 3, 0.5))
    whole = measure("F1", readings, water, cycles, OPERATION, HealthSettings())
    skipped, later = cycles["first"][20], cycles[20:]
    later = later.assign(first=later["first"] - skipped, last=later["last"] - skipped)
    stretch = measure("F1", readings[skipped:], water[skipped:], later, OPERATION, HealthSettings())
    for key in ("cycles", "days", "months", "exceedances"):
        a, b = (
            t[key].query("time >= '2025-02-01'").reset_index(drop=True) for t in (whole, stretch)
        )
        assert len(a)
        pd.testing.assert_frame_equal(a, b, check_exact=True)


def test_poor_washes_are_found_and_a_lasting_step_is_none():
    beds = scattered(60)
    beds[[0, 17, 18, 59]] *= 1.3
    beds[35:] *= 1.4
    assert np.flatnonzero(figures(made_filter(beds))["poor_wash"]).tolist() == [0, 17, 18, 59]


def test_a_filter_whose_clean_bed_always_scatters_has_no_poor_washes():
    assert not figures(made_filter(scattered(150, by=0.12)))["poor_wash"].any()


def test_a_failed_thermometer_in_winter_is_no_poor_wash():
    readings, cycles = made_filter(scattered(30), celsius=4)
    readings.loc[cycles["first"][20] : cycles["last"][20], "temperature"] = np.nan
    assert not figures((readings, cycles))["poor_wash"].any()


def ended(hours, rise, **how):
    return figures(made_filter(1, hours, rise=rise), **how)["ended_by"].tolist()[:-1]


def test_a_timer_and_a_limit_are_told_apart():
    to_limit = 40 * scattered(80, by=0.3)
    to_limit[abs(to_limit - 47) < 2] = 30
    hours = np.minimum(to_limit, 48)
    hours[5], to_limit[5] = 12, 40
    expected = np.where(hours == 48, "time", np.where(hours < to_limit, "other", "headloss"))
    assert ended(hours, hours / to_limit) == expected.tolist()[:-1]


def test_steady_water_makes_no_timer_and_washes_by_hand_make_no_rule():
    assert set(ended(24 * scattered(100, by=0.03), 1)) == {"headloss"}
    assert set(ended(24, scattered(100, by=0.03))) == {"time"}
    assert set(ended(24 * scattered(100, by=0.3), scattered(100, 1, 0.4))) == {"other"}


def test_a_timer_may_be_changed():
    assert set(ended(np.repeat([36, 24], [15, 45]), scattered(60, by=0.2))) == {"time"}


def test_each_filter_may_have_its_own_timer():
    rises = scattered(30, by=0.4)
    found = figures(*(made_filter(1, h, rise=rises, name=f"F{h}") for h in (20, 30, 40)))
    assert set(found.query("status == 'complete'")["ended_by"]) == {"time"}


def test_turbidity_that_breaks_through_ends_a_cycle():
    rises = np.where(np.arange(20) == 7, 0.5, 1)
    readings, cycles = made_filter(1, 30 * rises * scattered(20, by=0.2), rise=rises)
    water = turbidity_of(readings)
    water.loc[cycles["last"][7] - 2 : cycles["last"][7], "turbidity"] = 0.3
    causes = figures((readings, cycles), turbidity=water)["ended_by"]
    assert causes[6:9].tolist() == ["headloss", "turbidity", "headloss"]


def test_nor_is_a_day_when_every_filter_ran_faster_with_no_flow_logged():
    flows, poor = np.where(np.arange(30) == 12, 400, 300), np.where(np.arange(30) == 20, 1.4, 1)
    beds = [scattered(30, n) * poor ** (n == 0) for n in range(4)]
    filters = [made_filter(bed, flow=flows, name=f"F{n}") for n, bed in enumerate(beds)]
    found = figures(*filters, drop=["flow", "working_flow", "judged"])
    assert np.flatnonzero(found["poor_wash"]).tolist() == [20]


def test_nor_are_the_few_cycles_before_a_cleaning():
    assert not figures(made_filter(np.where(np.arange(30) < 3, 1.4, 1)))["poor_wash"].any()
