"""Archive -> ``cycles.csv``, splitting and measuring again only from where readings changed."""

from dataclasses import asdict
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.archive.pins import filter_map
from hybridcli.archive.store import Archive
from hybridcli.cycles.plant import Plant, classify
from hybridcli.cycles.table import INTERNAL
from hybridcli.health.figures import with_figures
from hybridcli.hydraulics.learning import learn_operation
from hybridcli.notes import Note
from hybridcli.pipeline import learning, measuring
from hybridcli.pipeline.job import ArchiveRequest, Job
from hybridcli.pipeline.period import JudgedPeriod, Period, openings
from hybridcli.pipeline.splitting import Split, WholeRecordNeeded, split_filter
from hybridcli.results.export import iso_times, to_csv
from hybridcli.results.state import Recent, Separation, basis_of
from hybridcli.version import code_digest

# New readings can reopen the cycle that they fall in, and the backwash or two before it.
_REOPENED_CYCLES = 3
_PLACES = ["cycle_id", "first", "last", "status"]


class _Earlier(NamedTuple):
    """The last separation, where this one can build on it."""

    state: Separation
    cycles: pd.DataFrame
    changes: dict[str, np.datetime64]
    """For each filter whose readings differ, the true time from which they may."""


class _Separated(NamedTuple):
    splits: dict[str, Split]
    cycles: pd.DataFrame
    plant: Plant
    judged: JudgedPeriod
    notes: list[Note]


def update_cycles(job: Job, archive: Archive, request: ArchiveRequest, basis: str) -> None:
    earlier = _earlier(job, archive, request)
    try:
        found = _separate(job, archive, request, earlier, _redo_from(earlier, archive, request))
    except WholeRecordNeeded:
        found = _separate(job, archive, request, earlier, None)
    job.notes += found.notes
    job.loaded = found.judged
    _record(job, archive, request, basis, found)


def _earlier(job: Job, archive: Archive, request: ArchiveRequest) -> _Earlier | None:
    """Other code, other settings or another unit leave nothing that was inferred standing."""
    kept = job.results.state.get("separation")
    if not kept or kept["cycle_settings"] != asdict(request.cycles):
        return None
    if kept["unit"] != archive.unit:
        reason = f"the unit is now {archive.unit or 'not stated'}"
        unasked = kept["read_settings"]["unit"] == request.read.unit
        job.notes.append(learning.afresh(reason, warning=unasked))
        return None
    if kept.get("code") != code_digest():
        return None
    known = (name for name in archive.filters if name in kept["filters"])
    times = {name: archive.changed_since(name, kept["filters"][name]["mark"]) for name in known}
    changes = {name: time for name, time in times.items() if time is not None}
    return _Earlier(kept, job.results.store.table(kept["split"]), changes)


def _redo_from(
    earlier: _Earlier | None, archive: Archive, request: ArchiveRequest
) -> np.datetime64 | None:
    """The start of a month before which no cycle or figure can have changed, if there is one."""
    if (
        not earlier
        or tuple(earlier.state["filters"]) != archive.filters
        or earlier.state["health_settings"] != asdict(request.health)
        or earlier.state["flow_unit"] != archive.flow_unit
        or earlier.cycles.empty
    ):
        return None
    cycles, changes = earlier.cycles, pd.Series(earlier.changes, dtype="M8[us]")
    before = cycles[cycles["began"] <= changes.reindex(cycles["filter"]).to_numpy()]
    reopened = before.groupby("filter")["start"].tail(_REOPENED_CYCLES)
    # A true time may lie hours from the clock's.
    moment = min([cycles["end"].max(), *reopened, *(changes - pd.Timedelta(days=1))])
    # A filter is judged by its neighbours, so their cycles of that time are redone too.
    moment = min(moment, cycles["start"][cycles["end"] >= moment].min())
    return np.datetime64(moment, "M").astype("M8[us]") if moment > cycles["start"].min() else None


def _separate(
    job: Job,
    archive: Archive,
    request: ArchiveRequest,
    earlier: _Earlier | None,
    since: np.datetime64 | None,
) -> _Separated:
    kept, old = (earlier.state, _splits_of(earlier)) if earlier else (None, {})
    opens = openings(earlier.cycles, since) if earlier else {}
    period = Period(archive, {name: at for name, at in opens.items() if old[name].extends})

    def split_one(name: str) -> Split:
        if earlier and name in old and name not in earlier.changes:
            return old[name]
        return split_filter(name, period, archive.mark(name), request.cycles, old.get(name))

    splits = job.each_filter("Separating filters", split_one, archive.filters)
    cycles = pd.concat([one.cycles for one in splits.values()], ignore_index=True)
    plant, notes = learning.settle_plant(cycles, splits, request, kept)
    cycles = classify(cycles, plant)
    operation = learning.kept_operation(len(cycles), splits, plant, request, kept) if kept else None
    with job.progress.task("Taking the flow out", None):
        previous = job.results.state.get("separation")
        settings = learning.with_kept_reference(request.hydraulics, archive.flow_unit, previous)
        if operation and learning.flow_now_varies(operation, period, cycles, settings):
            operation = None
        if earlier and since is not None and not (operation and _same(cycles, earlier, since)):
            raise WholeRecordNeeded
        operation = operation or learn_operation(cycles, period.readings, settings)
        judged = JudgedPeriod(period, since, cycles, operation)
    notes += learning.operation_notes(operation, request, kept)
    return _Separated(splits, cycles, plant, judged, notes)


def _splits_of(earlier: _Earlier) -> dict[str, Split]:
    tables = dict(list(earlier.cycles.groupby("filter", sort=False)))
    return {
        name: Split(state, tables.get(name, earlier.cycles[:0]))
        for name, state in earlier.state["filters"].items()
    }


def _same(cycles: pd.DataFrame, earlier: _Earlier, before: np.datetime64) -> bool:
    new, old = (t.loc[t["start"] < before, _PLACES] for t in (cycles, earlier.cycles))
    return new.reset_index(drop=True).equals(old.reset_index(drop=True))


def _record(
    job: Job, archive: Archive, request: ArchiveRequest, basis: str, found: _Separated
) -> None:
    """Measure the period's cycles, and put everything in the results folder."""
    results, store, judged = job.results, job.results.store, found.judged
    measured, curves = measuring.measure_filters(job, archive.filters, judged, request.health)
    recent: Recent | None = None
    if judged.since is not None:
        kept = results.state["separation"]
        old = {key: store.table(name) for key, name in kept["measured"].items()}
        measured = measuring.extend_measurements(old, measured, judged, archive.filters)
        curves = measuring.extend_curves(store.table(kept["curves"]), curves, found.cycles)
        recent = {"follows": kept["content"], "since": str(judged.since)}
    cycles = with_figures(found.cycles, measured, archive.flow_unit, archive.areas, request.health)
    results.publish("cycles.csv", to_csv(cycles.drop(columns=[*INTERNAL, "began"])))

    filters = {name: one.state for name, one in found.splits.items()}
    made_from = {name: [one["mark"], one["profile"]] for name, one in filters.items()}
    results.state["separation"] = Separation(
        basis=basis,
        code=code_digest(),
        content=basis_of(made_from, found.plant, judged.operation, request.health, archive.areas),
        recent=recent,
        sources=list(request.sources),
        flags=request.flags,
        read_settings=asdict(request.read),
        cycle_settings=asdict(request.cycles),
        hydraulic_settings=asdict(request.hydraulics),
        health_settings=asdict(request.health),
        archive=archive.state,
        stored=sorted(archive.stored),
        unit=archive.unit,
        flow_unit=archive.flow_unit,
        plant=asdict(found.plant),
        operation=asdict(judged.operation),
        filters=filters,
        tags={name: [*chain(*own.values())] for name, own in filter_map(archive).items() if name},
        retired=sorted(archive.retired),
        split=store.put_table(found.cycles),
        table=store.put_table(cycles),
        measured={key: store.put_table(table) for key, table in measured.items()},
        curves=store.put_table(curves),
        statuses={str(status): n for status, n in cycles["status"].value_counts().items()},
        span=_span(cycles),
        notes=[*map(asdict, archive.notes), *(n for one in filters.values() for n in one["notes"])],
    )


def _span(cycles: pd.DataFrame) -> list[str]:
    if cycles.empty:
        return []
    return iso_times(pd.Series([cycles["start"].min(), cycles["end"].max()])).tolist()
