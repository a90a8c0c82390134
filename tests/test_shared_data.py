"""The whole command, with no options, on the reference data that lies beside the checkout."""

import pandas as pd
import pytest

from benchmarks.controls import plants, tally
from tests.command import headloss, summary, table

pytestmark = pytest.mark.usefixtures("empty_folder")


def score(shared, name, method="auto"):
    plant = shared / "plants" / name
    arguments = plant / "readings.parquet", "--key", plant / "anomalies.csv", "-o", name
    return summary("run", *arguments, "--method", method, "--no-report")["evaluation"][method]


def test_the_twin(shared):
    auto, aicc = score(shared, "twin"), score(shared, "twin", "aicc")
    assert auto["tp"] >= 64
    assert auto["fp"] <= 2
    assert aicc["tp"] >= 56
    assert aicc["fp"] <= 14

    truth = pd.read_csv(shared / "plants/twin/truth.csv").query("flow_driven == 1")
    events = table("auto/events.csv", "twin").query("kind != 'sawtooth'")
    for moment, cycles in truth.groupby("event_time"):
        near = (pd.to_datetime(events["time"]) - pd.Timestamp(moment)).abs() < pd.Timedelta("15min")
        found = events[near & events["filter"].isin(cycles["filter"])]
        if len(cycles) > 1:
            assert set(found["filter"]) == set(cycles["filter"])
            assert set(found["cause"]) == {"flow"}
            assert len(set(found["incident"]) - {""}) == 1 == found["incident"].nunique()


def test_the_four_other_plants(shared):
    scores = pd.DataFrame(score(shared, name) for name in ("metres", "frozen", "kpa", "gaps"))
    assert scores["tp"].sum() >= 0.97 * (scores["tp"] + scores["fn"]).sum()
    assert scores["fp"].sum() <= 3


def test_every_form_of_export_gives_the_true_cycles_and_flags(shared):
    forms = pd.read_csv(shared / "exports_truth.csv", parse_dates=["start", "end"]).groupby("form")
    assert len(forms) == 19
    for form, truth in forms:
        headloss("run", shared / "exports" / form, "--method", "aicc", "--no-report", "-o", form)
        found = table("aicc/verdicts.csv", form)
        assert len(found) == len(truth), form
        assert (found["verdict"] == "flagged").tolist() == (truth["anomalous"] == 1).tolist(), form
        for end in ("start", "end"):
            apart = pd.to_datetime(found[end]).to_numpy() - truth[end].to_numpy()
            assert abs(apart).max() <= pd.Timedelta("25min"), form


def test_the_membrane_logs_as_they_are(shared):
    logs = sorted((shared / "real/membrane").iterdir())
    for log, runs in zip(logs, (8, 19), strict=True):
        found = summary("run", log, "--headloss-column", "TMP", "-o", runs)
        assert (found["cycles"], found["statuses"]["running"]) == (runs, 1)
        assert found["report"]


def test_what_the_faults_of_the_six_plants_look_like(shared):
    tallies = [tally(one.readings, one) for _, one in plants(sorted((shared / "works").iterdir()))]
    assert sum(one.named_right for one in tallies) >= 0.92 * sum(one.found for one in tallies) > 0
