"""Times the whole command on simulated plants, each run a process of its own.

    python -m benchmarks.command [--fleet] [YEAR.csv]

Needs a POSIX system. It imports nothing heavy, because a child's peak memory counts its parent's.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import print_table

HEADLOSS = [sys.executable, "-m", "hybridcli"]
LOAD = "import pandas, sys; pandas.read_csv(sys.argv[1], parse_dates=['timestamp'])"
REPEATS = 3


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: Sequence[object], env: Mapping[str, str] = os.environ) -> Cost:
    started = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, env=env)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"Failed: {command}")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - started, peak)


def first_run(archive: Path, out: Path, *options: object, repeats: int = REPEATS) -> Cost:
    costs = []
    for _ in range(repeats):
        shutil.rmtree(out, ignore_errors=True)
        costs.append(measure([*HEADLOSS, "run", archive, "-o", out, *options]))
    return min(costs)


def best(command: Sequence[object]) -> Cost:
    return min(measure(command) for _ in range(REPEATS))


def simulated(folder: Path, filters: int, days: int, kind: str) -> Path:
    plant = folder / f"{filters}-{days}-{kind}"
    size = ["--filters", filters, "--days", days]
    measure([*HEADLOSS, "simulate", *size, "--format", kind, "-o", plant])
    return plant / f"readings.{kind}"


def year(archive: Path, folder: Path) -> None:
    out = folder / "out"
    # In turns, so that a slow spell of the machine strikes both alike.
    turns = [
        (measure([sys.executable, "-c", LOAD, archive]), first_run(archive, out, repeats=1))
        for _ in range(2 * REPEATS)
    ]
    load, whole = map(min, zip(*turns, strict=True))
    again = best([*HEADLOSS, "run", archive, "-o", out])
    fresh = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "compiled")}
    costs = {
        "`pandas.read_csv` alone": load,
        "`headloss run`": whole,
        "with one core": first_run(archive, out, "--jobs", 1),
        "again, with nothing new": again,
        "first after an install": measure([*HEADLOSS, "run", archive, "-o", folder / "new"], fresh),
    }
    for method in ("aicc", "bayes"):
        costs[f"`--method {method}`"] = first_run(archive, out, "--method", method, repeats=1)
    costs["`headloss --help`"] = best([*HEADLOSS, "--help"])
    print_table(
        ["A year as a long CSV", "Seconds", "Peak MB"],
        ([name, f"{cost.seconds:.2f}", f"{cost.megabytes:.0f}"] for name, cost in costs.items()),
    )
    print(f"The run takes {whole.seconds / load.seconds:.1f} times the load.", end=" ")
    print(f"With nothing new it takes {again.seconds / whole.seconds:.0%} of the first.\n")


def stages(archive: Path, folder: Path) -> None:
    def timed(method: str, jobs: int) -> dict[str, float]:
        command = [sys.executable, "-m", "benchmarks.stages", archive, folder, method, str(jobs)]
        repeats = 1 if method == "bayes" else REPEATS
        runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
        return {stage: min(run[stage] for run in runs) for stage in runs[0]}

    one, two = timed("auto", 1), timed("auto", 2)
    pairs = {stage: (one[stage], two[stage]) for stage in one}
    for method in ("aicc", "bayes"):
        pairs[f"fit with {method}"] = timed(method, 1)["fit"], timed(method, 2)["fit"]
    print_table(
        ["Stage", "One core, s", "Two cores, s", "Ratio"],
        ([stage, f"{a:.2f}", f"{b:.2f}", f"{a / b:.2f}"] for stage, (a, b) in pairs.items()),
    )


def fleet(folder: Path) -> Iterator[list[str]]:
    for kind in ("parquet", "csv"):
        base = None
        for filters, years in ((16, 1), (160, 1), (16, 10)):
            archive, out = simulated(folder, filters, 365 * years, kind), folder / "out"
            cost = first_run(archive, out, repeats=1 if base else REPEATS)
            again = best([*HEADLOSS, "run", archive, "-o", out])
            base = base or cost
            yield [
                f"{filters} filters, {years} y, {kind}",
                f"{cost.seconds:.1f} s ({cost.seconds / base.seconds:.1f} times)",
                f"{cost.megabytes:.0f} MB ({cost.megabytes / base.megabytes:.1f} times)",
                f"{again.seconds:.2f} s",
            ]
            shutil.rmtree(archive.parent)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("year", nargs="?", type=Path, help="a long CSV; by default a simulated one")
    parser.add_argument("--fleet", action="store_true", help="160 filters and ten years instead")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for method in ("auto", "aicc", "bayes"):  # Compiles them.
            first_run(simulated(folder, 1, 5, "csv"), folder / "out", "--method", method, repeats=1)
        if args.fleet:
            print_table(["Archive", "First run", "Peak memory", "Nothing new"], fleet(folder))
        else:
            archive = args.year or simulated(folder, 16, 365, "csv")
            year(archive, folder)
            stages(archive, folder)


if __name__ == "__main__":
    main()
