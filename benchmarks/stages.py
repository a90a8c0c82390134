"""One first run, timed by stage, as JSON. ``benchmarks.command`` starts it."""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from hybridcli.cli.process import tune
from hybridcli.detection.settings import DetectSettings
from hybridcli.pipeline import stages
from hybridcli.pipeline.job import Advance, ArchiveRequest, Job, Progress
from hybridcli.results.folder import open_results

NAMES = {
    "Reading files": "read",
    "Separating filters": "separate",
    "Taking the flow out": "learn the flow",
    "Measuring cycles": "measure",
    "Fitting cycles": "fit",
}


class Stopwatch(Progress):
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    @contextmanager
    def task(self, name: str, total: int | None = None) -> Iterator[Advance]:
        started = time.perf_counter()
        yield lambda amount: None
        self.seconds[NAMES.get(name, name)] = time.perf_counter() - started


def main(archive: str, folder: str, method: str, jobs: str) -> None:
    tune()
    watch = Stopwatch()
    settings = DetectSettings(method)  # type: ignore[arg-type]
    with watch.task("imports"):
        for module in ("separation", "detection", "health", "reporting"):
            import_module(f"hybridcli.pipeline.{module}")
    with watch.task("load kernels"):
        import_module("hybridcli").fit([i % 7 + i // 40 for i in range(80)], method=method)
    with tempfile.TemporaryDirectory(dir=folder) as out, open_results(Path(out)) as results:
        job = Job(results, int(jobs), progress=watch)
        stages.separate(job, ArchiveRequest((archive,)))
        with watch.task("judge"):
            stages.detect(job, settings)
        watch.seconds["judge"] -= watch.seconds["fit"]
        with watch.task("report"):
            stages.report(job, method)
    print(json.dumps(watch.seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
