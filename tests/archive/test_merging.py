"""What merging makes of tables that overlap, and of clocks, signs and units that go wrong."""

import os
import zipfile

import numpy as np
import pandas as pd
import pytest

from hybridcli import read_archive, read_turbidity
from tests.archive.helpers import Result, Runs, assert_holds, long, plant, read, write

WEEKS = plant(filters=2, rows=2000, every="10min")


def in_order(folder, *texts):
    """Writes files a day apart, under names that sort the other way."""
    for n, text in enumerate(texts):
        os.utime(write(folder / f"export-{9 - n}.csv", text), (86400 * (n + 1),) * 2)
    return folder


def warnings_of(result):
    return {note.topic: note.text for note in result.archive.notes if note.warning}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("every", "late"), [("1h", "0s"), ("1h", "17s"), ("15min", "0s")])
def test_a_coarser_table_never_overwrites_a_finer_one(tmp_path, every, late, order):
    coarse = WEEKS.resample(every).mean().shift(freq=late)[:-1] + 0.05
    result = read(in_order(tmp_path, *[WEEKS.to_csv(), coarse.to_csv()][::order]))
    assert_holds(result, WEEKS)
    assert "coarser" in result.notes


def test_a_coarser_table_fills_an_outage_and_the_time_before(tmp_path):
    fine = WEEKS[300:].drop(WEEKS.index[900:1200])
    hourly = WEEKS[::6]
    expected = fine.combine_first(hourly)
    assert_holds(read(in_order(tmp_path, fine.to_csv(), hourly.to_csv())), expected)


def test_an_export_that_turns_coarse_leaves_the_finer_readings(tmp_path):
    runs = Runs(tmp_path / "store")
    runs.open(path := write(tmp_path / "a.csv", WEEKS[:1200].to_csv()))
    write(path, WEEKS[::6].to_csv())
    assert_holds(Result(runs.open(path)), WEEKS[:1200].combine_first(WEEKS[::6]))


@pytest.mark.parametrize("order", [1, -1])
def test_the_later_export_says_whether_a_reading_is_bad(tmp_path, order):
    good = long(WEEKS).assign(quality="Good")
    marked = good.assign(quality=np.where(good.index.isin(range(3000, 4000, 2)), "Bad", "Good"))
    texts = [table.to_csv(index=False) for table in (good, marked)]
    expected = WEEKS.copy()
    if order == 1:
        expected.iloc[1500:, 0] = np.nan
    assert_holds(read(in_order(tmp_path, *texts[::order])), expected)


def test_blanking_a_reading_corrects_it_but_an_empty_column_does_not(tmp_path):
    runs = Runs(tmp_path / "store")
    runs.open(path := write(tmp_path / "a.csv", WEEKS.to_csv()))
    mended = WEEKS.copy()
    mended.iloc[40:43, 0] = np.nan
    write(path, mended.assign(F2=np.nan).to_csv())
    assert_holds(Result(runs.open(path)), mended)


@pytest.mark.parametrize(
    ("start", "rows"),
    [("2000-01-01", 100), ("1990-01-01", 900), ("2015-06-01", 100), ("2099-05-01", 1), ("soon", 1)],
)
def test_rows_of_a_wrong_clock_are_left_out_with_a_warning(tmp_path, start, rows):
    start = pd.Timestamp.now().floor("D") + pd.Timedelta("30D") if start == "soon" else start
    times = WEEKS.index.to_numpy().copy()
    times[500 : 500 + rows] = pd.date_range(start, periods=rows, freq="10min")
    wrong = WEEKS.set_axis(pd.Index(times, name="timestamp"))
    result = read(write(tmp_path / "a.csv", wrong.to_csv()))
    assert_holds(result, WEEKS.drop(WEEKS.index[500 : 500 + rows]))
    assert str(start)[:10] in warnings_of(result)["stray-clock"]


@pytest.mark.parametrize("starts", [("2019-01-01", "2024-01-01"), ("2090-01-01", "2090-03-01")])
def test_campaigns_far_apart_or_all_ahead_are_believed(tmp_path, starts):
    both = pd.concat([plant(start=start, rows=1000) for start in starts])
    result = read(write(tmp_path / "a.csv", both.to_csv()))
    assert_holds(result, both)
    assert not warnings_of(result)


def test_a_reversed_sign_is_undone_but_an_offset_is_not(tmp_path):
    logged = WEEKS.assign(F1=-WEEKS["F1"], F2=(WEEKS["F2"] - 9).round(3))
    result = read(write(tmp_path / "a.csv", logged.add_suffix(" headloss").to_csv()))
    assert_holds(result, logged.assign(F1=WEEKS["F1"]))
    assert "'F1' is logged as negative" in result.notes


@pytest.mark.parametrize("factor", [0.4335, 0.3048, 12, 100])
@pytest.mark.parametrize("row", [756, 1111])
def test_an_unstated_change_of_unit_warns(tmp_path, factor, row):
    logged = WEEKS.copy()
    logged.iloc[row:, 1] *= factor
    text = warnings_of(read(write(tmp_path / "a.csv", logged.to_csv())))["rescaled"]
    assert f"From {WEEKS.index[row].date()} on, the headloss of 'F2'" in text


def idle(later):
    return later * 0 + np.random.default_rng(0).normal(0, 0.02, later.shape).round(3)


@pytest.mark.parametrize("change", [idle, lambda later: later * 0, lambda later: later + 5])
def test_other_changes_of_level_are_no_change_of_unit(tmp_path, change):
    logged = pd.concat([WEEKS[:1000], change(WEEKS[1000:])])
    assert "rescaled" not in warnings_of(read(write(tmp_path / "a.csv", logged.to_csv())))


def test_a_filter_that_a_file_stops_supplying_is_named(tmp_path):
    named = WEEKS.add_suffix("_LOH")
    result = read(in_order(tmp_path, named[:1000].to_csv(), named[1000:].iloc[:, :1].to_csv()))
    assert "export-8.csv no longer supplies 'F2_LOH'" in warnings_of(result)["ended"]


@pytest.mark.parametrize("overlap", [0, 500])
def test_a_tag_that_takes_up_where_another_ended_names_both(tmp_path, overlap):
    named = WEEKS.add_suffix("_LOH")
    later = named[1000 - overlap :].rename(columns={"F2_LOH": "F7_LOH"})
    text = warnings_of(read(in_order(tmp_path, named[:1000].to_csv(), later.to_csv())))["renamed"]
    assert "'F2_LOH' ends" in text
    assert "'F7_LOH' takes up" in text


def test_a_new_filter_beside_the_others_is_no_warning(tmp_path):
    assert not warnings_of(
        read(in_order(tmp_path, WEEKS[:1000][["F1"]].to_csv(), WEEKS[1000:].to_csv()))
    )


def test_a_filter_that_missed_a_change_of_clock_keeps_time_with_the_rest(tmp_path):
    true = plant(start="2025-03-05 00:00", rows=1500, every="10min")
    wide = true.tz_localize("UTC").tz_convert("America/Denver").tz_localize(None)
    wide.iloc[:900, 1] = np.nan
    result = read(write(tmp_path / "a.csv", wide.to_csv()))
    assert result["F2"]["time"].tolist() == result["F1"]["time"][900:].tolist()


def test_the_other_quantities(tmp_path):
    rng = np.random.default_rng(0)
    inlet = (40 + rng.normal(0, 0.1, len(WEEKS))).round(3)
    table = pd.DataFrame(
        {
            "F1 inlet pressure (psi)": inlet,
            "F1 outlet pressure (psi)": (inlet - WEEKS["F1"]).round(3),
            "Water temperature (F)": 50 + rng.integers(0, 2, len(WEEKS)) * 9,
            "Total flow (m3/h)": rng.normal(900, 5, len(WEEKS)).round(),
        }
    )
    write(tmp_path / "a.csv", table.to_csv())
    often = pd.date_range(WEEKS.index[0], periods=5000, freq="3min", name="time", unit="us")
    turbidity = pd.Series(rng.uniform(0.03, 0.2, 5000).round(3), often, name="F1 turbidity (NTU)")
    write(tmp_path / "b.csv", turbidity.to_csv())
    readings, found = read_archive(tmp_path), read_turbidity(tmp_path)
    np.testing.assert_allclose(readings["headloss"], WEEKS["F1"], atol=1e-9)
    assert set(readings["temperature"].round(9)) == {10, 15}
    assert readings["total_flow"].tolist() == table["Total flow (m3/h)"].tolist()
    assert (readings.attrs["unit"], readings.attrs["flow_unit"]) == ("psi", "m3/h")
    assert list(found) == ["filter", "time", "clock", "turbidity"]
    assert (found["time"].tolist(), found["turbidity"].tolist()) == (list(often), list(turbidity))
    assert read_turbidity(tmp_path / "a.csv").empty


def test_stating_the_units_in_the_headers_mends_that(tmp_path):
    runs, named = Runs(tmp_path / "store"), WEEKS.add_suffix(" headloss")
    halves = {" (m)": named[:1000], " (cm)": named[1000:] * 100}
    folder = in_order(tmp_path / "a", *(half.to_csv() for half in halves.values()))
    assert "rescaled" in warnings_of(Result(runs.open(folder)))
    in_order(folder, *(half.add_suffix(unit).to_csv() for unit, half in halves.items()))
    result = Result(runs.open(folder))
    assert_holds(result, WEEKS * {"m": 1, "cm": 100}[result.archive.unit])
    assert not warnings_of(result)


def test_a_rolling_export_whose_tag_is_respelled_goes_on(tmp_path):
    runs = Runs(tmp_path / "store")
    runs.open(path := write(tmp_path / "a.csv", WEEKS[:1500].add_suffix("_LOH").to_csv()))
    write(path, WEEKS[144:1644].add_suffix(" headloss").to_csv())
    assert_holds(Result(runs.open(path)), WEEKS[:1644])


def test_two_tables_of_one_file_conflict_but_two_versions_of_it_do_not(tmp_path):
    logged = WEEKS[:600]
    smoothed = logged.rolling(5, min_periods=1).mean()
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as both:
        both.writestr("data.csv", logged.to_csv())
        both.writestr("smoothed.csv", smoothed.to_csv())
    assert "disagree on most readings" in read(tmp_path / "both.zip").notes
    runs = Runs(tmp_path / "store")
    runs.open(write(tmp_path / "export.csv", logged.to_csv()))
    revised = runs.open(write(tmp_path / "export.csv", smoothed.to_csv()))
    assert "conflict" not in Result(revised).notes
