"""Numbers, quality, on and off, flow and units."""

import numpy as np
import pandas as pd
import pytest

from hybridcli.errors import HeadlossError
from tests.archive.helpers import assert_holds, long, plant, read, write

PLANT = plant()
TIMES = PLANT.index


def series(tmp_path, cells, delimiter=";", **settings):
    rows = "".join(f'{t}{delimiter}"{cell}"\n' for t, cell in zip(TIMES, cells, strict=False))
    path = write(tmp_path / "export.csv", f"time{delimiter}headloss\n{rows}")
    return read(path, **settings)["filter"]["headloss"].tolist()


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1.234,5", "12,25", "7"], [1234.5, 12.25, 7]),
        (["1,234.5", "12.25", "7"], [1234.5, 12.25, 7]),
        (["1 234,5", "1\u00a0234\u202f567,5"], [1234.5, 1234567.5]),
        (["1'234.5", "+2", "'3", " 4 ", "1e-2", ".5"], [1234.5, 2, 3, 4, 0.01, 0.5]),
        (["1.5", "\u22121", "(2.5)", "3.5-", "\uff14.\uff15"], [1.5, -1, -2.5, -3.5, 4.5]),
        (["2,024", "7,893"], [2.024, 7.893]),
        (["2.024", "7.893"], [2.024, 7.893]),
        (["987", "1.012"], [987, 1012]),
        (["1", "[-11059] No Good Data", "#N/A", "---", "nan", "inf", "", "2 (est)", "3"], [1, 3]),
        (["1.5", "-9999", "-7999", "9999", "32767", "3.4e38", "-99.9", "2.5"], [1.5, 2.5]),
        (["9800", "9999", "10150", "-9999"], [9800, 9999, 10150]),
    ],
)
def test_numbers(cells, numbers, tmp_path):
    assert series(tmp_path, cells) == numbers


def test_a_mark_that_could_be_either(tmp_path):
    assert series(tmp_path, ["987", "1,012"], ",") == [987, 1012]
    with pytest.raises(HeadlossError, match=r"'2,024'.*--decimal"):
        series(tmp_path, ["2,024", "7,893"], ",")
    assert series(tmp_path, ["2,024", "7,893"], ",", decimal=",") == [2.024, 7.893]
    assert series(tmp_path, ["2,024", "7,893"], ",", decimal=".") == [2024, 7893]


def test_zero_is_a_reading_unless_the_user_says_not(tmp_path):
    assert series(tmp_path, ["1.5", "0.0", "2.5"]) == [1.5, 0, 2.5]
    assert series(tmp_path, ["1.5", "0.0", "2.5"], missing_value=("0",)) == [1.5, 2.5]


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Quality", [0, 0, 133], [1, 16]),
        ("Quality", [192, 216], [0, 64, 24]),
        ("QualityDetail", [192], [0, 24]),
        ("Quality", [1], [0]),
        ("Validity", [1], [0, 2]),
        ("Status", [" "], ["E", "U"]),
        ("Status", [0], [1]),
        ("Good", [True], [False]),
        ("Quality", ["Good", "Good (Local override)"], ["Bad_NotConnected", "Uncertain"]),
        ("Quality", ["0xC0"], ["0x18"]),
    ],
)
def test_quality(name, good, bad, tmp_path):
    codes = np.resize(np.array(good, object), len(PLANT))
    codes[: len(bad)] = bad
    table = pd.DataFrame({"tag": "F1.LOH", "value": PLANT["F1"], name: codes})
    result = read(write(tmp_path / "a.csv", table.to_csv()))
    assert_holds(result, PLANT[["F1"]][len(bad) :])
    assert f"{len(bad)} reading" in result.notes


def test_a_day_of_nothing_but_bad_quality_is_still_bad(tmp_path):
    write(tmp_path / "day1.csv", PLANT[["F1"]][:150].assign(Quality=192).to_csv())
    write(tmp_path / "day2.csv", PLANT[["F1"]][150:].assign(Quality=0).to_csv())
    assert_holds(read(tmp_path), PLANT[["F1"]][:150])


def test_each_quality_column_speaks_for_its_own_value(tmp_path):
    table = PLANT.add_suffix(".LOH").assign(**{"F2.LOH.Quality": 192, "F1.LOH.Quality": 192})
    table.iloc[5, 2] = 0
    expected = PLANT.copy()
    expected.iloc[5, 1] = np.nan
    assert_holds(read(write(tmp_path / "a.csv", table.to_csv())), expected)


@pytest.mark.parametrize(
    ("entries", "states"),
    [
        (["ON", "off", "FAULT"], [1, 0, np.nan]),
        ([1, 0, ""], [1, 0, np.nan]),
        ([True, False, True], [1, 0, 1]),
        (["In Service", "Backwash", "Standby"], [1, 0, 0]),
        ([0, 1, 2], None),
        (["Good", "Good", "Good"], None),
    ],
)
def test_on_and_off(entries, states, tmp_path):
    table = long(PLANT[["F1"]]).assign(status=entries * 100)
    readings = read(write(tmp_path / "a.csv", table.to_csv(index=False)))["F1"]
    assert len(readings) == len(PLANT)
    np.testing.assert_array_equal(readings.get("on"), states and states * 100)


def test_tags_logged_on_change_hold_their_value(tmp_path):
    rows = [(t, "F1.LOH", value) for t, value in PLANT["F1"].items()]
    late = pd.Timedelta("2s")
    rows += [
        (TIMES[2] + late, "F1.Flow", 18),
        (TIMES[5], "F1.Flow", "Bad"),
        (TIMES[7], "F1.Flow", 9),
    ]
    rows += [(TIMES[0], "F1.Running", "ON"), (TIMES[4], "F1.Running", "OFF")]
    text = pd.DataFrame(rows, columns=["time", "tag", "value"]).to_csv(index=False)
    readings = read(write(tmp_path / "a.csv", text))["F1"]
    np.testing.assert_array_equal(
        readings["flow"][:9], [np.nan] * 2 + [18] * 3 + [np.nan] * 2 + [9, 9]
    )
    assert readings["on"].tolist() == [1] * 4 + [0] * 296


def test_flow_is_not_carried_into_files_without_it(tmp_path):
    write(tmp_path / "a.csv", long(PLANT[:100]).assign(flow=18).to_csv(index=False))
    write(tmp_path / "b.csv", long(PLANT[100:]).to_csv(index=False))
    np.testing.assert_array_equal(read(tmp_path)["F1"]["flow"], [18] * 100 + [np.nan] * 200)


@pytest.mark.parametrize("settings", [{}, {"headloss_column": ("F*",)}])
def test_a_file_for_each_quantity(settings, tmp_path):
    write(tmp_path / "headloss.csv", PLANT.to_csv())
    write(tmp_path / "flow_2025.csv", (PLANT * 2).rename(columns={"F2": "Filter 02"}).to_csv())
    write(tmp_path / "turbidity.csv", (PLANT / 50).to_csv())
    result = read(tmp_path, **settings)
    assert_holds(result, PLANT)
    np.testing.assert_allclose(result["F2"]["flow"], PLANT["F2"] * 2)
    np.testing.assert_allclose(result.turbidity["F2"]["turbidity"], PLANT["F2"] / 50)


def test_dead_sensors(tmp_path):
    result = read(write(tmp_path / "a.csv", PLANT.assign(F3=3.2, F4=np.nan, F5="Bad").to_csv()))
    assert_holds(result, PLANT.assign(F3=3.2))
    assert sorted(note.filter for note in result.archive.notes if note.warning) == ["F4", "F5"]


def test_units_are_converted_to_the_first_or_the_chosen_one(tmp_path):
    write(tmp_path / "a.csv", PLANT[:100].add_suffix(" (ft)").to_csv())
    write(tmp_path / "b.csv", (PLANT[100:200] * 12).add_suffix("_inH2O").to_csv())
    write(tmp_path / "c.csv", (PLANT[200:] * 0.3048 * 9.80665).add_suffix(" [kPa]").to_csv())
    result = read(tmp_path)
    assert_holds(result, PLANT, ["F1", "F2"])
    assert "Readings in in and kPa were converted to ft" in result.notes
    assert_holds(read(tmp_path, unit="metres"), PLANT * 0.3048)


def test_units_that_do_not_convert_are_refused(tmp_path):
    write(tmp_path / "a.csv", PLANT[:100].add_suffix(" LOH (ft)").to_csv())
    write(tmp_path / "b.csv", PLANT[100:].add_suffix(" LOH (%)").to_csv())
    with pytest.raises(HeadlossError, match=r"b.csv gives headloss in %"):
        read(tmp_path)


def test_a_file_with_no_unit_must_be_of_the_same_size(tmp_path):
    wide = plant(rows=600)
    write(tmp_path / "a.csv", wide[:300].add_suffix(" (ft)").to_csv())
    write(tmp_path / "b.csv", wide[300:].to_csv())
    assert_holds(read(tmp_path), wide)
    write(tmp_path / "b.csv", (wide[300:] * 12).to_csv())
    with pytest.raises(HeadlossError, match=r"b.csv states no unit.*--unit"):
        read(tmp_path)
    assert_holds(read(tmp_path, unit="in"), wide * 12)


def test_letter_case_does_not_split_a_filter(tmp_path):
    table = long(PLANT)
    table.loc[300:, "filter"] = table["filter"][300:].str.lower() + " "
    assert_holds(read(write(tmp_path / "a.csv", table.to_csv(index=False))), PLANT, ["F1", "F2"])


def test_broken_lines_are_dropped_and_counted(tmp_path):
    lines = PLANT.to_csv().splitlines()
    lines[11] += ",9,9"
    lines[21] = '"' + lines[21]
    lines[31] = lines[31].rpartition(",")[0]
    lines[41] = "\0" * 99 + lines[41]
    lines.insert(100, lines[0])
    result = read(write(tmp_path / "a.csv", "\n".join(lines) + "\nTotal,1,2\n\x1a"))
    expected = PLANT.copy()
    expected.iloc[10] = expected.iloc[30, 1] = np.nan
    assert_holds(result, expected)
    assert (
        result.notes
        == "Dropped 1 reading with no number; 1 row with no time; 1 row with too many cells."
    )


@pytest.mark.parametrize(
    ("ending", "last"),
    [("24000", 24000), ("24", 23900), ("", 23900)],
)
def test_a_last_line_with_no_line_end(ending, last, tmp_path):
    cells = ["33", "12", "23700", "23800", "23900", ending]
    rows = "".join(f"\n{t},{cell}" for t, cell in zip(TIMES, cells, strict=False))
    assert read(write(tmp_path / "F1.csv", f"time,dp{rows}"))["F1"]["headloss"].iloc[-1] == last


def test_the_unit_may_be_in_the_name_of_the_file(tmp_path):
    write(tmp_path / "headloss_m_2024.csv", PLANT[:150].to_csv())
    write(tmp_path / "headloss_mm_2025.csv", (PLANT[150:] * 1000).to_csv())
    assert_holds(read(tmp_path), PLANT)
