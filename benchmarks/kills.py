"""Kills nightly runs at random moments while the archive grows, and checks what is left.

    python -m benchmarks.kills [KILLS]

The test suite checks the state before each write. This does the same with real signals.
"""

import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings

PINS = ["--terminal-headloss", "8.25", "--cycle-readings", "200"]


def start(archive: Path, out: Path) -> subprocess.Popen[str]:
    command = [sys.executable, "-m", "hybridcli", "run", str(archive), "-o", str(out), *PINS]
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [*command, "--json", "--fail-on-flag"], stdout=pipe, stderr=pipe, text=True
    )


def alerts_of(run: subprocess.Popen[str]) -> list[str]:
    """Only what came with status 3 counts as told."""
    printed, _ = run.communicate()
    return json.loads(printed)["new_flags"] if run.returncode == 3 else []


def check_whole(out: Path) -> None:
    for name in ("cycles.csv", "auto/verdicts.csv", "auto/events.csv"):
        assert (out / name).read_bytes().endswith(b"\n"), f"{name} is cut short"
        pd.read_csv(out / name)
    assert (out / "auto/report.html").read_text("utf-8").rstrip().endswith("</html>")


def main(kills: int) -> None:
    chance = random.Random(0)
    readings = simulate_plant(SimulateSettings(4, 3 * kills, anomaly_rate=0.2)).readings
    days = readings.groupby(readings["timestamp"].dt.date)
    told: list[str] = []
    landed, longest = 0, 0.0
    with tempfile.TemporaryDirectory() as folder:
        archive, out, whole = (Path(folder, name) for name in ("exports", "out", "whole"))
        archive.mkdir()
        for day, rows in days:
            rows.to_csv(archive / f"{day}.csv", index=False)
            if longest:
                run = start(archive, out)
                time.sleep(chance.uniform(0.2, 1.05) * longest)
                run.send_signal(chance.choice([signal.SIGKILL, signal.SIGTERM, signal.SIGINT]))
                told += alerts_of(run)
                landed += run.returncode not in (0, 3)
                check_whole(out)
            if not longest or landed == kills or chance.random() < 0.5:
                started = time.perf_counter()
                told += alerts_of(run := start(archive, out))
                assert run.returncode in (0, 3), f"the run after a kill exited {run.returncode}"
                longest = time.perf_counter() - started
            if landed == kills:
                break
        flagged = alerts_of(start(archive, whole))
        same = all(
            (whole / name).read_bytes() == (out / name).read_bytes()
            for name in ("cycles.csv", "auto/verdicts.csv", "auto/events.csv")
        )
    missed = set(flagged) - set(told)
    repeated = len(told) - len(set(told))
    print(f"{landed} runs killed. Same tables as one run: {same}.")
    print(f"{len(flagged)} flags: {len(missed)} never alerted, {repeated} alerted again.")
    sys.exit(0 if same and not missed else 1)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
