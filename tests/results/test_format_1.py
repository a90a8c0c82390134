"""format-1 is a results folder, a config and a key as release 0.1.0 left them. Never rewrite it.

Its plant is simulated. The first of its two exports has been rotated out. report.html is left
out, since nothing reads it back.
"""

import shutil
from pathlib import Path

import pytest

from tests.command import OUT, headloss, summary, table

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
