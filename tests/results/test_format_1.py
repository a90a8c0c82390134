"""format-1 is a results folder, a config and a key as release 0.1.0 left them. Never rewrite it.

Its plant is simulated. The first of its two exports has been rotated out. report.html is left
out, since nothing reads it back.
"""

import json
import shutil
from pathlib import Path

import pytest

from tests.command import OUT, headloss, summary, table, tables_of
from tests.results.test_safety import before_each_write

STORED = Path(__file__).with_name("format-1")


@pytest.fixture(autouse=True)
def opened_by_a_later_release(empty_folder):
    shutil.copytree(STORED, empty_folder, dirs_exist_ok=True)


def assert_as_stored(name, columns):
    assert table(name)[columns].equals(table(name, STORED / OUT)[columns])


def test_it_runs_on_with_its_history_and_its_alerts():
    found = summary("run", "--fail-on-flag")
    assert found["flags"]
    assert found["new_flags"] == []
    assert_as_stored("cycles.csv", ["cycle_id", "end", "status"])
    assert_as_stored("auto/verdicts.csv", ["cycle_id", "verdict"])


def test_it_is_scored_and_plotted_without_its_archive():
    shutil.rmtree("exports")
    Path("headloss.toml").unlink()
    scores = summary("evaluate", "--key", "anomalies.csv")["evaluation"]
    assert list(scores) == ["auto", "aicc"]
    assert scores["auto"]["tp"] == len(table("anomalies.csv", "."))
    headloss("show", table("cycles.csv")["cycle_id"][0])
    assert "readings kept" in headloss("detect", "--method", "elbow").stdout


def test_status_says_why_it_needs_a_run():
    assert "from an earlier release" in headloss("status", status=1).stderr
    headloss("run")
    assert summary("status")["filters"]


def test_a_kill_at_any_step_of_the_migration_loses_nothing(monkeypatch):
    killed, run = [], ("separate", "--quiet", "--jobs", 1)
    with monkeypatch.context() as patch:
        before_each_write(patch, lambda: killed.append(shutil.copytree(OUT, f"at-{len(killed)}")))
        headloss(*run)
    formats = [
        json.loads(Path(out, "headloss-results.json").read_text())["format"] for out in killed
    ]
    assert set(formats) == {1, 2}
    for out in killed:
        headloss(*run, "-o", out)
        assert tables_of(out) == tables_of()
    assert not summary("run", "-o", killed[formats.index(2)])["new_flags"]
