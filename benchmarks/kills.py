"""Kills nightly runs at random moments while the archive grows, and checks what is left.

    python -m benchmarks.kills [KILLS]

Then it kills a fifth as many first runs on a folder of format 1. The test suite checks the state
before each write. This does the same with real signals.
"""

import json
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings

PINS = ["--terminal-headloss", "8.25", "--cycle-readings", "200"]
SIGNALS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT)
TABLES = ("cycles.csv", "auto/verdicts.csv", "auto/events.csv")
FORMAT_1 = Path(__file__).parents[1] / "tests" / "results" / "format-1"


def start(archive: Path, out: Path, pins: Sequence[str] = PINS) -> subprocess.Popen[str]:
    command = [sys.executable, "-m", "hybridcli", "run", str(archive), "-o", str(out), *pins]
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [*command, "--json", "--fail-on-flag"], stdout=pipe, stderr=pipe, text=True
    )


def alerts_of(run: subprocess.Popen[str]) -> list[str]:
    """Only what came with status 3 counts as told."""
    printed, _ = run.communicate()
    return json.loads(printed)["new_flags"] if run.returncode == 3 else []


def check_whole(out: Path) -> None:
    for name in TABLES:
        assert (out / name).read_bytes().endswith(b"\n"), f"{name} is cut short"
        pd.read_csv(out / name)
    if (report := out / "auto/report.html").exists():
        assert report.read_text("utf-8").rstrip().endswith("</html>")


def same_tables(one: Path, other: Path) -> bool:
    return all((one / name).read_bytes() == (other / name).read_bytes() for name in TABLES)


def kill_migrations(kills: int) -> bool:
    """Whether each ends as an undisturbed one does, with no old flag told again."""
    chance, pins = random.Random(0), ["--unit", "ft", "--threshold", "0.15"]
    landed, right, took = 0, True, 0.0
    with tempfile.TemporaryDirectory() as folder:
        archive, out, whole = (Path(folder, name) for name in ("exports", "out", "whole"))
        shutil.copytree(FORMAT_1 / "exports", archive)
        for _ in range(2):  # The first may compile.
            shutil.rmtree(whole, ignore_errors=True)
            shutil.copytree(FORMAT_1 / "headloss-out", whole)
            started = time.perf_counter()
            right &= not alerts_of(start(archive, whole, pins))
            took = time.perf_counter() - started
        while landed < kills:
            shutil.rmtree(out, ignore_errors=True)
            shutil.copytree(FORMAT_1 / "headloss-out", out)
            run = start(archive, out, pins)
            time.sleep(chance.uniform(0.2, 1.05) * took)
            run.send_signal(chance.choice(SIGNALS))
            right &= not alerts_of(run)
            landed += run.returncode != 0
            check_whole(out)
            right &= not alerts_of(run := start(archive, out, pins)) and run.returncode == 0
            right &= same_tables(out, whole)
    print(f"{landed} migrations killed. Each then ended as an undisturbed one: {right}.")
    return right


def kill_nights(kills: int) -> bool:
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
                run.send_signal(chance.choice(SIGNALS))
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
        same = same_tables(whole, out)
    missed = set(flagged) - set(told)
    repeated = len(told) - len(set(told))
    print(f"{landed} runs killed. Same tables as one run: {same}.")
    print(f"{len(flagged)} flags: {len(missed)} never alerted, {repeated} alerted again.")
    return same and not missed


def main(kills: int) -> None:
    sys.exit(0 if all([kill_nights(kills), kill_migrations(max(kills // 5, 1))]) else 1)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
