"""Exports as other vendors and spreadsheets write them, and archives of many quantities."""

import gzip

import numpy as np
import pandas as pd
import pytest

from hybridcli.archive.merging.zeros import stray_zeros
from hybridcli.errors import HeadlossError
from tests.archive.helpers import assert_holds, long, plant, read, write

WIDE = plant(rows=600)
FLOW = WIDE * 0 + [5.0, 7.0]


def lines(header, row):
    rows = (row.format(t=t, a=a, b=b) for t, a, b in WIDE.itertuples())
    return "\r\n".join([header, *rows, ""])


def warnings(result):
    return " ".join(note.text for note in result.archive.notes if note.warning)


DIALECTS = {
    "AM/PM apart": lines("Date,Time,AM/PM,F1,F2", "{t:%m/%d/%Y,%I:%M,%p},{a},{b}"),
    "AM/PM unnamed": lines("Time,,F1,F2", "{t:%m/%d/%Y %I:%M,%p},{a},{b}"),
    "units in the cells": lines("time,F1,F2", "{t},{a} ft,{b}ft"),
    "lines quoted whole": lines('"time,""F1"",F2"', '"{t},""{a}"",{b}"'),
    "lines padded": lines("time,F1,F2;;", "{t},{a},{b};;"),
    "cells as formulas": lines("time,F1,F2", '="{t}",{a},="{b}"'),
    "empty rows below": lines("time,F1,F2", "{t},{a},{b}") + ",,\r\n" * 5000,
    "a mean beside": lines("time,F1 LOH,F2 LOH,Avg LOH,Total LOH", "{t},{a},{b},{a},{b}"),
}


@pytest.mark.parametrize("name", DIALECTS)
def test_dialect(tmp_path, name):
    assert_holds(read(write(tmp_path / "log.csv", DIALECTS[name])), WIDE, ["F1", "F2"])


def test_cells_in_changing_units_are_converted(tmp_path):
    cells = WIDE.map(lambda m: f"{m * 1000:.0f} mm" if m < 1 else f"{m} m".replace(".", ","))
    cells.to_csv(tmp_path / "log.csv", sep=";")
    result = read(tmp_path)
    assert_holds(result, WIDE)
    assert result.archive.unit == "m"


def test_a_formatted_copy_of_the_value_is_no_rival(tmp_path):
    table = long(WIDE).set_axis(["RecordTime", "FullName", "ValueAsReal"], axis=1)
    table["FullName"] += ".Headloss"
    table["FormattedValue"] = table["ValueAsReal"].map("{:.1f} m".format)
    table.to_csv(tmp_path / "log.csv", index=False)
    assert_holds(read(tmp_path), WIDE)


def test_the_unit_of_a_hobo_logger(tmp_path):
    text = lines('time,"Diff Pres, psi (S/N: 1)","Diff Pres, psi (S/N: 2)"', "{t},{a},{b}")
    assert read(write(tmp_path / "log.csv", text)).archive.unit == "psi"


@pytest.mark.parametrize(
    "header",
    [
        "GAC 1 LOH,RGF 1 LOH,GAC 1 flow,RGF 1 flow",
        "RGF 1 LOH,RGF 2 LOH,Filter 1 flow,Filter 2 flow",
        "Widerstand SF1,Widerstand SF2,Durchfluss SF1,Durchfluss SF2",
    ],
)
def test_each_flow_finds_its_filter(tmp_path, header):
    result = read(write(tmp_path / "log.csv", lines(f"time,{header}", "{t},{a},{b},5,7")))
    assert_holds(result, WIDE)
    assert [set(readings["flow"]) for readings in result.values()] == [{5}, {7}]


@pytest.mark.parametrize("key", ["Linea", "Snelfilter"])
def test_a_long_table_in_unknown_words_keeps_its_flow(tmp_path, key):
    table = long(WIDE).set_axis(["time", key, "Weerstand"], axis=1).assign(flow=5.0)
    table.to_csv(tmp_path / "log.csv", index=False)
    result = read(tmp_path)
    assert_holds(result, WIDE)
    assert set(result["F1"]["flow"]) == {5}


def test_a_folder_or_title_tells_other_quantities_from_headloss(tmp_path):
    write(tmp_path / "headloss/2025/05.csv", WIDE.to_csv())
    write(tmp_path / "flow/2025/05.csv", FLOW.to_csv())
    write(tmp_path / "z.csv", "Filter effluent turbidity\n" + (FLOW / 50).to_csv())
    result = read(tmp_path)
    assert_holds(result, WIDE)
    assert set(result["F2"]["flow"]) == {7}


@pytest.mark.parametrize("name", ["High Level WTW.csv", "after power cut.csv", "level/b.csv"])
def test_headloss_under_a_misleading_name_gets_a_warning_whose_flag_settles_it(tmp_path, name):
    write(tmp_path / "a.csv", WIDE[:300].to_csv())
    write(tmp_path / name, WIDE[300:].to_csv())
    assert "--headloss-column" in warnings(read(tmp_path))
    assert_holds(read(tmp_path, headloss_column="F*"), WIDE)


def test_a_sawtooth_is_no_flow_whatever_the_file_is_called(tmp_path):
    assert_holds(read(write(tmp_path / "low flow week.csv", WIDE.to_csv())), WIDE)


def test_the_name_of_the_archives_own_folder_says_nothing(tmp_path):
    write(tmp_path / "level/a.csv", WIDE.to_csv())
    assert_holds(read(tmp_path / "level"), WIDE)


def test_a_log_is_not_taken_for_a_key(tmp_path):
    wide = WIDE.set_axis(["North", "South"], axis=1)
    wide[:300].to_csv(tmp_path / "filter runs.csv")
    periods = wide[300:].rename_axis("start")
    periods.assign(end=periods.index + pd.Timedelta("5min")).to_csv(tmp_path / "b.csv")
    assert_holds(read(tmp_path), wide)


def test_a_long_key_is_skipped_without_a_warning(tmp_path):
    WIDE.to_csv(tmp_path / "log.csv")
    key = long(plant(rows=1500)).rename(columns={"headloss": "size"})
    key.to_csv(tmp_path / "anomalies.csv", index=False)
    result = read(tmp_path)
    assert "looks like a key" in result.notes
    assert not warnings(result)


def test_filters_that_the_user_tells_apart_keep_their_flows(tmp_path):
    text = lines("time,F1 LOH,New F1 LOH,F1 flow,New F1 flow", "{t},{a},{b},5,7")
    result = read(write(tmp_path / "log.csv", text), headloss_column="*LOH")
    assert {name: set(rows["flow"]) for name, rows in result.items()} == {"F1": {5}, "New F1": {7}}


def test_one_filter_under_two_names_is_joined_with_a_note(tmp_path):
    WIDE[:300].to_csv(tmp_path / "a.csv")
    WIDE[300:].set_axis(["Filter 1", "Filter 2"], axis=1).to_csv(tmp_path / "b.csv")
    result = read(tmp_path)
    assert_holds(result, WIDE, ["F1", "F2"])
    assert "'F1', 'Filter 1' are read as one filter" in result.notes


def test_a_file_of_quality_0_is_bad_beside_opc_codes_whichever_comes_first(tmp_path):
    table = long(WIDE)
    table[:600].assign(quality=0).to_csv(tmp_path / "a.csv", index=False)
    assert "--good-quality 192" in read(tmp_path).notes
    table[600:].assign(quality=192).to_csv(tmp_path / "b.csv", index=False)
    assert_holds(read(tmp_path), WIDE[300:])


def test_two_historians_keep_their_own_quality_codes(tmp_path):
    table = long(WIDE).set_index("timestamp")
    table[:600].assign(quality=192).rename_axis("t_stamp").to_csv(tmp_path / "a.csv")
    table[600:].assign(quality=0).rename_axis("DateTime").to_csv(tmp_path / "b.csv")
    assert_holds(read(tmp_path), WIDE)


def test_stray_zeros_get_a_warning_whose_flag_settles_it(tmp_path):
    faulty = WIDE.copy()
    faulty.iloc[[50, 51, 140, 240], 0] = 0.0
    faulty.to_csv(tmp_path / "log.csv")
    assert "3 times, on 'F1'. If 0 marks a bad reading" in warnings(read(tmp_path))
    mended = read(tmp_path, missing_value="0")
    assert_holds(mended, faulty.replace(0.0, np.nan))
    assert not warnings(mended)


def test_the_zeros_of_a_wash_or_an_idle_filter_are_not_stray():
    assert stray_zeros(np.array([0.01, 0, 0.01, 1, 3, 5, 0, 0, 1, 3, 0, 0, 0, 0, 3.0])) == 0


def test_a_swelling_stream_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr("hybridcli.archive.containers.kinds.open_text", None)
    (tmp_path / "log.csv.gz").write_bytes(gzip.compress(b"\n" * (1 << 20)) * 70)
    with pytest.raises(HeadlossError, match="once unpacked"):
        read(tmp_path)
