"""Our methods beside the paper's dense algorithm, ruptures and Rbeast, on the same cycles.

python -m benchmarks.methods [PLANT_FOLDER]
"""

import argparse
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.linalg  # noqa: F401 - loads its BLAS now, so that the limit of one thread reaches it
from threadpoolctl import threadpool_limits

from benchmarks import peers
from benchmarks.peers import Peer
from benchmarks.sample import Sample, draw_samples
from benchmarks.timing import figure, print_table, timed
from hybridcli.detection.examine import examine
from hybridcli.detection.findings import tabulate
from hybridcli.detection.patterns import learn_patterns
from hybridcli.detection.points import Points, as_points
from hybridcli.detection.settings import METHODS, DetectSettings, Method
from hybridcli.detection.verdicts import judge


@dataclass(frozen=True)
class Result:
    milliseconds: float
    """For each cycle."""
    found: int
    false_alarms: int
    setting: str = ""

    @property
    def errors(self) -> int:
        """Misses and false alarms, less a constant: the number of anomalous cycles."""
        return self.false_alarms - self.found


def run_ours(method: Method, sample: Sample) -> Result:
    settings, plant, table = DetectSettings(method), sample.plant, sample.table
    for cycle in sample.cycles[:5]:  # Compiles the method, or loads it from the cache.
        examine(cycle, plant, settings)
    seconds, findings = timed(lambda: [examine(cycle, plant, settings) for cycle in sample.cycles])
    fits, changes = tabulate(findings)
    patterns = learn_patterns(table, fits, changes, plant, settings)
    verdicts = judge(table, fits, changes, plant, settings, patterns, "").verdicts
    flagged = (verdicts["verdict"] == "flagged").to_numpy()
    return Result(1000 * seconds / len(flagged), *sample.tally(flagged))


def run_peer(peer: Peer, sample: Sample, tuning: Sample) -> Result:
    choice = _tune(peer, tuning) if peer.setting else peer.choices[0]
    series = _series(sample)
    peer.flags(series[0], [choice])
    seconds, flagged = timed(lambda: [peer.flags(one, [choice])[0] for one in series])
    setting = f"{peer.setting}: {choice:g}" if peer.setting else ""
    return Result(1000 * seconds / len(flagged), *sample.tally(np.array(flagged)), setting)


def _tune(peer: Peer, tuning: Sample) -> float:
    """The choice that makes the fewest mistakes."""
    flags = np.array([peer.flags(series, peer.choices) for series in _series(tuning)])
    wrong = flags != tuning.table["anomalous"].to_numpy(bool)[:, None]
    return peer.choices[wrong.sum(axis=0).argmin()]


def _series(sample: Sample) -> list[Points]:
    return [as_points(cycle.seconds, cycle.headloss, sample.plant) for cycle in sample.cycles]


def _rows(results: Mapping[str, Result]) -> Iterator[list[object]]:
    for name in (*METHODS, *(peer.name for peer in peers.PEERS)):
        if one := results.get(name):
            yield [name, figure(one.milliseconds), one.found, one.false_alarms, one.setting]
        else:
            yield [name, "not installed", "", "", ""]


def _targets(results: Mapping[str, Result]) -> Iterator[list[str]]:
    def speed(ours: str, rivals: list[Peer], target: int) -> list[str]:
        names = [rival.name for rival in rivals]
        if not results.keys() >= set(names):
            return [f"{ours} against {' and '.join(names)}", f"{target}x", "not installed", ""]
        fastest = min(names, key=lambda name: results[name].milliseconds)
        ratio = results[fastest].milliseconds / results[ours].milliseconds
        measure = f"{ours} against {fastest}" + ", the faster peer" * (len(names) > 1)
        return [measure, f"{target}x", f"{figure(ratio)}x", "yes" if ratio >= target else "no"]

    yield speed("aicc", [peers.DENSE], 100)
    yield speed("elbow", [peers.DENSE], 50)
    yield speed("bayes", [peers.DENSE], 5)
    yield speed("bayes", [peers.RBEAST], 1)
    yield speed("auto", [peers.RUPTURES, peers.RBEAST], 50)
    yield speed("auto", [peers.RUPTURES_COARSE], 50)
    if rivals := [peer.name for peer in peers.PEERS if peer.setting and peer.name in results]:
        best = min(rivals, key=lambda name: results[name].errors)
        lead = results[best].errors - results["auto"].errors
        measure = f"auto's mistakes against {best}, the most accurate peer"
        measured = f"{abs(lead)} {'more' if lead < 0 else 'fewer'}"
        yield [measure, "fewer", measured, "yes" if lead > 0 else "no"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "plant", nargs="?", type=Path, help="a folder with readings.csv or .parquet, and truth.csv"
    )
    parser.add_argument("--anomalous", type=int, default=40, help="cycles to score on, at most")
    parser.add_argument("--normal", type=int, default=60, help="cycles to score on, at most")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    sample, tuning = draw_samples(given.plant, given.anomalous, given.normal, given.seed)
    anomalous, readings = sample.table["anomalous"].sum(), sample.table["readings"].mean()
    print(
        "## Methods and peers\n\n"
        f"{anomalous} anomalous and {len(sample.cycles) - anomalous} normal cycles of "
        f"{given.plant or 'a simulated year'} (seed {given.seed}), of {readings:.0f} readings on "
        f"average. The peers are tuned on {len(tuning.cycles)} other cycles. Times are CPU time "
        "on one core, warm, from a cycle's readings to its changes.\n",
        flush=True,
    )
    with threadpool_limits(1):
        results: dict[str, Result] = {method: run_ours(method, sample) for method in METHODS}
        for peer in peers.PEERS:
            if peer.installed:
                results[peer.name] = run_peer(peer, sample, tuning)
    header = ["Method", "ms per cycle", f"Found, of {anomalous}", "False alarms", "Tuned to"]
    print_table(header, _rows(results))
    print_table(["Measure", "Target", "Measured", "Met"], _targets(results))


if __name__ == "__main__":
    main()
