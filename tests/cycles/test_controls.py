"""Plants whose flow varies, or that stop at night."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridcli.cycles.profile import learn, misfit
from hybridcli.cycles.sensor import dead_spells
from hybridcli.cycles.service import in_service
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.split import split
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings
from tests.cycles.tools import evenly, found, noisy, ramp, readings, rows, separate

CONTROLS = ["split", "declining", "pumps", "daytime"]
every_control = pytest.mark.parametrize("control", CONTROLS)
NIGHT, WASH = np.zeros(130), np.zeros(8)


@cache
def first_filter(control):
    """Its readings with both flows, and its true cycles."""
    plant = simulate_plant(SimulateSettings(control=control, filters=3, days=60, seed=7))
    wide = plant.readings
    flows = {"flow": wide["F01 flow (m3/h)"], "total_flow": wide["Total flow (m3/h)"]}
    table = readings(wide.iloc[:, 0], wide["F01 headloss (m)"], **flows)
    return table, plant.truth.query("filter == 'F01' and status == 'complete'")


@cache
def separated(control):
    table, _ = first_filter(control)
    profile = learn(table, CycleSettings())
    return table, profile, split("F01", table, profile)[0]


@pytest.mark.parametrize("unknown", [[], ["flow"], ["flow", "total_flow"]], ids=str)
@every_control
def test_cycles_are_found_whichever_flow_is_known(control, unknown):
    table, truth = first_filter(control)
    cycles, notes = separate(table.drop(columns=unknown))
    assert found(cycles, truth, 45 * 60).all()
    assert len(cycles) <= len(truth) + 2
    assert not notes


@pytest.mark.parametrize("change", ["offset", "rounded", "noisy", "no rows", "every minute"])
@pytest.mark.parametrize("control", ["pumps", "daytime"])
def test_cycles_are_found_under_other_meters(control, change):
    table, truth = first_filter(control)
    level, noise = table["headloss"], np.random.default_rng(0).normal
    if change == "no rows":
        table = table[table["flow"] > 30]
    elif change == "every minute":
        fine = np.interp(np.arange(0, len(table) - 1, 0.2), table.index, level)
        table = evenly(fine + noise(0, 0.005, len(fine)), 60)
        table[["time", "clock"]] += first_filter(control)[0]["time"][0] - table["time"][0]
    else:
        other = {"offset": level + 0.3, "rounded": (level * 20).round() / 20}
        table = table.assign(headloss=other.get(change, level + noise(0, 0.04, len(level))))
    assert found(separate(table)[0], truth, 45 * 60).mean() >= 0.9


@settings(max_examples=25)
@given(st.sampled_from(CONTROLS), st.floats(0, 0.8))
def test_a_tail_of_the_readings_gives_the_same_last_cycles(control, share):
    table, profile, whole = separated(control)
    cut = int(share * len(table))
    tail = split("F01", table[cut:], profile)[0]
    tail[["first", "last"]] += cut
    later = whole[whole["first"] > cut][1:].reset_index(drop=True)
    pd.testing.assert_frame_equal(tail[-len(later) :].reset_index(drop=True), later)


@settings(max_examples=25)
@given(st.sampled_from(CONTROLS), st.floats(0.1, 1))
def test_later_readings_change_no_finished_cycle_and_no_id(control, share):
    table, profile, whole = separated(control)
    so_far = split("F01", table[: int(share * len(table))], profile)[0]
    finished = so_far[so_far["status"] != "running"]
    pd.testing.assert_frame_equal(finished, whole[: len(finished)])
    assert so_far["cycle_id"].tolist() == whole["cycle_id"][: len(so_far)].tolist()


@every_control
def test_a_sound_filter_has_no_dead_spell_and_fits_its_last_month(control):
    table, profile, _ = separated(control)
    assert dead_spells(table, profile) == []
    assert misfit(profile, learn(table[len(table) // 2 :], CycleSettings())) is None


def days_of(run, count):
    return [part for day in np.array_split(run, count) for part in (day, NIGHT)]


def test_a_cycle_spans_its_nights():
    cycle = [*days_of(ramp(360), 3)[:-1], WASH]
    level = noisy(WASH, *cycle * 6)
    cycles, _ = separate(evenly(level))
    assert rows(cycles) == [[8 + 628 * i, 627 + 628 * i] for i in range(6)]
    assert cycles["pauses"].tolist() == [[120, 249, 370, 499]] * 6
    assert cycles["service_hours"].to_numpy() == pytest.approx(359 / 12)
    assert in_service(len(level), cycles).tolist() == (level > 0).tolist()


@pytest.mark.parametrize("days", [1, 3, 9])
def test_backwashes_that_all_hide_in_a_night(days):
    cycles, _ = separate(evenly(noisy(NIGHT, *days_of(ramp(150 * days), days) * 6)))
    assert cycles["service_hours"].to_numpy() == pytest.approx([(150 * days - 1) / 12] * 6)


def test_a_pump_that_stops_on_a_beat_is_no_timer():
    parts = [part for spell in np.array_split(ramp(900), 30) for part in (spell, np.zeros(12))]
    assert len(separate(evenly(noisy(*parts * 5)))[0]) == 5


def test_nights_without_rows_are_no_service():
    level = noisy(*[*days_of(ramp(360), 3)[:-1], WASH] * 6)
    cycles, _ = separate(evenly(np.where(level > 0, level, np.nan)))
    assert cycles["service_hours"].to_numpy() == pytest.approx([359 / 12] * 6)


def test_a_dropout_of_the_sensor_is_no_pause():
    level = noisy(*[np.zeros(20), ramp()] * 8)
    level[1000:1012] = 0
    assert separate(evenly(level))[0]["pauses"].map(len).sum() == 0


def test_a_young_archive_of_nights_is_one_running_cycle():
    cycles, _ = separate(evenly(noisy(*days_of(ramp(480), 4))))
    assert cycles["status"].tolist() == ["running"]
