import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.diagnosis.likeness import diagnose
from hybridcli.diagnosis.names import CHECKS, CONSEQUENCE, PHRASES
from hybridcli.diagnosis.turbidity import with_turbidity_ratios

EVENT = {"filter": "A", "kind": "step", "size": -0.3, "cause": "", "incident": ""}
EVENT |= {"cycle_id": "c", "time": pd.Timestamp("2025-01-01 03:00"), "end": pd.NaT}
EVIDENCE = {"own_flow_move": 0.0, "plant_flow_move": np.nan, "turbidity_ratio": 1.0}
UNMETERED = {"own_flow_move": np.nan, "turbidity_ratio": np.nan}


def looks_like(*events, filters=4):
    rows = pd.DataFrame([EVENT | EVIDENCE | event for event in events])
    rows.loc[(rows["cause"] == "flow") & (rows["own_flow_move"] == 0), "own_flow_move"] = -0.2
    rows["returned"] = rows["kind"].isin(["dip", "surge", "spike"])
    found = diagnose(rows[list(EVENT)], rows[[*EVIDENCE, "returned"]], filters)
    assert found["check"].tolist() == [CHECKS.get(name, "") for name in found["looks_like"]]
    return found["looks_like"].tolist()


@pytest.mark.parametrize(
    ("event", "name"),
    [
        ({}, "breakthrough"),
        (UNMETERED, "breakthrough"),
        ({"kind": "dip", "turbidity_ratio": 4.0}, "breakthrough"),
        ({"kind": "slope", "size": 0.1}, "clogging"),
        ({"kind": "dip", "cause": "flow"}, "valve"),
        ({"cause": "flow"}, "valve"),
        ({"kind": "dip", **UNMETERED, "plant_flow_move": 0.08}, "valve"),
        ({"kind": "dip"}, "instrument"),
        ({"kind": "surge", "size": 0.3, **UNMETERED}, "instrument"),
        ({"kind": "spike", **UNMETERED}, "instrument"),
        ({"kind": "dip", **UNMETERED}, ""),
        ({"kind": "spike", "cause": "flow", "own_flow_move": 0.002}, "instrument"),
        ({"own_flow_move": -0.12}, ""),
        ({"own_flow_move": -0.04}, "breakthrough"),
        ({"size": 0.3}, ""),
        ({"cause": "gap"}, ""),
        ({"kind": "slope"}, ""),
        ({"kind": "sawtooth"}, ""),
    ],
)
def test_the_evidence_decides_or_nothing_is_said(event, name):
    assert looks_like(event) == [name]


def test_filters_that_move_together_are_the_plant_and_one_against_them_is_its_valve():
    shared = {"kind": "surge", "size": 0.2, "cause": "flow", "incident": "I1"}
    events = [shared | {"filter": "B"}, shared | {"filter": "C"}, shared | {"size": -0.5}]
    assert looks_like(*events) == ["plant", "plant", "valve"]


def test_unlike_faults_at_one_moment_are_not_the_plant():
    events = {"kind": "dip", "cause": "flow"}, {"kind": "dip", "filter": "B"}
    assert looks_like(*(one | {"incident": "I1"} for one in events)) == ["valve", "instrument"]


def test_a_fall_while_the_sensor_is_off_is_no_breakthrough():
    hour = pd.Timedelta("1h")
    dip = {"kind": "dip", "time": EVENT["time"] - hour, "end": EVENT["time"] + hour}
    later = {"time": EVENT["time"] + 2 * hour}
    assert looks_like(dip, {}, later) == ["instrument", "", "breakthrough"]


def test_a_fall_and_its_recovery_as_two_steps_are_no_breakthrough():
    assert looks_like({}, {"size": 0.28}) == ["instrument", ""]
    assert looks_like({"size": 0.28}, {}) == ["instrument", ""]
    assert looks_like({}, {"size": 0.05}) == ["breakthrough", ""]


def test_a_lone_filters_flow_is_not_blamed_on_its_valve():
    assert looks_like({"kind": "dip", "cause": "flow"}, filters=1) == [""]


def test_every_name_has_a_rank_a_phrase_and_a_check():
    assert {*CONSEQUENCE} - {""} == {*PHRASES} == {*CHECKS}


START = pd.Timestamp("2025-01-01")


def ratio(values, minutes, event_hour):
    """In a cycle of 32 hours, with the meter reading high before and after it."""
    clock = pd.date_range(START - pd.Timedelta("2h"), periods=len(values), freq=f"{minutes}min")
    cycles = pd.DataFrame(
        {"cycle_id": ["c"], "filter": "A", "start": START, "end": START + pd.Timedelta("32h")}
    )
    hours = (clock - START) / pd.Timedelta("1h")
    shown = pd.DataFrame(
        {"clock": clock, "turbidity": np.where((hours < 0) | (hours > 32), 9, values)}
    )
    changes = pd.DataFrame({"cycle_id": ["c"], "time": START + pd.Timedelta(hours=event_hour)})
    return with_turbidity_ratios(changes, cycles, {"A": shown}.get)["turbidity_ratio"][0]


@given(st.sampled_from([1, 15, 120]), st.integers(1, 31), st.floats(0.5, 20))
def test_the_ratio_is_the_step_in_turbidity_whatever_its_spacing(minutes, hour, factor):
    hours = np.arange(0, 36 * 60, minutes) / 60 - 2
    values = np.where(hours >= hour, 0.06 * factor, 0.06)
    assert ratio(values, minutes, hour) == pytest.approx(factor)


def test_other_cycles_keep_their_ratio_and_no_meter_gives_none():
    changes = pd.DataFrame({"cycle_id": ["old", "new"], "time": START, "turbidity_ratio": 3.0})
    cycles = pd.DataFrame({"cycle_id": ["new"], "filter": "A", "start": START, "end": START})
    ratios = with_turbidity_ratios(changes, cycles, {}.get)["turbidity_ratio"]
    assert ratios.fillna(0).tolist() == [3, 0]
