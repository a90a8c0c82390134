"""Scores cycles, flags and diagnoses at plants whose flow changes, as they log more or less.

    python -m benchmarks.controls [--method auto] [--each] [--seed N] [PLANT_FOLDER...]

A folder holds a wide readings.parquet, anomalies.csv and truth.csv, as `headloss simulate
--control ... --format parquet` writes them. With none, ten plants are simulated.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import hybridcli
from benchmarks.timing import print_table
from hybridcli.simulation.plant import SimulatedPlant, simulate_plant
from hybridcli.simulation.settings import SimulateSettings

# Control, filters and minutes between readings.
PLANTS = [
    *(("fixed", 6, 5), ("split", 8, 5), ("declining", 5, 5), ("pumps", 4, 5), ("daytime", 4, 5)),
    *(
        ("fixed", 3, 15),
        ("split", 3, 1),
        ("declining", 8, 15),
        ("pumps", 12, 10),
        ("daytime", 2, 2),
    ),
]
FIRST_SEED, DAYS = 4100, 90
ENDS_WITHIN = pd.Timedelta(minutes=45)
LOOKS_LIKE = {
    "crack": "breakthrough",
    "air": "clogging",
    "valve": "valve",
    "offset": "instrument",
    "spike": "instrument",
}


class Tally(NamedTuple):
    cycles: int
    cycles_right: int
    keyed: int
    found: int
    normal: int
    false_alarms: int
    named_right: int
    named_wrong: int


def plants(folders: list[Path], first: int = FIRST_SEED) -> Iterator[tuple[str, SimulatedPlant]]:
    for folder in folders:
        truth = pd.read_csv(folder / "truth.csv", parse_dates=["start", "end", "event_time"])
        readings, key = pd.read_parquet(folder / "readings.parquet"), folder / "anomalies.csv"
        yield folder.name, SimulatedPlant(readings, truth, pd.read_csv(key))
    for seed, (control, filters, minutes) in enumerate([] if folders else PLANTS, first):
        settings = SimulateSettings(filters, DAYS, seed, control=control, minutes=minutes)
        yield f"{control}, {filters} filters, {minutes} min", simulate_plant(settings)


def logged(readings: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The plant's export, had it logged each of these."""
    headloss = readings.filter(regex="timestamp|headloss")
    flows = readings.filter(regex=r"^F\d+ flow")
    total = readings.get("Total flow (m3/h)", flows.sum(axis="columns"))
    return {
        "Everything": readings,
        "Headloss and each filter's flow": headloss.join(flows),
        "Headloss and the total flow": headloss.assign(**{"Total flow (m3/h)": total}),
        "Headloss alone": headloss,
    }


def tally(readings: pd.DataFrame, plant: SimulatedPlant, method: str = "auto") -> Tally:
    verdicts, events = hybridcli.detect(readings, method)
    score = hybridcli.evaluate(verdicts, plant.key)
    truth = plant.truth
    whole = truth[truth["status"] == "complete"] if "status" in truth else truth
    pairs = whole.merge(verdicts, on="filter", suffixes=("", "_found"))
    near = [(pairs[end] - pairs[f"{end}_found"]).abs() <= ENDS_WITHIN for end in ("start", "end")]
    right = pairs[near[0] & near[1]].drop_duplicates(["filter", "start"])

    # Of the events in a keyed cycle, the nearest to the fault is the one that was found.
    keyed = truth[truth["anomalous"] == 1].rename(columns={"kind": "fault"})
    seen = keyed.merge(events[events["kind"] != "sawtooth"], on="filter", suffixes=("", "_event"))
    seen = seen[seen["time"].between(seen["start"], seen["end"])]
    nearest = (seen["time"] - seen["event_time"]).abs().groupby([seen["filter"], seen["start"]])
    seen = seen.loc[nearest.idxmin()]
    agrees = seen["looks_like"] == seen["fault"].map(LOOKS_LIKE)
    return Tally(
        len(whole),
        len(right),
        len(keyed),
        score["tp"],
        score["fp"] + score["tn"],
        score["fp"],
        int(agrees.sum()),
        int((~agrees & (seen["looks_like"] != "")).sum()),
    )


def row(name: str, tallies: list[Tally]) -> list[str]:
    t = Tally(*map(sum, zip(*tallies, strict=True)))
    worst = max(one.false_alarms / one.normal for one in tallies)
    return [
        name,
        f"{t.cycles_right:,} of {t.cycles:,} ({t.cycles_right / t.cycles:.1%})",
        f"{t.found} of {t.keyed} ({t.found / t.keyed:.1%})",
        f"{t.false_alarms} ({t.false_alarms / t.normal:.2%}; {worst:.1%})",
        f"{t.named_right} / {t.named_wrong}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--each", action="store_true", help="also a row for each plant")
    parser.add_argument("--seed", type=int, default=FIRST_SEED, help="of the first simulated plant")
    args = parser.parse_args()
    tallies: dict[str, dict[str, Tally]] = {}
    for name, plant in plants(args.folders, args.seed):
        for columns, readings in logged(plant.readings).items():
            tallies.setdefault(columns, {})[name] = tally(readings, plant, args.method)
    rows = []
    for columns, each in tallies.items():
        rows.append(row(columns, list(each.values())))
        rows += [row(f"- {name}", [one]) for name, one in each.items() if args.each]
    header = ["Logged", "Cycles right", "Keyed found", "False alarms (share; worst plant)"]
    print_table([*header, "`looks_like` right / wrong"], rows)


if __name__ == "__main__":
    main()
