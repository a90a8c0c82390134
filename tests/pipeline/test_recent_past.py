"""A night loads only the recent past, and must end where a run over everything does."""

import json
import shutil
from functools import cache

import pandas as pd
import pytest

from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings
from tests.command import OUT, export, headloss, summary, table, tables_of

pytestmark = pytest.mark.usefixtures("empty_folder")

TONIGHT = pd.Timestamp("2024-08-30")


@cache
def readings_of(control, columns="."):
    minutes = None if control == "paper" else 10
    settings = SimulateSettings(filters=4, days=100, seed=3, control=control, minutes=minutes)
    return simulate_plant(settings).readings.filter(regex=f"timestamp|{columns}")


def between(readings, start, end):
    return readings[(readings["timestamp"] >= start) & (readings["timestamp"] < end)]


def redone_since(out=OUT):
    recent = json.loads((out / "headloss-results.json").read_text())["state"]["separation"][
        "recent"
    ]
    return recent and pd.Timestamp(recent["since"])


def run_both_ways(monkeypatch):
    """Tonight's run, and its twin on a copy of the folder that is made to redo everything."""
    whole = OUT.with_name("whole")
    shutil.rmtree(whole, ignore_errors=True)
    shutil.copytree(OUT, whole)
    found = summary("run", "exports")
    with monkeypatch.context() as patch:
        patch.setattr("hybridcli.pipeline.separation._redo_from", lambda *_: None)
        headloss("run", "exports", "-o", whole)
    assert redone_since(whole) is None
    assert tables_of(OUT) == tables_of(whole)
    assert (OUT / "auto/report.html").read_bytes() == (whole / "auto/report.html").read_bytes()
    return found


@pytest.mark.parametrize(
    ("control", "columns"),
    [("paper", "."), ("split", "."), ("daytime", "."), ("pumps", "loss|Total"), ("split", "loss")],
)
def test_nights_across_a_months_end_equal_the_whole(control, columns, monkeypatch):
    readings = readings_of(control, columns)
    export(between(readings, "2024", TONIGHT), "exports/past.csv")
    headloss("run", "exports")
    for night in pd.date_range(TONIGHT, periods=3, freq="3D"):
        export(between(readings, night, night + pd.Timedelta("3D")), f"exports/{night.date()}.csv")
        found = run_both_ways(monkeypatch)
        assert redone_since() >= pd.Timestamp("2024-08-01")
        assert found["cycles_fitted"] < 0.15 * found["cycles"]


def test_a_late_file_is_split_from_its_own_time(monkeypatch):
    readings = readings_of("split")
    late = between(readings, "2024-08-24", "2024-08-26")
    export(readings.drop(late.index), "exports/past.csv")
    headloss("run", "exports")
    export(late, "exports/late.csv")
    run_both_ways(monkeypatch)
    assert redone_since() == pd.Timestamp("2024-08-01")


def test_a_night_gives_the_cycles_and_verdicts_of_a_first_run():
    readings = readings_of("split")
    export(between(readings, "2024", TONIGHT), "exports/past.csv")
    headloss("run", "exports")
    export(between(readings, TONIGHT, TONIGHT + pd.Timedelta("1D")), "exports/new.csv")
    headloss("run", "exports")
    headloss("run", "exports", "-o", "first")
    columns = ["cycle_id", "start", "end", "verdict"]
    assert table("auto/verdicts.csv")[columns].equals(table("auto/verdicts.csv", "first")[columns])


def test_the_reference_flow_is_learned_once_and_kept():
    def reference():
        state = json.loads((OUT / "headloss-results.json").read_text())["state"]
        return state["separation"]["operation"]["reference_flow"]

    readings = readings_of("pumps")
    export(between(readings, "2024", "2024-06-20"), "exports/june.csv")
    headloss("separate", "exports")
    first = reference()
    later = between(readings, "2024-06-20", "2025").copy()
    later[later.filter(like="flow").columns] *= 1.2
    export(later, "exports/summer.csv")
    headloss("separate", "exports")
    assert reference() == first
    headloss("separate", "exports", "--reference-flow", 300)
    assert reference() == 300


def test_a_steady_plant_that_takes_to_sharing_its_flow_is_noticed():
    export(between(readings_of("fixed"), "2024", "2024-08-10"), "exports/past.csv")
    assert "judged as logged" in headloss("run", "exports").stdout
    export(between(readings_of("split"), "2024-08-10", "2025"), "exports/lately.csv")
    said = headloss("run", "exports").stdout
    assert "The flow now changes often" in said
    assert "judged at a flow of" in said
    assert (table("auto/verdicts.csv")["verdict"] == "flagged").mean() < 0.1


def test_other_code_under_the_same_version_redoes_the_work(small_plant, monkeypatch):
    cycles = summary("run", "year.csv")["cycles"]
    monkeypatch.setattr("hybridcli.results.state.code_digest", lambda: "other")
    assert summary("run", "year.csv")["cycles_fitted"] == cycles
