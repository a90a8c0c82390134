"""Times the whole command on simulated plants, each run a process of its own.

    python -m benchmarks.command [--fleet | --nights] [YEAR.csv]

Needs a POSIX system. It imports nothing heavy, because a child's peak memory counts its parent's.
"""

import argparse
import compileall
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import print_table

HEADLOSS = [sys.executable, "-m", "hybridcli"]
LOAD = "import pandas, sys; pandas.read_csv(sys.argv[1], parse_dates=['timestamp'])"
REPEATS = 3
NIGHTS = 5
FLEETS = {"paper": [(16, 1), (160, 1), (16, 10)], "split": [(16, 1), (160, 1)]}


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


def simulated(folder: Path, filters: int, days: int, kind: str, control: str = "paper") -> Path:
    plant = folder / f"{filters}-{days}-{kind}-{control}"
    size = ["--filters", filters, "--days", days, "--control", control]
    measure([*HEADLOSS, "simulate", *size, "--format", kind, "-o", plant])
    return plant / f"readings.{kind}"


def against_the_load(archive: Path, out: Path) -> tuple[Cost, Cost]:
    # In turns, so that a slow spell of the machine strikes both alike.
    turns = [
        (measure([sys.executable, "-c", LOAD, archive]), first_run(archive, out, repeats=1))
        for _ in range(2 * REPEATS)
    ]
    load, whole = map(min, zip(*turns, strict=True))
    return load, whole


def shared_flow(folder: Path) -> None:
    load, whole = against_the_load(simulated(folder, 16, 365, "csv", "split"), folder / "out")
    print(
        f"With shared flow, turbidity and temperature, as a wide CSV: {whole.seconds:.2f} s and "
        f"{whole.megabytes:.0f} MB, {whole.seconds / load.seconds:.1f} times the load "
        f"({load.seconds:.2f} s).\n"
    )


def year(archive: Path, folder: Path) -> None:
    out = folder / "out"
    load, whole = against_the_load(archive, out)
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
    def timed(method: str, jobs: int, at_once: int = 1) -> dict[str, float]:
        command = [sys.executable, "-m", "benchmarks.stages", archive, folder, method, str(jobs)]
        with ThreadPoolExecutor(at_once) as pool:
            found = list(map(json.loads, pool.map(subprocess.check_output, [command] * at_once)))
        return {stage: statistics.mean(one[stage] for one in found) for stage in found[0]}

    def in_turns(method: str, repeats: int) -> list[dict[str, float]]:
        turns = [(timed(method, 1), timed(method, 2), timed(method, 1, 2)) for _ in range(repeats)]
        return [
            {stage: min(run[stage] for run in runs) for stage in runs[0]}
            for runs in zip(*turns, strict=True)
        ]

    auto = in_turns("auto", 2 * REPEATS)
    rows = {stage: [one[stage] for one in auto] for stage in auto[0]}
    for method, repeats in (("aicc", REPEATS), ("bayes", 1)):
        rows[f"fit with {method}"] = [one["fit"] for one in in_turns(method, repeats)]
    # Two processes share nothing, so what they gain is all that the machine's second core gives.
    print_table(
        ["Stage", "One core, s", "Two cores, s", "Ratio", "Gain of two processes"],
        (
            [stage, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", f"{2 * one / twins:.2f}"]
            for stage, (one, two, twins) in rows.items()
        ),
    )


def fleet(folder: Path) -> Iterator[list[str]]:
    for control, sizes in FLEETS.items():
        base = None
        for filters, years in sizes:
            archive, out = simulated(folder, filters, 365 * years, "csv", control), folder / "out"
            cost = first_run(archive, out, repeats=1 if base else REPEATS)
            again = best([*HEADLOSS, "run", archive, "-o", out])
            base = base or cost
            yield [
                f"{filters} filters, {years} y, {control}",
                f"{cost.seconds:.1f} s ({cost.seconds / base.seconds:.1f} times)",
                f"{cost.megabytes:.0f} MB ({cost.megabytes / base.megabytes:.1f} times)",
                f"{again.seconds:.2f} s",
            ]
            shutil.rmtree(archive.parent)


def nights(folder: Path) -> Iterator[list[str]]:
    """The last days of one year and of five arrive as a file each, and are run in turns."""
    for control in FLEETS:
        plants = [simulated(folder, 16, 365 * years, "csv", control) for years in (1, 5)]
        days = [_cut_off_days(plant) for plant in plants]
        runs = [[*HEADLOSS, "run", p.parent / "exports", "-o", p.parent / "out"] for p in plants]
        for run in runs:
            measure(run)
        costs: list[list[Cost]] = [[], []]
        for night in range(NIGHTS):
            for own_days, run, own_costs in zip(days, runs, costs, strict=True):
                day = own_days[night]
                day.rename(day.parent / "exports" / day.name)
                own_costs.append(measure(run))
        one, five = (statistics.median_low(own) for own in costs)
        yield [
            control,
            *(f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB" for cost in (one, five)),
            f"{five.seconds / one.seconds:.2f}",
        ]
        for plant in plants:
            shutil.rmtree(plant.parent)


def _cut_off_days(archive: Path) -> list[Path]:
    """Moves the last days to files beside ``archive``, and the rest of it into ``exports``."""
    with archive.open("r+b") as file:
        header = file.readline()
        file.seek(-8_000_000, os.SEEK_END)
        rows = file.readlines()[1:]
        days = [(day, b"".join(own)) for day, own in groupby(rows, lambda row: row[:10])][-NIGHTS:]
        file.truncate(file.tell() - sum(len(text) for _, text in days))
    paths = [archive.with_name(f"{day.decode()}.csv") for day, _ in days]
    for path, (_, text) in zip(paths, days, strict=True):
        path.write_bytes(header + text)
    (archive.parent / "exports").mkdir()
    archive.rename(archive.parent / "exports" / "past.csv")
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("year", nargs="?", type=Path, help="a long CSV; by default a simulated one")
    parser.add_argument("--fleet", action="store_true", help="160 filters and ten years instead")
    parser.add_argument("--nights", action="store_true", help="one more day instead")
    args = parser.parse_args()
    # As an install does. PYTHONDONTWRITEBYTECODE would have every run compile the source.
    compileall.compile_dir(Path(__file__).parents[1] / "hybridcli", quiet=1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for method in ("auto", "aicc", "bayes"):  # Compiles them.
            first_run(simulated(folder, 1, 5, "csv"), folder / "out", "--method", method, repeats=1)
        if args.fleet:
            print_table(["Archive", "First run", "Peak memory", "Nothing new"], fleet(folder))
        elif args.nights:
            print_table(["Control", "On one year", "On five years", "Ratio"], nights(folder))
        else:
            archive = args.year or simulated(folder, 16, 365, "csv")
            year(archive, folder)
            shared_flow(folder)
            stages(archive, folder)


if __name__ == "__main__":
    main()
