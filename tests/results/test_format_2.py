"""format-2 is a results folder and a config as release 0.2.0 left them.

``python -m tests.results.test_format_2`` wrote it; once that release is out, never do so again.
Its plant is simulated. Its export has rolled on, a second file has gone, and an hour is forgotten.
"""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from hybridcli.archive.storage.reopen import reopen
from hybridcli.results.manifest import MANIFEST, read_manifest
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings
from tests.command import OUT, export, headloss, summary, table

STORED = Path(__file__).resolve().with_name("format-2")
ROWS_A_DAY, DAYS = 96, 12


@pytest.fixture
def opened_by_a_later_release(empty_folder):
    shutil.copytree(STORED, empty_folder, dirs_exist_ok=True)


def test_it_runs_on_with_its_history_and_its_alerts(opened_by_a_later_release):
    found = summary("run", "--fail-on-flag")
    assert found["flags"]
    assert found["new_flags"] == []
    columns = ["cycle_id", "end", "status"]
    assert table("cycles.csv")[columns].equals(table("cycles.csv", STORED / OUT)[columns])
    archive = reopen(read_manifest(OUT).state["separation"]["archive"], OUT / "store", None)
    for name in ("F01", "F02"):
        assert archive.readings(name)["temperature"].count() == ROWS_A_DAY * DAYS - 4
        assert len(archive.turbidity(name)) == ROWS_A_DAY * DAYS - 4


def test_it_is_read_without_its_archive(opened_by_a_later_release):
    shutil.rmtree("exports")
    Path("headloss.toml").unlink()
    assert len(summary("status")["filters"]) == 2
    assert table("auto/verdicts.csv").query("verdict == 'flagged'")["filter"].iloc[0] in (
        headloss("alerts").stdout
    )
    assert "readings kept" in headloss("detect", "--method", "ewma").stdout


def write_stored_folder():
    settings = SimulateSettings(2, DAYS, control="fixed", minutes=15, anomaly_rate=0.4)
    readings = simulate_plant(settings).readings
    with tempfile.TemporaryDirectory() as name:
        os.chdir(folder := Path(name).resolve())
        Path("headloss.toml").write_text('# A simulated plant.\narchive = "exports"\n')
        for file, first, end in (("june", 0, 5), ("latest", 5, 10), ("latest", 9, DAYS)):
            export(readings[first * ROWS_A_DAY : end * ROWS_A_DAY], f"exports/{file}.csv")
            headloss("run", "--quiet", "--no-report")
        Path("exports/june.csv").unlink()
        headloss("forget", "--from", "2024-06-01T00:00", "--to", "2024-06-01T00:59")
        headloss("run", "--quiet", "--no-report")
        manifest = OUT / MANIFEST
        manifest.write_text(manifest.read_text().replace(str(folder), "/plant"))
        shutil.rmtree(STORED, ignore_errors=True)
        shutil.copytree(folder, STORED, ignore=shutil.ignore_patterns("*.lock"))
        os.chdir(STORED)


if __name__ == "__main__":
    write_stored_folder()
