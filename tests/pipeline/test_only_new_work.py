import json
import os
import tempfile
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.command import OUT, days_of, everything_in, export, headloss, plant, summary, table
from tests.command import tables_of as tables

PINS = ("--terminal-headloss", 8.25, "--cycle-readings", 200)


def feed(days, folder="exports"):
    for day, readings in days:
        export(readings, Path(folder, f"{day}.csv"))


def work(found):
    return found["files_parsed"], found["cycles_fitted"]


def kept_plant():
    return json.loads((OUT / "headloss-results.json").read_text())["state"]["separation"]["plant"]


@settings(max_examples=4)
@given(st.integers(0, 1000), st.sampled_from(["auto", "aicc"]), st.booleans())
def test_day_by_day_ends_as_one_run_does(seed, method, rotated):
    days = days_of(plant(2, 12, seed).readings)
    with tempfile.TemporaryDirectory() as folder:
        nightly, whole = Path(folder, "nightly"), Path(folder, "whole")
        options = ("--method", method, "--no-report", *PINS)
        for day in days:
            if rotated:
                for old in sorted(nightly.glob("*.csv"))[:-1]:
                    old.unlink()
            feed([day], nightly)
            headloss("run", nightly, "-o", nightly / "out", *options)
        feed(days, whole)
        headloss("run", whole, "-o", whole / "out", *options)
        assert tables(nightly / "out") == tables(whole / "out")


def test_nothing_new_changes_nothing(small_plant):
    first = summary("run", "year.csv", "--key", "anomalies.csv")
    before = everything_in()
    again = summary("run", "year.csv", "--key", "anomalies.csv")
    assert (work(first), work(again)) == ((1, first["cycles"]), (0, 0))
    assert everything_in() == before


def test_a_new_day_fits_only_its_cycles_and_moves_no_old_verdict(empty_folder):
    days = days_of(plant(3, 30).readings)
    feed(days[:-1])
    headloss("run", "exports")
    scale, before = kept_plant(), table("auto/verdicts.csv").query("not provisional")
    feed(days[-1:])
    found = summary("run", "exports")
    after = table("auto/verdicts.csv")
    assert work(found) == (1, len(after) - len(before))
    assert len(before.merge(after)) == len(before)
    assert kept_plant() == scale


def test_a_corrected_reading_refits_its_cycle_alone(small_plant):
    headloss("run", "year.csv")
    os.utime("year.csv")
    assert summary("run")["cycles_fitted"] == 0

    cycle = table("auto/verdicts.csv").query("verdict == 'normal'").iloc[5]
    readings = small_plant.readings.copy()
    inside = readings["timestamp"].between(cycle["start"], cycle["end"])
    rows = readings.index[inside & (readings["filter"] == cycle["filter"])]
    readings.loc[rows[50:70], "headloss"] -= 0.5
    export(readings, "year.csv")
    found = summary("run")
    assert work(found) == (1, 1)
    assert found["new_flags"] == [cycle["cycle_id"]]


def test_a_setting_redoes_just_what_it_touches(small_plant):
    cycles = summary("run", "year.csv")["cycles"]
    assert work(summary("run", "--threshold", 0.5)) == (0, 0)
    assert work(summary("run", "--seed", 4)) == (0, 0)
    assert work(summary("run", "--method", "aicc")) == (0, cycles)
    assert work(summary("run", "--method", "aicc", "--slopes")) == (0, cycles)
    assert work(summary("run")) == (0, 0)


def test_redrawing_the_report_fits_nothing(small_plant, monkeypatch):
    headloss("run", "year.csv")
    page = (OUT / "auto/report.html").read_bytes()
    (OUT / "auto/report.html").unlink()
    (OUT / "auto/verdicts.csv").unlink()
    monkeypatch.setattr("hybridcli.detection.examine.load_detector", None)
    headloss("run")
    assert (OUT / "auto/report.html").read_bytes() == page
    assert (OUT / "auto/verdicts.csv").exists()


def test_rotated_exports_stay_until_a_rebuild(empty_folder):
    feed(days_of(plant().readings))
    headloss("run", "exports", "--method", "aicc")
    whole = summary("run", "exports")["cycles"]
    for path in sorted(Path("exports").iterdir())[:10]:
        path.unlink()
    assert summary("run", "exports")["cycles"] == whole
    assert summary("run", "--rebuild")["cycles"] < 0.7 * whole
    assert not (OUT / "aicc/verdicts.csv").exists()


def test_a_new_unit_is_noticed_and_gives_the_same_flags(small_plant):
    feet = summary("run", "year.csv")
    readings = small_plant.readings
    export(readings.assign(headloss=np.round(readings["headloss"] * 12, 3)), "year.csv")
    assert "afresh" in headloss("run", "--quiet").stdout
    inches = summary("run")
    assert np.isclose(inches["threshold"], 12 * feet["threshold"], rtol=0.02)
    assert inches["flagged"] == feet["flagged"]


def test_evaluate_first_brings_other_methods_up_to_date(empty_folder):
    days = days_of(plant().readings)
    export(plant().key, "key.csv")
    feed(days[:10])
    headloss("run", "exports", "--method", "aicc")
    feed(days[10:])
    headloss("run", "exports")
    headloss("evaluate", "--key", "key.csv")
    assert len(table("aicc/verdicts.csv")) == len(table("cycles.csv"))
