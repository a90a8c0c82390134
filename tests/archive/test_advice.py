"""Where a message names an option, giving that option reads the data."""

# ruff: noqa: E501

import numpy as np
import pandas as pd
import pytest

from hybridcli.errors import HeadlossError
from tests.archive.helpers import assert_holds, long, plant, read, write
from tests.archive.layouts import PLANT, render

F1 = PLANT[["F1"]]
ADVICE = {
    # name: (text, the option that the refusal names, the settings that follow it, the readings)
    "a tag among codes": (
        render("Time,Code,Description,Value", "{t},X1,Sensor one,{a}", "{t},Y1,Other sensor,{a}1"),
        "--headloss-column", {"headloss_column": "X1"}, F1),
    "two columns of values": (
        render("Time,Tag,A,B", "{t},F1.LOH,{a},{q}", "{t},F2.LOH,{b},{q}"),
        "--headloss-column", {"headloss_column": "A"}, PLANT),
    "a level": (
        render("Time,F1 level,F2 level", "{t},{a},{b}"),
        "--headloss-column", {"headloss_column": "*level"}, PLANT),
    "a setpoint's name": (
        render("Time,F1 terminal DP,F1 flow", "{t},{a},{q}"),
        "--headloss-column", {"headloss_column": "F1 terminal DP"}, F1),
    "two pressures": (
        render("Time,PT1,PT2,Flow", "{t},0,-{a},{q}"),
        "--inlet-column", {"inlet_column": "PT1", "outlet_column": "PT2"}, F1),
    "two inlets": (
        render("Time,F1 inlet pressure east,F1 inlet pressure,F1 inlet press,F1 outlet pressure", "{t},0,0,0,-{a}"),
        "--inlet-column", {"inlet_column": "F1 inlet pressure"}, F1),
    "a filter in numbers": (
        render("Time,k,headloss", "{t},1,{a}", "{t},2,{b}"),
        "--filter-column", {"filter_column": "k"}, PLANT),
    "a time of another name": (
        render("n,when,F1", "{i},{epoch},{a}"), "--time-column", {"time_column": "when"}, F1),
    "a quality code": (
        render("time,tag,value,quality", "{t},F1.LOH,{a},3"), "--good-quality", {"good_quality": "3"}, F1),
}  # fmt: skip


@pytest.mark.parametrize("name", ADVICE)
def test_following_a_refusal(tmp_path, name):
    text, option, settings, expected = ADVICE[name]
    path = write(tmp_path / "a.csv", text)
    with pytest.raises(HeadlossError, match=option):
        read(path)
    assert_holds(read(path, **settings), expected)


def test_a_tag_is_found_in_whichever_column_has_it(tmp_path):
    text = render(
        "Time,ParameterCode,ParameterName,measurementID,ParameterUnit,ParameterValue",
        "{t},XD,Across the bed,1,bar,{a}",
        "{t},Flux,Flow rate,2,L/h,{q}",
    )
    path = write(tmp_path / "a.csv", text)
    for name in ("XD", "Across the bed"):
        result = read(path, headloss_column=name)
        assert_holds(result, F1)
        assert result.archive.unit == "bar"


def test_steps_of_a_sequence(tmp_path):
    path = write(tmp_path / "a.csv", render("Time,F1,F1 step", "{t},{a},10"))
    with pytest.raises(HeadlossError, match="--on-value"):
        read(path, status_column="*step")
    assert set(read(path, status_column="*step", on_value="10")["F1"]["on"]) == {1}


def test_day_or_month(tmp_path):
    wide = plant(rows=60, start="2025-05-06 08:00")
    path = write(tmp_path / "a.csv", wide.to_csv(date_format="%d/%m/%Y %H:%M"))
    with pytest.raises(HeadlossError, match="--dayfirst"):
        read(path)
    assert_holds(read(path, dayfirst=True), wide)


def test_two_files_of_like_columns_are_told_apart_by_their_names(tmp_path):
    PLANT.to_csv(tmp_path / "east.csv")
    (PLANT * 7 + 30).to_csv(tmp_path / "misc.csv")
    with pytest.raises(HeadlossError, match=r"'east: F1' and 'misc: F1'.*--headloss-column"):
        read(tmp_path)
    assert_holds(read(tmp_path, headloss_column="east: *"), PLANT)


def test_flows_that_share_no_name_with_their_filters(tmp_path):
    path = write(tmp_path / "a.csv", PLANT.assign(FIT77=5.0, FIT88=7.0).to_csv())
    with pytest.raises(HeadlossError, match="flow_column in each filter's table"):
        read(path, flow_column="FIT*")
    result = read(path, filters={"F1": {"flow_column": "FIT77"}, "F2": {"flow_column": "FIT88"}})
    assert [set(readings["flow"]) for readings in result.values()] == [{5}, {7}]


def test_a_column_that_every_filter_has(tmp_path):
    path = write(tmp_path / "a.csv", long(PLANT).to_csv(index=False))
    with pytest.raises(HeadlossError, match="any of 'F1: headloss', 'F2: headloss'"):
        read(path, filters={"North": {"headloss_column": "headloss"}})
    result = read(path, filters={"North": {"headloss_column": "F2: headloss"}})
    assert_holds(result, PLANT, ["F1", "North"])


def test_a_tag_that_is_no_headloss_can_be_silenced(tmp_path):
    PLANT.to_csv(tmp_path / "a.csv")
    times = pd.date_range("2024-01-01", periods=300, freq="D", name="time")
    pd.DataFrame({"colour": np.arange(300) % 7}, times).to_csv(tmp_path / "lab.csv")
    assert "give --ignore-column" in read(tmp_path).notes
    assert not any(note.warning for note in read(tmp_path, ignore_column="colour").archive.notes)
