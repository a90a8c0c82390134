import errno
import os
import re
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.command import days_of, export, headloss, plant, spawn, summary, table

NIGHTLY = ("run", "exports", "--quiet", "--fail-on-flag")


def test_each_flag_is_told_once_and_other_nights_are_silent(empty_folder):
    told = []
    for day, readings in days_of(plant().readings):
        export(readings, f"exports/{day}.csv")
        done = headloss(*NIGHTLY, status=None)
        assert done.exit_code == (3 if done.output else 0), done.output
        told += re.findall(r"F\d+_\d{8}T\d{6}", done.stdout)
    flagged = table("auto/verdicts.csv").query("verdict == 'flagged'")["cycle_id"]
    assert len(flagged) >= 5
    assert all(told.count(cycle_id) == 1 for cycle_id in flagged)
    assert not headloss(*NIGHTLY).output


def test_a_running_cycle_warns_before_its_backwash_and_not_again(empty_folder):
    readings, truth = plant().readings, plant().truth
    dips = truth[truth["kind"] == "dip"]
    dip = dips[dips["size"].abs() > 0.3].sort_values("event_time").iloc[-1]
    export(readings[readings["timestamp"] < dip["event_time"]], "exports/all.csv")
    headloss(*NIGHTLY, status=None)
    soon = dip["event_time"] + pd.Timedelta("1h")
    export(readings[readings["timestamp"] < soon], "exports/all.csv")
    found = summary(*NIGHTLY, status=3)
    (flag,) = (f for f in found["flags"] if f["provisional"] and f["filter"] == dip["filter"])
    assert flag["cycle_id"] in found["new_flags"]
    export(readings, "exports/all.csv")
    found = summary("run", "exports")
    assert flag["cycle_id"] in [f["cycle_id"] for f in found["flags"] if not f["provisional"]]
    assert flag["cycle_id"] not in found["new_flags"]


def test_an_alert_that_could_not_be_printed_comes_again(small_plant, monkeypatch):
    def broken_pipe(*_):
        raise BrokenPipeError(32, "Broken pipe")

    with monkeypatch.context() as patch:
        patch.setattr("hybridcli.cli.console.Console.finish", broken_pipe)
        headloss("run", "year.csv", "--fail-on-flag", status=1)
    headloss("run", "year.csv", "--fail-on-flag", status=3)
    headloss("run", "year.csv", "--fail-on-flag", status=0)


def test_a_full_disk_under_the_output_is_not_blamed_on_the_results(small_plant, monkeypatch):
    def echo(text, err=False):
        if not err:
            raise OSError(errno.ENOSPC, "No space left on device")
        print(text, file=sys.stderr)

    monkeypatch.setattr("hybridcli.cli.console.click.echo", echo)
    assert "Cannot print the output" in headloss("separate", "year.csv", status=1).stderr


def test_a_filter_that_falls_silent_is_named_on_every_run(empty_folder):
    readings = plant().readings.copy()
    now = pd.Timestamp.now().floor("5min")
    readings["timestamp"] += now - readings["timestamp"].max()
    lost = (readings["filter"] == "F02") & (readings["timestamp"] > now - pd.Timedelta("3D"))
    export(readings[~lost], "exports/all.csv")
    headloss(*NIGHTLY, "--stale-after", "2d", status=3)
    for _ in range(2):
        (line,) = headloss(*NIGHTLY, "--stale-after", "2d", status=1).output.splitlines()
        assert "F02" in line
    assert not headloss(*NIGHTLY, "--stale-after", "4d").output


def test_a_dead_sensor_breaks_the_silence_once(empty_folder):
    readings = plant().readings.copy()
    readings.loc[readings["filter"] == "F02", "headloss"] = 3.2
    export(readings, "year.csv")
    assert "F02" in headloss("separate", "year.csv", "--quiet").output
    assert not headloss("separate", "year.csv", "--quiet").output


def test_the_log_has_what_quiet_leaves_out_and_the_errors(small_plant):
    headloss("separate", "year.csv", "--quiet", "--log-file", "logs/run.log")
    headloss("separate", "gone.csv", "--quiet", "--log-file", "logs/run.log", status=1)
    lines = Path("logs/run.log").read_text().splitlines()
    assert "cycles on 3 filters" in lines[0]
    assert "gone.csv" in lines[-1]


@pytest.mark.skipif(os.name != "posix", reason="this is the environment that cron gives")
def test_it_runs_with_no_path_no_home_and_the_c_locale(small_plant):
    export(small_plant.readings.replace({"filter": {"F01": "Süd"}}), "exports/year.csv")
    bare = {"PATH": "", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = spawn(*NIGHTLY, env=bare, encoding="utf-8")
    assert (done.returncode, done.stderr) == (3, "")
    assert "Süd" in done.stdout
    assert "Süd" in set(table("cycles.csv")["filter"])


def test_the_first_run_says_that_it_compiles_and_compiles_one_method(small_plant, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", "compiled")
    first, second = (spawn("run", "year.csv", "--method", "ewma", "-o", out) for out in "ab")
    assert (first.stderr.count("Compiling"), second.stderr) == (1, "")
    compiled = " ".join(path.name for path in Path("compiled").rglob("*.nbi"))
    assert compiled
    assert not any(other in compiled for other in ("bayes", "lasso", "auto"))
