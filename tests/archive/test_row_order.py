"""Times and cells that are only right in the light of the rows around them."""

import numpy as np
import pandas as pd
import pytest

from hybridcli.errors import HeadlossError
from tests.archive.helpers import assert_holds, long, plant, read, write

WIDE = plant(rows=288 * 3, start="2025-05-13 07:00")


def dated(wide, start):
    """With the date of the operating day, which begins at ``start``, beside the time of day."""
    times = pd.DatetimeIndex(wide["timestamp"])
    date = (times - pd.Timedelta(start)).strftime("%Y-%m-%d")
    return pd.concat(
        [
            pd.DataFrame({"Date": date, "Time": times.strftime("%H:%M")}, wide.index),
            wide.iloc[:, 1:],
        ],
        axis=1,
    )


ORDERS = {
    "wide": WIDE.reset_index(),
    "newest first": WIDE.reset_index()[::-1],
    "long": long(WIDE),
    "filter by filter": long(WIDE).sort_values("filter", kind="stable"),
}


@pytest.mark.parametrize("start", ["0h", "5min", "7h"])
@pytest.mark.parametrize("order", ORDERS)
def test_an_operating_day_runs_on_past_midnight(tmp_path, order, start):
    dated(ORDERS[order], start).to_csv(tmp_path / "a.csv", index=False)
    assert_holds(read(tmp_path), WIDE)


@pytest.mark.parametrize("way", [1, -1])
def test_a_log_may_begin_in_the_small_hours_of_an_operating_day(tmp_path, way):
    late = WIDE[WIDE.index >= WIDE.index[0].ceil("D")]
    dated(late.reset_index(), "7h")[::way].to_csv(tmp_path / "a.csv", index=False)
    assert_holds(read(tmp_path), late)


@pytest.mark.parametrize("block", [3000, 1 << 20])
def test_an_operating_day_in_the_name_of_its_file(tmp_path, monkeypatch, block):
    monkeypatch.setattr("hybridcli.archive.containers.delimited.BLOCK_BYTES", block)
    for date, rows in dated(WIDE.reset_index(), "7h").groupby("Date"):
        rows.drop(columns="Date").to_csv(tmp_path / f"filters {date}.csv", index=False)
    assert_holds(read(tmp_path), WIDE)


def test_shuffled_or_doubled_rows_keep_their_dates(tmp_path):
    rows = dated(WIDE.reset_index(), "0h")
    day = rows[rows["Date"] == "2025-05-14"]
    for table in (
        rows.sample(frac=1, random_state=0),
        pd.concat([rows, day]).sort_values("Date", kind="stable"),
    ):
        table.to_csv(tmp_path / "a.csv", index=False)
        assert_holds(read(tmp_path), WIDE)


@pytest.mark.parametrize("title", ["Date Time, GMT{}", "Time (UTC{})"])
def test_an_offset_in_the_header_joins_two_files(tmp_path, title):
    for offset, hours, rows in [("-07:00", -7, WIDE[:400]), ("-06:00", -6, WIDE[400:])]:
        local = rows.set_axis(rows.index + pd.Timedelta(hours=hours))
        local.rename_axis(title.format(offset)).to_csv(tmp_path / f"log{-hours}.csv")
    readings = read(tmp_path)["F1"]
    np.testing.assert_array_equal(readings["time"], WIDE.index)
    np.testing.assert_allclose(readings["headloss"], WIDE["F1"])


def test_a_clock_that_starts_again_in_1970_gets_a_warning(tmp_path):
    times = WIDE.index.where(
        np.arange(len(WIDE)) < 700, WIDE.index - (WIDE.index[699] - pd.Timestamp(0))
    )
    WIDE.set_axis(times).to_csv(tmp_path / "a.csv")
    result = read(tmp_path)
    assert_holds(result, WIDE[:700])
    assert "dated 1970-01-01" in result.notes


@pytest.mark.parametrize("way", [1, -1])
def test_a_row_for_each_change_keeps_the_last_of_each_time(tmp_path, way):
    stale = WIDE.assign(F2=WIDE["F2"].shift().bfill())
    pd.concat([stale, WIDE]).sort_index(kind="stable")[::way].to_csv(tmp_path / "a.csv")
    assert_holds(read(tmp_path), WIDE)


def lines_losing(lost, row, ending=""):
    flows = 4 + np.random.default_rng(0).normal(0, 0.02, WIDE.shape).round(2) + [10, 20]
    table = WIDE.assign(**{"F1 flow": flows[:, 0], "F2 flow": flows[:, 1]})
    table = table[["F1", "F1 flow", "F2", "F2 flow"]]
    later = table[row:].drop(columns=lost).to_csv(header=False, lineterminator=f"{ending}\n")
    return table[:row].to_csv(lineterminator="\n") + later


@pytest.mark.parametrize("block", [3000, 1 << 20])
@pytest.mark.parametrize(
    ("lost", "ending"), [(["F1"], ""), (["F1 flow"], ","), (["F1", "F1 flow"], "")]
)
def test_a_column_lost_in_mid_file_is_refused_at_its_line(
    tmp_path, monkeypatch, lost, ending, block
):
    monkeypatch.setattr("hybridcli.archive.containers.delimited.BLOCK_BYTES", block)
    with pytest.raises(HeadlossError, match=rf"a\.csv: from line 422 .* from '{lost[0]}' on"):
        read(write(tmp_path / "a.csv", lines_losing(lost, 420, ending)))


def test_a_last_column_may_simply_end(tmp_path):
    assert_holds(read(write(tmp_path / "a.csv", lines_losing(["F2 flow"], 420))), WIDE)
