"""The reference data beside the checkout."""

import numpy as np
import pandas as pd
import pytest

from tests.archive.helpers import assert_holds, read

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
