"""Scores every method from readings to verdicts, with no settings.

    python -m benchmarks.accuracy [PLANT_FOLDER...]

A folder holds readings.parquet and anomalies.csv. With none, three years are simulated.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import hybridcli
from benchmarks.timing import print_table
from hybridcli.detection.settings import METHODS
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings

SEEDS = (2027, 2028, 2029)
RUNS = {method: {"method": method} for method in METHODS}
RUNS["aicc --slopes"] = {"method": "aicc", "slopes": True}


def plants(folders: list[str]) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame | Path]]:
    for folder in map(Path, folders):
        yield (
            folder.name,
            hybridcli.read_archive(folder / "readings.parquet"),
            folder / "anomalies.csv",
        )
    for seed in () if folders else SEEDS:
        plant = simulate_plant(SimulateSettings(filters=16, days=365, seed=seed))
        yield f"seed {seed}", plant.readings, plant.key


def main(folders: list[str]) -> None:
    rows = []
    for name, readings, key in plants(folders):
        scores = [
            hybridcli.evaluate(hybridcli.detect(readings, **how).verdicts, key)
            for how in RUNS.values()
        ]
        keyed = scores[0]["tp"] + scores[0]["fn"]
        cycles = keyed + scores[0]["fp"] + scores[0]["tn"]
        rows.append(
            [name, f"{cycles:,}", str(keyed), *(f"{s['tp']} / {s['fp']:,}" for s in scores)]
        )
    print_table(["Plant", "Cycles", "Keyed", *RUNS], rows)


if __name__ == "__main__":
    main(sys.argv[1:])
