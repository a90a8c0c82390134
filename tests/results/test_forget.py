from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.command import OUT, everything_in, export, headloss, plant, summary, table, tables_of

READINGS = plant(days=12).readings
FIRST_WEEK = READINGS["timestamp"] < "2024-06-08"


@pytest.fixture(autouse=True)
def separated(empty_folder):
    export(READINGS[FIRST_WEEK], "exports/a.csv")
    export(READINGS[~FIRST_WEEK], "exports/b.csv")
    headloss("separate", "exports")


def stored_times():
    packs = (pq.read_table(path) for path in (OUT / "store").glob("r-*"))
    return pd.concat(pack["clock"].to_pandas() for pack in packs).astype("M8[us]")


def assert_as_from(readings):
    export(readings, "clean.csv")
    headloss("separate", "clean.csv", "-o", "clean", "--rebuild")
    assert table("cycles.csv")["cycle_id"].equals(table("cycles.csv", "clean")["cycle_id"])


def test_a_file_stays_forgotten_until_it_changes():
    archive = everything_in("exports")
    assert summary("forget", "--file", "a.csv")["readings"] == FIRST_WEEK.sum()
    assert stored_times().min() == pd.Timestamp("2024-06-08")
    assert everything_in("exports") == archive
    assert "'a.csv'" in headloss("separate", "exports", "--timezone", "UTC").stdout
    assert_as_from(READINGS[~FIRST_WEEK])
    export(READINGS[FIRST_WEEK][3:], "exports/a.csv")
    headloss("separate", "exports")
    assert table("cycles.csv")["start"].min() < "2024-06-02"


def test_a_filter_is_retired_though_the_exports_go_on():
    headloss("detect", "--method", "ewma")
    assert "retired" in headloss("forget", "--filter", "f02", "--from", "2024-06-06").stdout
    for name in ("cycles.csv", "ewma/verdicts.csv"):
        assert table(name).query("filter == 'F02'")["end"].max() < "2024-06-06"
    export(READINGS, "exports/c.csv")
    found = summary("separate", "exports")
    assert table("cycles.csv").query("filter == 'F02'")["end"].max() < "2024-06-06"
    assert not [alert for alert in found["new_alerts"] if alert["filter"] == "F02"]


def test_a_whole_filter_and_its_return():
    before = tables_of()
    headloss("forget", "--filter", "F02")
    assert set(table("cycles.csv")["filter"]) == {"F01", "F03"}
    assert "F02" in headloss("forget", "--undo").stdout
    headloss("separate", "exports")
    assert tables_of() == before


def test_a_period_is_erased_even_if_its_files_are_gone():
    Path("exports/a.csv").unlink()
    headloss("forget", "--from", "2024-06-05", "--to", "2024-06-09")
    assert not stored_times().between("2024-06-05", "2024-06-09 23:59").any()
    headloss("separate", "exports")
    assert_as_from(READINGS[~READINGS["timestamp"].between("2024-06-05", "2024-06-09 23:59")])


def test_an_open_period_does_not_forget_what_is_yet_to_come():
    headloss("forget", "--from", "2024-06-10")
    export(READINGS.assign(timestamp=READINGS["timestamp"] + pd.Timedelta("12D")), "exports/c.csv")
    assert summary("separate", "exports")["span"][1] > "2024-06-24"


@pytest.mark.parametrize(
    ("args", "status", "word"),
    [
        ([], 2, "--file"),
        (["--file", "a.csv", "--filter", "F01"], 2, "either"),
        (["--from", "2024-06-09", "--to", "2024-06-02"], 2, "later"),
        (["--filter", "F09"], 1, "'F01'"),
        (["--file", "c.csv"], 1, "'a.csv'"),
        (["--file", "exports"], 1, "--rebuild"),
        (["--to", "2030-01-01"], 1, "--rebuild"),
    ],
)
def test_a_mistake_forgets_nothing(args, status, word):
    before = everything_in()
    assert word in headloss("forget", *args, status=status).stderr
    assert everything_in() == before


def test_the_config_keys_for_scoring_choose_no_period():
    Path("headloss.toml").write_text('from = "2024-06-05"\nto = "2024-06-06"\n')
    assert summary("forget", "--filter", "F01")["forgotten"] == ["F01 (now retired)"]
