"""How soon the running cycle warns of a jump, and how often a warning is later withdrawn.

Each cycle of a simulated plant is judged again after every reading, as ``running``, and on through
the first readings of its backwash. Its final verdict comes from the whole cycle.

    python benchmarks/warning_delay.py [--method auto] [--filters 3] [--seed 0]
"""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hybridcli.cycles.plant import Plant
from hybridcli.detection.examine import examine
from hybridcli.detection.findings import tabulate
from hybridcli.detection.patterns import learn_patterns
from hybridcli.detection.records import Cycle
from hybridcli.detection.settings import METHODS, DetectSettings
from hybridcli.detection.verdicts import judge
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings

PLANT = Plant()
WASH_READINGS = 6
ANOMALY_RATE = 0.2


def so_far(cycle: Cycle, count: int, status: str) -> Cycle:
    arrays = (a[:count] for a in (cycle.clock, cycle.seconds, cycle.headloss, cycle.flow))
    return Cycle(f"{cycle.cycle_id} {status} {count}", status, *arrays)


def whole_cycles(simulation: SimulateSettings) -> Iterator[tuple[Any, Cycle]]:
    """Each cycle's truth, and its readings with the first of its backwash."""
    plant = simulate_plant(simulation)
    for name, readings in plant.readings.groupby("filter"):
        clock = readings["timestamp"].to_numpy("M8[us]")
        headloss, flow = readings["headloss"].to_numpy(), readings["flow"].to_numpy()
        truth = plant.truth[(plant.truth["filter"] == name) & (plant.truth["status"] == "complete")]
        for true in truth.itertuples():
            first = clock.searchsorted(true.start.to_datetime64())
            rows = slice(first, first + true.readings + WASH_READINGS)
            seconds = (clock[rows] - clock[first]) / np.timedelta64(1, "s")
            arrays = clock[rows], seconds, headloss[rows], flow[rows]
            yield true, Cycle(f"{name} {true.start}", "running", *arrays)


def flags(looks: list[Cycle], settings: DetectSettings) -> np.ndarray:
    """Whether each look is flagged. They are judged together, so each knows the plant's ways."""
    cycles = pd.DataFrame(
        [(c.cycle_id, "", c.clock[0], c.clock[-1], c.status) for c in looks],
        columns=["cycle_id", "filter", "start", "end", "status"],
    )
    fits, changes = tabulate([examine(look, PLANT, settings) for look in looks])
    patterns = learn_patterns(cycles, fits, changes, PLANT, settings)
    verdicts = judge(cycles, fits, changes, PLANT, settings, patterns, "ft").verdicts
    return (verdicts["verdict"] == "flagged").to_numpy()


def replay(simulation: SimulateSettings, settings: DetectSettings) -> Iterator[dict[str, Any]]:
    """A record for each whole cycle."""
    cycles, looks = list(whole_cycles(simulation)), []
    for true, cycle in cycles:
        looks += [so_far(cycle, n + 1, "running") for n in range(len(cycle.clock))]
        looks.append(so_far(cycle, true.readings, "complete"))
    ends = np.cumsum([len(cycle.clock) + 1 for _, cycle in cycles])
    for (true, _), flagged in zip(cycles, np.split(flags(looks, settings), ends[:-1]), strict=True):
        warned = flagged[:-1]
        onset = (true.event_time - true.start).total_seconds() / PLANT.spacing
        after = np.flatnonzero(warned & (np.arange(len(warned)) >= onset))
        yield {
            "kind": true.kind,
            "warned": warned.any(),
            "delay": after[0] - onset if len(after) else np.nan,
            "in_wash": warned.any() and warned.argmax() >= true.readings,
            "lapsed": (warned[:-1] & ~warned[1:]).any(),
            "flagged": flagged[-1],
        }


def summarise(cycles: pd.DataFrame) -> str:
    delays = cycles[cycles["kind"] != ""].groupby("kind")["delay"]
    table = delays.agg(cycles="size", warned="count", median="median", worst="max")
    table.insert(3, "90%", delays.quantile(0.9))
    warned = cycles[cycles["warned"]]
    return (
        f"Simulated: {len(cycles)} cycles, judged after every reading.\n\n"
        f"Readings after the first changed one until the warning:\n{table.round(1)}\n\n"
        f"Cycles warned of: {len(warned)}\n"
        f"  withdrawn by the final verdict: {(~warned['flagged']).sum()}\n"
        f"  lapsed for a while, then confirmed: {(warned['lapsed'] & warned['flagged']).sum()}\n"
        f"  first raised during the backwash: {warned['in_wash'].sum()}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--filters", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    simulation = SimulateSettings(
        filters=given.filters, days=365, seed=given.seed, anomaly_rate=ANOMALY_RATE
    )
    print(summarise(pd.DataFrame(replay(simulation, DetectSettings(method=given.method)))))


if __name__ == "__main__":
    main()
