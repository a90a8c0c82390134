"""From readings to verdicts, on whole plants."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

import hybridcli
from hybridcli.cycles.plant import Plant
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings
from tests.detection.made import cycle, flagged, judged


def test_a_simulated_plant_gives_its_key_and_its_incidents():
    plant = simulate_plant(SimulateSettings(filters=8, days=40, seed=11, anomaly_rate=0.1))
    verdicts, events = hybridcli.detect(plant.readings, jobs=1)
    score = hybridcli.evaluate(verdicts, plant.key)
    assert score["fn"] <= 1 and score["fp"] <= 1 and score["tp"] >= 25
    shared = plant.truth.dropna(subset="incident")
    found = events[events["incident"] != ""]
    assert sorted(found.groupby("incident").size()) == sorted(shared.groupby("incident").size())
    assert set(found["cause"]) == {"flow"}


def test_the_twin(shared):
    folder = shared / "plants" / "twin"
    verdicts, events = hybridcli.detect(pd.read_parquet(folder / "readings.parquet"), jobs=1)
    score = hybridcli.evaluate(verdicts, folder / "anomalies.csv")
    assert score["tp"] >= 64 and score["fp"] <= 2
    keyed = pd.read_csv(folder / "truth.csv", parse_dates=["event_time"]).dropna(subset="kind")
    together = keyed[keyed.duplicated("event_time", keep=False)].groupby("event_time").size()
    found = events[events["incident"] != ""]
    assert list(found.groupby("incident").size()) == list(together)
    assert set(found["cause"]) == {"flow"}


@pytest.mark.parametrize("form", ["logged_on_change.csv", "rounded_to_tenths.csv"])
@pytest.mark.parametrize("method", ["auto", "aicc"])
def test_coarse_exports_flag_exactly_the_anomalous_cycles(shared, form, method):
    truth = pd.read_csv(shared / "exports_truth.csv").query("form == @form")
    found = hybridcli.detect(hybridcli.read_archive(shared / "exports" / form), method, jobs=1)
    verdicts = found.verdicts.sort_values(["filter", "start"])
    assert list(verdicts["verdict"] == "flagged") == list(truth["anomalous"] == 1)
    assert "gap" not in set(found.events["cause"])


@pytest.mark.parametrize("log", [0, 1])
def test_the_membranes_own_dips_pass_and_a_step_among_them_does_not(shared, log):
    path = sorted((shared / "real" / "membrane").iterdir())[log]
    table = pd.read_csv(path, sep="\t").iloc[:-1]
    on = table["Active program number"] == 10
    runs = [y.to_numpy() for _, y in table["TMP"][on].groupby((~on).cumsum()) if len(y) > 600]
    cycles = [cycle(n=len(y), spacing=5, hour=i, headloss=y) for i, y in enumerate(runs)]
    plant = Plant(scale=3.8 / 8.25, stretch=4.0, spacing=5.0)
    assert flagged(judged(*cycles, plant=plant)) == []
    for i, size in product(range(5), [0.2, -0.2]):
        y = runs[i] + size * (np.arange(len(runs[i])) >= 330)
        touched = [*cycles[:i], replace(cycles[i], headloss=y), *cycles[i + 1 :]]
        assert flagged(judged(*touched, plant=plant)) == [i]
