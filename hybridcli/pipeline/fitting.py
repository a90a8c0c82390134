"""Fits the cycles that are new or changed, and keeps the fits of all the others."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from hybridcli.detection.cutting import digest
from hybridcli.detection.examine import examine_all
from hybridcli.detection.fanout import T, Work, fan_out
from hybridcli.detection.findings import tabulate
from hybridcli.detection.records import Cycle
from hybridcli.detection.settings import DetectSettings
from hybridcli.diagnosis.turbidity import with_turbidity_ratios
from hybridcli.pipeline.compiling import announce_compiling
from hybridcli.pipeline.job import Job
from hybridcli.pipeline.period import JudgedPeriod
from hybridcli.pipeline.stored import in_order, records_of, stored_period, stored_plant
from hybridcli.results.state import Fits, basis_of

# Findings are packed into tables this many at a time: as objects they take ten times the room.
PACK = 2000


@dataclass(frozen=True)
class Fitted:
    state: Fits
    fits: pd.DataFrame
    """With the ``digest`` of the readings that each fit was made from."""
    changes: pd.DataFrame


def update_fits(job: Job, cycles: pd.DataFrame, settings: DetectSettings) -> Fitted:
    results, separation = job.results, job.results.state["separation"]
    plant = stored_plant(results)
    basis = basis_of(plant.scale, plant.stretch, plant.spacing, settings.fit_key())
    found = results.state["detections"].get(settings.method)
    kept = found["fits"] if found and found["fits"]["basis"] == basis else None
    doubtful = cycles
    if kept:
        fits, changes = results.store.table(kept["fits"]), results.store.table(kept["changes"])
        if kept["content"] == separation["content"]:
            return Fitted(kept, fits, changes)
        if (recent := separation["recent"]) and recent["follows"] == kept["content"]:
            doubtful = cycles[cycles["start"] >= pd.Timestamp(recent["since"])]
    else:
        fits, changes = tabulate([])
        fits["digest"], changes["turbidity_ratio"] = fits["cycle_id"], np.nan

    new = []
    if len(doubtful):
        judged = job.loaded = stored_period(results, doubtful, job.loaded)
        known = in_order(fits[["cycle_id", "digest"]], "cycle_id", doubtful["cycle_id"])
        new = _fit_changed(job, doubtful, judged, dict(known.to_numpy()), settings)
    refitted = [cycle_id for new_fits, _ in new for cycle_id in new_fits["cycle_id"].tolist()]
    job.cycles_fitted += len(refitted)
    fits = _merge(fits, refitted, [table for table, _ in new], cycles)
    changes = _merge(changes, refitted, [table for _, table in new], cycles)
    if len(doubtful):
        changes = with_turbidity_ratios(changes, doubtful, judged.period.turbidity)
    put = results.store.put_table
    state = Fits(basis=basis, content=separation["content"], fits=put(fits), changes=put(changes))
    return Fitted(state, fits, changes)


def work_on(
    job: Job, work: Work[T], records: Iterable[Cycle], settings: DetectSettings
) -> Iterator[T]:
    """Fan ``work`` out over the job's workers."""
    plant = stored_plant(job.results)
    with announce_compiling(job.progress.say):
        yield from fan_out(work, records, plant, settings, jobs=job.jobs, scheduler=job.scheduler)


def _fit_changed(
    job: Job,
    cycles: pd.DataFrame,
    judged: JudgedPeriod,
    known: dict[str, str],
    settings: DetectSettings,
) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
    """FITS and CHANGES, in pieces, of the cycles whose digest is not the ``known`` one."""
    digests: dict[str, str] = {}
    pieces = []
    with job.progress.task("Fitting cycles", len(cycles)) as advance:

        def changed() -> Iterator[Cycle]:
            for cycle in records_of(cycles, judged, job.cores):
                digests[cycle.cycle_id] = digest(cycle)
                if digests[cycle.cycle_id] != known.get(cycle.cycle_id):
                    yield cycle
                advance(1)

        findings = work_on(job, examine_all, changed(), settings)
        while pack := list(islice(findings, PACK)):
            fits, changes = tabulate(pack)
            pieces.append((fits.assign(digest=[digests[one.cycle_id] for one in pack]), changes))
    return pieces


def _merge(
    old: pd.DataFrame, refitted: list[str], new: list[pd.DataFrame], cycles: pd.DataFrame
) -> pd.DataFrame:
    """In the order of the cycles, so that the table does not depend on when a row was fitted."""
    kept = old[pd.Index(refitted, dtype=str).get_indexer(pd.Index(old["cycle_id"])) < 0]
    return in_order(pd.concat([kept, *new], ignore_index=True), "cycle_id", cycles["cycle_id"])
