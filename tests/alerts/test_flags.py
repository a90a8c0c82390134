"""Each flag is told once, whatever happens to files, ids and settings."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.alerts.plant import NIGHTLY, at, between, is_quiet, many_flags, night, readings, write
from tests.command import OUT, headloss, summary, table

STEPS = [("F1", 3, 10, -1.0), ("F2", 5, 14, 0.8)]
FLAGS = [("flag", "F1", at(3, 10)), ("flag", "F2", at(5, 14))]


def flagged_ids():
    return set(table("auto/verdicts.csv").query("verdict == 'flagged'")["cycle_id"])


@pytest.fixture
def told():
    write(readings(steps=STEPS))
    assert night() == FLAGS


def test_a_large_event_after_a_small_one_in_a_running_cycle_is_told():
    plant = readings(steps=[("F1", 7, 6, -0.4), ("F1", 7, 10, -0.4), ("F1", 7, 15, 1.5)])
    write(plant, until=at(7, 8))
    assert night() == [("flag", "F1", at(7, 6))]
    write(plant, until=at(7, 13))
    assert is_quiet()
    write(plant, until=at(7, 18))
    assert "rose 1.5" in headloss(*NIGHTLY, status=3).stdout
    write(plant)
    assert is_quiet()


def test_every_new_flag_is_in_the_log_and_in_the_output():
    write(many_flags())
    shown = headloss("run", "exports", "--log-file", "run.log").stdout
    assert len(flagged_ids()) == 22
    for text in (shown, Path("run.log").read_text()):
        assert all(text.count(cycle_id) == 1 for cycle_id in flagged_ids())


def test_one_incident_is_one_line_that_names_all_its_cycles():
    write(readings(steps=[(f"F{n}", 4, 12, -1) for n in (1, 2, 3)], filters=3))
    shown = headloss(*NIGHTLY, status=3).stdout
    (line,) = (line for line in shown.splitlines() if line.startswith("  "))
    assert len(flagged_ids()) == 3
    assert all(cycle_id in line for cycle_id in flagged_ids())


def test_a_poor_wash_and_turbid_water_are_told_once_but_give_no_status_3():
    plant = readings(16)
    plant.loc[between(plant, at(13, 1), at(14, 0.3), "F1"), "headloss"] += 1.5
    wide = plant.pivot(index="timestamp", columns="filter").droplevel(0, axis=1)
    wide = wide.add_suffix(" headloss").reset_index()
    wide["F2 turbidity (NTU)"] = (
        0.05 + 0.001 * (wide.index % 7) + between(wide, at(9, 9), at(9, 11)) / 2
    )
    write(wide)
    heading, _, turbid, wash, *_ = headloss(*NIGHTLY, status=0).stdout.splitlines()
    assert heading == "headloss: 2 new findings in exports"
    assert turbid.startswith("  F2, 2024-06-10 09:00  Turbidity")
    assert wash.startswith("  F1, 2024-06-14 01:00  The backwash")
    assert is_quiet()


def test_a_half_written_export_doubles_nothing(told):
    whole = Path("exports/all.csv").read_bytes()
    Path("exports/all.csv").write_bytes(whole[: len(whole) // 7])
    assert not summary(*NIGHTLY)["new_flags"]
    Path("exports/all.csv").write_bytes(whole)
    assert is_quiet()


def test_a_late_file_that_moves_a_cycles_start_doubles_nothing():
    plant = readings(steps=STEPS)
    late = between(plant, at(2, 23), at(3, 5))
    write(plant[~late])
    assert set(FLAGS) <= set(night())
    before = flagged_ids()
    write(plant[late], path="exports/late.csv")
    assert is_quiet()
    assert flagged_ids() != before


@pytest.mark.parametrize("trial", [("--threshold", 5), ("--method", "aicc")])
def test_a_trial_of_other_settings_doubles_nothing(told, trial):
    assert not summary(*NIGHTLY, *trial)["new_flags"]
    assert not summary(*NIGHTLY)["new_flags"]


@pytest.mark.parametrize("offset", ["", "Z", "+02:00"])
def test_adding_a_time_zone_doubles_nothing_and_loses_nothing(offset):
    plant = readings(steps=[*STEPS, ("F1", 7, 12, -1)])
    stamped = plant.assign(timestamp=plant["timestamp"].dt.strftime(f"%Y-%m-%dT%H:%M:%S{offset}"))
    Path("exports").mkdir()
    stamped[between(plant, at(0), at(7))].to_csv("exports/a.csv", index=False)
    assert night() == FLAGS
    assert night("--timezone", "Australia/Sydney") == []
    stamped[between(plant, at(7))].to_csv("exports/b.csv", index=False)
    assert [alert[:2] for alert in night("--timezone", "Australia/Sydney")] == [("flag", "F1")]


def test_a_new_release_doubles_nothing(told, monkeypatch):
    monkeypatch.setattr("hybridcli.results.state.code_digest", lambda *_: "later")
    assert is_quiet()


def test_the_list_says_what_was_told_and_what_waits_and_uses_up_nothing():
    plant = readings(steps=STEPS)
    write(plant, until=at(5))
    night()
    write(plant)
    headloss("run", "exports")
    listed = summary("alerts")["alerts"]
    assert [(a["filter"], a["status"]) for a in listed] == [("F1", "told"), ("F2", "waiting")]
    assert pd.Timestamp(listed[0]["raised"]).tzinfo
    (line,) = headloss("alerts", "--since", "2024-06-05").stdout.splitlines()
    assert line.startswith("2024-06-06 14:00  waiting")
    assert headloss("alerts", "--since", "7d").stdout == "No alerts.\n"
    assert "7d" in headloss("alerts", "--since", "lately", status=2).stderr
    assert night() == FLAGS[1:]
    headloss("run", "exports", "--threshold", 5)
    assert [a["status"] for a in summary("alerts")["alerts"]] == ["told", "told"]


def test_the_list_needs_results():
    assert "headloss run" in headloss("alerts", status=1).stderr
    assert not OUT.exists()


def test_a_folder_of_the_first_release_keeps_what_it_told():
    shutil.copytree(Path(__file__).parents[1] / "results" / "format-1", ".", dirs_exist_ok=True)
    stored = table("auto/verdicts.csv").query("verdict == 'flagged'")["cycle_id"]
    listed = summary("alerts")["alerts"]
    assert [(a["cycle_id"], a["status"]) for a in listed] == [(one, "told") for one in stored]
    for options in ((), ("--method", "aicc"), ("--timezone", "Europe/Berlin")):
        found = summary(*NIGHTLY, *options)
        assert found["flags"]
        assert found["new_alerts"] == []
