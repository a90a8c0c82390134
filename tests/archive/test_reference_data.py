"""The reference data beside the checkout."""

import os
import shutil
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from hybridcli.errors import HeadlossError
from tests.archive.helpers import Result, Runs, assert_holds, read

WITH_FLOW = {
    "clean_long_shuffled.csv",
    "factorytalk.csv",
    "file_per_filter",
    "sheet_per_filter.xlsx",
    "wonderware.csv",
}


def test_every_export_is_the_same_plant(shared):
    clean = pd.read_csv(shared / "exports/clean_wide.csv", index_col=0, parse_dates=True)
    forms = pd.read_csv(shared / "exports_truth.csv")["form"].unique()
    assert len(forms) == 19
    for form in forms:
        result = read(shared / "exports" / form)
        assert len(result) == 3 + (form == "one_dead_sensor.csv"), form
        for readings, column in zip(result.values(), clean, strict=False):
            rows = (readings["time"] - readings["time"][0].normalize()) // pd.Timedelta("5min")
            assert len(rows) > (1400 if form == "logged_on_change.csv" else 4590), form
            headloss = readings["headloss"] / (2989.07 if "pascals" in form else 1)
            tolerance = 0.051 if "tenths" in form else 0.001 if "pascals" in form else 0
            np.testing.assert_allclose(
                headloss, clean[column].iloc[rows], atol=tolerance, err_msg=form
            )
            assert ("flow" in readings, "on" in readings) == (form in WITH_FLOW, "on_off" in form)


def test_membrane_logs(shared):
    for path, count in zip(
        sorted((shared / "real/membrane").iterdir()), [4916, 12776], strict=True
    ):
        (readings,) = read(path, headloss_column=("TMP",)).values()
        assert list(readings) == ["time", "clock", "headloss", "flow", "temperature"]
        assert readings["headloss"].tolist() == pd.read_csv(path, sep="\t")["TMP"].tolist()[:count]
        assert readings["time"].diff()[1:].dt.total_seconds().between(4.9, 5.1).all()


def test_dust(shared):
    result = read(shared / "real/dust")
    assert_holds(
        result, pd.read_csv(shared / "real/dust/readings.csv", index_col=0, parse_dates=True)
    )
    assert result.archive.unit == "Pa"


@pytest.mark.parametrize("name", ["twin", "metres", "frozen", "kpa", "gaps"])
def test_plants(name, shared, tmp_path):
    table = pd.read_parquet(shared / "plants" / name / "readings.parquet")
    wide = table.pivot(index="timestamp", columns="filter", values="headloss")
    assert_holds(read(shared / "plants" / name), wide, wide.columns)
    wide[:20_000].to_csv(tmp_path / "wide.csv")
    part = wide[:20_000].dropna(axis=1, how="all")
    assert_holds(read(tmp_path / "wide.csv"), part, part.columns)


def test_real_logs_need_no_options(shared):
    columns = {
        "bioreactor": {name: ["flow", "on", "temperature"] for name in ("mbr_1", "mbr_2")},
        "membrane-gaps": {"filter": ["flow", "temperature"]},
        "membrane": {"filter": ["flow", "temperature"]},
    }
    for name, expected in columns.items():
        result = read(shared / "real" / name)
        assert {filter: list(rows)[3:] for filter, rows in result.items()} == expected
    logged = pd.read_csv(shared / "real/bioreactor/log.csv.gz")
    readings = read(shared / "real/bioreactor")["mbr_2"]
    np.testing.assert_allclose(readings["flow"], logged["mbr_2_perm_flow"])
    np.testing.assert_allclose(readings["temperature"], (logged["ras_temp"] - 32) / 1.8)


@pytest.mark.parametrize("newest", [1, -1])
@pytest.mark.parametrize(
    "case",
    ["alarm-log", "bw-trigger", "derived", "ends-at-midnight", "files-groups", "files-month-year",
     "files-sp-constant", "files-tag", "hobo-two", "home-assistant", "hourly-and-raw",
     "ignition-dup-rows", "in-out", "in-out-service-time", "plant-day-7am", "rename-in-long",
     "rename-prefix", "setpoint-sp", "sp-in-long-param", "summary-sheet", "valve-sheet"],
)  # fmt: skip
def test_cases_give_the_plain_plant_night_by_night(shared, tmp_path, case, newest):
    plain = pd.read_csv(shared / "cases/plain/export.csv", index_col=0, parse_dates=True)
    paths = sorted((shared / "cases" / case).iterdir())[::newest]
    runs, result = Runs(tmp_path / "store"), None
    (tmp_path / "in").mkdir()
    for night, path in enumerate(paths):
        os.utime(shutil.copy(path, tmp_path / "in"), (0, 1.8e9 + 86400 * night))
        with suppress(HeadlossError):  # There may be no headloss yet.
            result = Result(runs.open(tmp_path / "in"))
    assert len(result) == (2 if case in ("hobo-two", "home-assistant") else 3)
    assert not any(note.warning for note in result.archive.notes)
    for readings, column in zip(result.values(), plain, strict=False):
        assert len(readings) >= 600
        headloss = readings["headloss"] / (0.4335 if case == "hobo-two" else 1)
        np.testing.assert_allclose(headloss, plain[column][readings["clock"]], atol=0.011)
