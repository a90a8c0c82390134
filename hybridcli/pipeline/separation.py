"""Archive -> ``cycles.csv``, splitting again only the filters whose readings have changed."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass

import pandas as pd
from joblib import cpu_count

from hybridcli.archive.store import Archive, open_archive
from hybridcli.cycles import plant as plants
from hybridcli.cycles import profile as profiles
from hybridcli.cycles.plant import Plant
from hybridcli.cycles.profile import Profile
from hybridcli.cycles.sensor import dead_spells
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.split import split
from hybridcli.notes import Note
from hybridcli.pipeline.facts import timing_of
from hybridcli.pipeline.job import ArchiveRequest, Job
from hybridcli.results.export import iso_times, to_csv
from hybridcli.results.state import FilterState, Separation, basis_of

# Each thread holds a whole filter, and more of them would only wait for the GIL.
MOST_THREADS = 4
# About 80 MB: a year of a plant like the paper's.
MOST_LOADED_READINGS = 2_000_000


@dataclass(frozen=True)
class _Split:
    state: FilterState
    cycles: pd.DataFrame
    misfit: str | None = None


def update_cycles(job: Job, request: ArchiveRequest, basis: str) -> None:
    results = job.results
    previous = results.state.get("separation")
    archive = _read(job, request, previous)
    # Other pins, or another unit, leave nothing that was inferred standing.
    kept = previous if previous and previous["cycle_settings"] == asdict(request.cycles) else None
    if kept and kept["unit"] != archive.unit:
        _note_afresh(job, f"the unit is now {archive.unit or 'not stated'}", warning=True)
        kept = None

    if kept and any(
        one["profile"].keys() != asdict(Profile()).keys() for one in kept["filters"].values()
    ):
        kept["filters"] = {}
    splits = _split_all(job, archive, request.cycles, kept["filters"] if kept else {})
    cycles = pd.concat([one.cycles for one in splits.values()], ignore_index=True)
    learned = [Profile(**one.state["profile"]) for one in splits.values()]
    plant = _settle(job, kept, plants.infer_plant(cycles, learned, request.cycles), splits)
    cycles = plants.classify(cycles, plant)

    filters = {name: one.state for name, one in splits.items()}
    results.publish(
        "cycles.csv", to_csv(cycles.drop(columns=["first", "last", "pauses"], errors="ignore"))
    )
    results.state["separation"] = Separation(
        basis=basis,
        content=basis_of({name: one["basis"] for name, one in filters.items()}, plant),
        sources=list(request.sources),
        flags=request.flags,
        read_settings=asdict(request.read),
        cycle_settings=asdict(request.cycles),
        archive=archive.state,
        stored=sorted(archive.stored),
        unit=archive.unit,
        flow_unit=archive.flow_unit,
        plant=asdict(plant),
        filters=filters,
        table=results.store.put_table(cycles),
        statuses={str(status): n for status, n in cycles["status"].value_counts().items()},
        span=_span(cycles),
        notes=[*map(asdict, archive.notes), *(n for one in filters.values() for n in one["notes"])],
    )


def _read(job: Job, request: ArchiveRequest, previous: Separation | None) -> Archive:
    with job.progress.task("Reading files", None) as advance:
        archive = open_archive(
            request.sources,
            request.read,
            job.results.store.path,
            previous=previous["archive"] if previous else None,
            exclude=request.exclude,
            progress=lambda _: advance(1),
        )
    job.files_parsed += archive.files_parsed
    return archive


def _split_all(
    job: Job, archive: Archive, settings: CycleSettings, kept: dict[str, FilterState]
) -> dict[str, _Split]:
    def split_one(name: str) -> _Split:
        return _split_filter(job, archive, name, settings, kept.get(name))

    splits = {}
    pool = ThreadPoolExecutor(min(job.jobs or cpu_count(), MOST_THREADS))
    try:
        with job.progress.task("Separating filters", len(archive.filters)) as advance:
            for name, one in zip(
                archive.filters, pool.map(split_one, archive.filters), strict=True
            ):
                splits[name] = one
                advance(1)
    finally:  # No thread may write to the store once the run is being undone.
        pool.shutdown(cancel_futures=True)
    return splits


def _split_filter(
    job: Job, archive: Archive, name: str, settings: CycleSettings, kept: FilterState | None
) -> _Split:
    fingerprint, store = archive.fingerprint(name), job.results.store
    if kept and kept["basis"] == basis_of(fingerprint, kept["profile"]):
        return _Split(kept, store.table(kept["table"]))
    readings = archive.readings(name)
    if len(readings) * len(archive.filters) <= MOST_LOADED_READINGS:
        job.loaded[name] = readings
    profile, misfit = profiles.learn(readings, settings), None
    if kept:
        earlier = Profile(**kept["profile"])
        misfit = profiles.misfit(earlier, profile)
        profile = profile if misfit else earlier
    cycles, notes = split(name, readings, profile)
    state = FilterState(
        basis=basis_of(fingerprint, profile),
        profile=asdict(profile),
        table=store.put_table(cycles),
        last_reading=readings["clock"].iloc[-1].isoformat() if len(readings) else None,
        timing=timing_of(readings),
        spells=[spell._asdict() for spell in dead_spells(readings, profile)],
        notes=[asdict(note) for note in notes],
    )
    return _Split(state, cycles, misfit)


def _settle(job: Job, kept: Separation | None, fresh: Plant, splits: dict[str, _Split]) -> Plant:
    """The kept scale while it fits, so that old verdicts do not drift; else ``fresh``."""
    if not kept:
        return fresh
    if misfits := [(name, one.misfit) for name, one in splits.items() if one.misfit]:
        name, why = misfits[0]
        others = f" (and of {len(misfits) - 1} more)" if len(misfits) > 1 else ""
        text = f"Learned the cycle of {name}{others} afresh: {why}."
        job.notes.append(Note("profile", text))
    earlier = Plant(**kept["plant"])
    if reason := plants.misfit(earlier, fresh):
        _note_afresh(job, reason, warning=earlier.settled)
        return fresh
    return earlier if earlier.settled else fresh


def _note_afresh(job: Job, reason: str, *, warning: bool) -> None:
    text = f"Inferred the plant's scale afresh: {reason}. Earlier verdicts may change."
    job.notes.append(Note("plant", text, warning=warning))


def _span(cycles: pd.DataFrame) -> list[str]:
    if cycles.empty:
        return []
    return iso_times(pd.Series([cycles["start"].min(), cycles["end"].max()])).tolist()
