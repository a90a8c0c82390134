from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridcli.errors import HeadlossError, SettingError
from hybridcli.simulation import sensors
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings
from hybridcli.simulation.write import write_plant

SAMPLE = Path(__file__).resolve().parents[2] / "sample_data"
TINY = SimulateSettings(filters=2, days=4)
TICK = pd.Timedelta("5min")


@pytest.fixture(scope="module")
def year():
    return simulate_plant(SimulateSettings(filters=16, days=365, seed=1))


@pytest.fixture(scope="module")
def wide(year):
    return year.readings.pivot(index="timestamp", columns="filter")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def jump(series, at):
    """The step at a moment, between lines through the readings on either side of its edge."""
    before, after = series[at - 12 * TICK : at - TICK], series[at + TICK : at + 3 * TICK]
    line = np.polyfit(np.arange(-12, 0), before, 1)
    return after.mean() - np.polyval(line, 2)


def test_a_year_is_like_the_papers_plant(year, wide):
    truth = year.truth
    assert 3000 < len(truth) < 3900
    assert 185 < truth["readings"].median() < 230
    assert truth["anomalous"].mean() == pytest.approx(0.02, abs=0.001)
    assert set(truth["status"]) == {"complete", "short", "ended_early", "partial", "running"}
    by_month = truth.groupby(truth["start"].dt.month)
    assert by_month["readings"].median()[1] > 1.5 * by_month["readings"].median()[8]
    assert by_month["sawtooth"].min()[1] > 0 == by_month["sawtooth"].max()[8]
    plain = truth.query("filter == 'F01' and status == 'complete' and anomalous == 0")
    assert wide["headloss", "F01"][plain["start"]].between(1.3, 2.9).all()
    assert wide["headloss", "F01"][plain["end"]].between(7.8, 8.7).all()


def test_the_truth_leaves_out_the_ramps_and_idle_filters_read_zero(year, wide):
    flow, headloss = wide["flow", "F02"], wide["headloss", "F02"]
    cycles = year.truth.query("filter == 'F02' and status == 'complete' and anomalous == 0")
    for edge, outwards in [(cycles["start"], -TICK), (cycles["end"], TICK)]:
        full, ramp, idle = (flow[edge + steps * outwards].to_numpy() for steps in (0, 1, 3))
        assert (full > 14.5).all()
        assert ((ramp > 0) & (ramp < 0.85 * full)).all()
        assert (idle == 0).all()
    assert headloss[flow == 0].abs().max() < 0.1


def test_each_anomaly_is_in_the_readings_at_the_size_the_truth_gives(year, wide):
    anomalies = year.truth.query("anomalous == 1")
    assert set(anomalies["kind"]) == {"dip", "shift", "spike", "slope"}
    assert anomalies["size"].abs().min() < 0.25 < 3 < anomalies["size"].abs().max()
    for row in anomalies.itertuples():
        y, at = wide["headloss", row.filter], row.event_time
        if row.kind == "spike":
            size = y[at] - (y[at - TICK] + y[at + TICK]) / 2
        elif row.kind == "slope":
            sides = y[at - 24 * TICK : at], y[at : at + 24 * TICK]
            before, after = (np.polyfit(np.arange(25) / 12, side, 1)[0] for side in sides)
            size = after - before
        else:
            size = jump(y, at)
        assert size == pytest.approx(row.size, rel=0.2, abs=0.1), row
        assert (abs(jump(wide["flow", row.filter], at)) > 0.25) == bool(row.flow_driven), row


def test_an_incident_strikes_several_filters_at_one_moment(year):
    incidents = year.truth.groupby("incident")
    assert len(incidents) >= 2
    assert (incidents["filter"].nunique() >= 3).all()
    assert (incidents["event_time"].nunique() == 1).all()
    assert incidents["flow_driven"].all().all()


@settings(max_examples=15)
@given(st.integers(1, 5), st.integers(1, 6), st.integers(0, 999), st.sampled_from([None, 0, 0.5]))
def test_any_plant_is_consistent(filters, days, seed, rate):
    plant = simulate_plant(SimulateSettings(filters, days, seed, anomaly_rate=rate))
    readings, truth = plant.readings, plant.truth
    assert len(readings) == filters * days * 288
    assert readings["timestamp"].is_monotonic_increasing
    assert np.isfinite(readings[["headloss", "flow"]]).all(axis=None)
    assert ((truth["end"] - truth["start"]) / TICK + 1 == truth["readings"]).all()
    assert not (truth.groupby("filter")["start"].shift(-1) <= truth["end"]).any()
    keyed = truth.merge(plant.key, left_on=["filter", "event_time"], right_on=list(plant.key))
    assert len(keyed) == len(plant.key) == truth["anomalous"].sum()
    assert keyed["timestamp"].between(keyed["start"], keyed["end"]).all()
    assert rate != 0 or plant.key.empty


def test_a_filter_may_stand_idle_throughout():
    plant = simulate_plant(SimulateSettings(filters=1, days=1, seed=314))
    assert plant.truth.empty
    assert plant.readings["headloss"].max() < 0.1


def test_the_seed_alone_decides_the_readings(monkeypatch):
    whole = simulate_plant(TINY).readings
    assert not whole.equals(simulate_plant(SimulateSettings(2, 4, seed=1)).readings)
    monkeypatch.setattr(sensors, "_READINGS_PER_BLOCK", 202)
    pd.testing.assert_frame_equal(simulate_plant(TINY).readings, whole)


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"filters": 0}, "--filters"),
        ({"days": 10**6}, "--days"),
        ({"seed": -1}, "--seed"),
        ({"anomaly_rate": float("nan")}, "--anomaly-rate"),
        ({"first_day": "June"}, "--first-day"),
        ({"first_day": "9999-01-01"}, "--first-day"),
    ],
)
def test_a_bad_setting_names_its_flag(options, flag):
    with pytest.raises(SettingError, match=flag):
        SimulateSettings(**options)


@pytest.mark.parametrize(("format", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet)])
def test_the_written_readings_are_the_simulated_ones(tmp_path, format, read):
    path = write_plant(TINY, tmp_path / "new" / "plant", format)[0]
    written = read(path).astype({"timestamp": "datetime64[us]"})
    pd.testing.assert_frame_equal(written, simulate_plant(TINY).readings)
    assert f"--days 4 --seed 0 --first-day 2024-06-01 --format {format}" in (
        path.with_name("README.md").read_text("utf-8")
    )


def test_writing_again_is_harmless_and_other_contents_need_consent(tmp_path):
    write_plant(TINY, tmp_path)
    first = contents(tmp_path)
    write_plant(TINY, tmp_path)
    assert contents(tmp_path) == first

    (tmp_path / "truth.csv").unlink()
    (tmp_path / "readings.csv").write_text("the plant's own")
    own = contents(tmp_path)
    with pytest.raises(HeadlossError, match=r"readings\.csv exists"):
        write_plant(TINY, tmp_path)
    assert contents(tmp_path) == own

    write_plant(TINY, tmp_path, overwrite=True)
    assert contents(tmp_path) == first


def test_a_file_in_place_of_the_folder_is_a_plain_error(tmp_path):
    (tmp_path / "plant").touch()
    with pytest.raises(HeadlossError, match="Cannot write the plant"):
        write_plant(TINY, tmp_path / "plant")


def test_sample_data_is_what_the_defaults_give(tmp_path):
    *tables, readme = write_plant(SimulateSettings(), tmp_path)
    assert (SAMPLE / readme.name).read_text("utf-8").startswith(readme.read_text("utf-8"))
    for path in tables:
        # Another platform's arithmetic may tip a rounding by one in the last place.
        kept = pd.read_csv(SAMPLE / path.name)
        pd.testing.assert_frame_equal(kept, pd.read_csv(path), rtol=0, atol=0.011)
    assert sum(path.stat().st_size for path in tables) < 2_000_000
    truth = pd.read_csv(SAMPLE / "truth.csv")
    assert truth["kind"].nunique() == 4
    assert truth["incident"].nunique() == 1
