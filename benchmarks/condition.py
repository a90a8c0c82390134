"""Scores each cycle's figures, poor washes, ailing filters and the next backwash.

    python -m benchmarks.condition [--cuts 10] [--logged Everything] [--each] [PLANT_FOLDER...]

A folder holds a wide readings.parquet, truth.csv and ailing.csv, as `headloss simulate --control
... --format parquet` writes them. With none, ten plants are simulated. The next backwash is
forecast from the archive cut at random moments, against "as long as the last ten cycles".
The true clean bed is at 20 C, so without a temperature its error is mostly the season.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import hybridcli
from benchmarks.controls import ENDS_WITHIN, logged, plants
from benchmarks.timing import print_table

TRENDS = {"fouling": "rising", "media loss": "falling"}
FIGURES = ["service_hours", "volume", "clean_bed_normalised", "turbidity_95"]
HOUR = pd.Timedelta(hours=1)


class Score(NamedTuple):
    cycles: pd.DataFrame
    filters: pd.DataFrame
    forecasts: pd.DataFrame


def score(readings: pd.DataFrame, truth: pd.DataFrame, ailing: pd.DataFrame, cuts: int) -> Score:
    (clean_bed,) = truth.filter(like="clean_bed_at").columns
    flow = float(re.findall(r"\d+", clean_bed)[0])
    truth = truth.rename(columns={clean_bed: "clean_bed_normalised", "volume_m3": "volume"})
    truth = truth[truth["status"] == "complete"] if "status" in truth else truth
    found = hybridcli.assess(readings, reference_flow=flow)
    # A true cycle that was not found counts as a miss.
    cycles = pd.merge_asof(
        truth.sort_values("start").astype({"start": "datetime64[us]"}),
        found.cycles.sort_values("start").astype({"filter": truth["filter"].dtype}),
        on="start",
        by="filter",
        suffixes=("_true", ""),
        tolerance=ENDS_WITHIN,
        direction="nearest",
    )
    true_trends = ailing.set_index("filter")["ailment"].map(TRENDS)
    filters = found.filters.assign(true_trend=found.filters["filter"].map(true_trends))
    rows = [row for cut in moments(truth, cuts) for row in forecasts(readings, truth, cut)]
    return Score(cycles, filters, pd.DataFrame(rows, columns=["error", "simple_error", "held"]))


def moments(truth: pd.DataFrame, count: int) -> list[pd.Timestamp]:
    first, last = truth["start"].quantile([0.3, 0.95])
    return [first + share * (last - first) for share in np.random.default_rng(0).random(count)]


def forecasts(
    readings: pd.DataFrame, truth: pd.DataFrame, cut: pd.Timestamp
) -> Iterator[tuple[float, float, bool]]:
    """For each running filter: our error, the simple one, and whether the interval held."""
    filters = hybridcli.assess(readings[readings["timestamp"] <= cut]).filters.set_index("filter")
    for cycle in truth[(truth["start"] + ENDS_WITHIN < cut) & (cut < truth["end"])].itertuples():
        past = truth[(truth["filter"] == cycle.filter) & (truth["end"] < cut)].tail(10)
        simple = max(cut, cycle.start + (past["end"] - past["start"]).mean())
        low, due, high = filters.loc[cycle.filter].filter(like="next_backwash").sort_values()
        yield abs(due - cycle.end) / HOUR, abs(simple - cycle.end) / HOUR, low <= cycle.end <= high


def row(name: str, scores: list[Score]) -> list[str]:
    cycles, filters, due = (pd.concat(tables) for tables in zip(*scores, strict=True))
    errors = [(cycles[figure] / cycles[f"{figure}_true"] - 1).abs().median() for figure in FIGURES]
    poor, called = cycles["poor_wash_true"] == 1, cycles["poor_wash"].fillna(False).astype(bool)
    ailing, named = filters["true_trend"].notna(), filters["clean_bed_trend"].isin(TRENDS.values())
    made, forecast = due.dropna(), "-"
    if len(made):
        ratio = made["error"].sum() / max(made["simple_error"].sum(), 1e-9)
        forecast = f"{ratio:.2f}; {made['held'].mean():.0%}; {len(made)} of {len(due)}"
    return [
        name,
        " / ".join("-" if pd.isna(error) else f"{error:.1%}" for error in errors),
        f"{(cycles['ended_by'] == cycles['trigger']).mean():.0%}",
        f"{(poor & called).sum()} of {poor.sum()}; {(~poor & called).mean():.2%}",
        f"{(filters['clean_bed_trend'] == filters['true_trend']).sum()} of {ailing.sum()}; "
        f"{(named & ~ailing).sum()} of {(~ailing).sum()}",
        forecast,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--cuts", type=int, default=10, help="moments to forecast from, a plant")
    parser.add_argument("--logged", default="", help="only the exports whose name holds this")
    parser.add_argument("--each", action="store_true", help="also a row for each plant")
    args = parser.parse_args()
    scores: dict[str, dict[str, Score]] = {}
    for number, (name, plant) in enumerate(plants(args.folders)):
        ailing = pd.read_csv(args.folders[number] / "ailing.csv") if args.folders else plant.ailing
        for columns, readings in logged(plant.readings).items():
            if args.logged in columns:
                scores.setdefault(columns, {})[name] = score(
                    readings, plant.truth, ailing, args.cuts
                )
    rows = []
    for columns, each in scores.items():
        rows.append(row(columns, list(each.values())))
        rows += [row(f"- {name}", [one]) for name, one in each.items() if args.each]
    header = ["Logged", "Median error: hours / volume / clean bed / turbidity", "`ended_by` right"]
    header += ["Poor washes found; false", "Ailing found; healthy named"]
    print_table([*header, "Next backwash: error ratio; interval held; forecasts"], rows)


if __name__ == "__main__":
    main()
