"""The true cycles of a plant, with their labels, for detectors to be compared on."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hybridcli.cycles.plant import Plant, classify, infer_plant
from hybridcli.cycles.profile import learn
from hybridcli.cycles.settings import CycleSettings
from hybridcli.detection.records import Cycle
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings

_TUNING_SHARE = 1 / 3


@dataclass(frozen=True)
class Sample:
    plant: Plant
    cycles: list[Cycle]
    table: pd.DataFrame
    """A row for each of ``cycles``, with the column ``anomalous``."""

    def tally(self, flagged: np.ndarray) -> tuple[int, int]:
        """The anomalous cycles found, and the false alarms."""
        anomalous = self.table["anomalous"].to_numpy(bool)
        return int((flagged & anomalous).sum()), int((flagged & ~anomalous).sum())


def draw_samples(
    folder: Path | None, anomalous: int, normal: int, seed: int
) -> tuple[Sample, Sample]:
    """A sample to score on, and one of half the size to tune on. They share no cycle."""
    plant, cycles, table = _true_cycles(*_load(folder, seed))
    pool = table[table["status"].isin(["complete", "ended_early"])]
    rng = np.random.default_rng(seed)
    scoring, tuning = [], []
    for label, wanted in ((1, anomalous), (0, normal)):
        drawn = rng.permutation(pool.index[pool["anomalous"] == label])
        drawn = drawn[: round(wanted / (1 - _TUNING_SHARE))]
        cut = round(len(drawn) * _TUNING_SHARE)
        tuning += list(drawn[:cut])
        scoring += list(drawn[cut:])

    def sample(rows: list[int]) -> Sample:
        return Sample(plant, [cycles[row] for row in rows], table.loc[rows].reset_index(drop=True))

    return sample(scoring), sample(tuning)


def _load(folder: Path | None, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    if folder is None:
        plant = simulate_plant(SimulateSettings(filters=16, days=365, seed=seed))
        return plant.readings, plant.truth
    if (folder / "readings.parquet").exists():
        readings = pd.read_parquet(folder / "readings.parquet")
    else:
        readings = pd.read_csv(folder / "readings.csv", parse_dates=["timestamp"])
    return readings, pd.read_csv(folder / "truth.csv", parse_dates=["start", "end"])


def _true_cycles(
    readings: pd.DataFrame, truth: pd.DataFrame
) -> tuple[Plant, list[Cycle], pd.DataFrame]:
    """Cut at the true ends, so that the comparison owes nothing to our separator."""
    readings = readings.dropna(subset="headloss").sort_values("timestamp", kind="stable")
    cycles, rows, profiles = [], [], []
    for name, group in readings.groupby("filter", observed=True):
        clock, headloss = (
            group["timestamp"].to_numpy("datetime64[us]"),
            group["headloss"].to_numpy(),
        )
        flow = group["flow"].to_numpy() if "flow" in group else None
        tidy = pd.DataFrame({"time": clock, "clock": clock, "headloss": headloss})
        profiles.append(learn(tidy, CycleSettings()))
        for row in truth[truth["filter"] == name].to_dict("records"):
            first = clock.searchsorted(row["start"].to_datetime64())
            within = slice(first, clock.searchsorted(row["end"].to_datetime64(), side="right"))
            times, y = clock[within], headloss[within]
            if not len(y):
                continue
            cycle_id = f"{name}_{row['start']:%Y%m%dT%H%M%S}"
            seconds = (times - times[0]) / np.timedelta64(1, "s")
            flows = None if flow is None else flow[within]
            cycles.append(Cycle(cycle_id, "complete", times, seconds, y, flows))
            figures = {"hours": seconds[-1] / 3600, "clean_bed": y[0], "terminal": y[-1]}
            rows.append({"cycle_id": cycle_id, "status": "complete", **row, **figures})
    table = pd.DataFrame(rows).assign(service_hours=lambda cycles: cycles["hours"])
    plant = infer_plant(table, profiles, CycleSettings())
    return plant, cycles, classify(table, plant)
