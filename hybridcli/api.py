"""The stages as plain functions over pandas tables, with no results folder."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hybridcli.archive.frames import tidy
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.store import open_archive
from hybridcli.cycles.plant import Plant, classify, infer_plant
from hybridcli.cycles.profile import learn
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.split import split
from hybridcli.detection.cutting import cut
from hybridcli.detection.examine import examine
from hybridcli.detection.fanout import fan_out
from hybridcli.detection.findings import tabulate
from hybridcli.detection.patterns import learn_patterns
from hybridcli.detection.records import Cycle
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.verdicts import judge
from hybridcli.evaluation import confusion
from hybridcli.evaluation.key import key_from_frame, read_key
from hybridcli.notes import Note

PathLike = str | os.PathLike[str]


class Detected(NamedTuple):
    verdicts: pd.DataFrame
    events: pd.DataFrame


def read_archive(*sources: PathLike, **settings: Any) -> pd.DataFrame:
    """Files, folders or globs as one long table, with ``attrs["unit"]`` and ``attrs["notes"]``.

    Its columns are ``filter``, ``time`` (clock changes undone), ``clock`` (as written),
    ``headloss``, and ``flow`` and ``on`` where the archive has them. Here and below,
    ``settings`` are the config file's keys.
    """
    (read,) = _settings(settings, ReadSettings)
    with tempfile.TemporaryDirectory() as store:
        archive = open_archive([os.fspath(source) for source in sources], read, Path(store))
        tables = {name: archive.readings(name) for name in archive.filters}
    readings = pd.concat(tables, names=["filter"]).reset_index("filter").reset_index(drop=True)
    readings.attrs["unit"] = archive.unit
    return _noted(readings, archive.notes)


def separate(readings: pd.DataFrame, **settings: Any) -> pd.DataFrame:
    """The rows of ``cycles.csv``, from :func:`read_archive`'s table or any wide or long one."""
    read, pins = _settings(settings, ReadSettings, CycleSettings)
    cycles, _, notes = _separate(_by_filter(readings, read), pins)
    return _noted(cycles.drop(columns=["first", "last"]), notes)


def detect(
    readings: pd.DataFrame, method: str = "auto", *, jobs: int | None = None, **settings: Any
) -> Detected:
    """The rows of ``verdicts.csv`` and ``events.csv``, for the cycles of :func:`separate`."""
    stages = ReadSettings, CycleSettings, DetectSettings
    read, pins, how = _settings(settings | {"method": method}, *stages)
    filters = _by_filter(readings, read)
    cycles, plant, notes = _separate(filters, pins)

    def records() -> Iterator[Cycle]:
        for name, rows in cycles.groupby("filter", sort=False):
            yield from cut(filters[str(name)], rows)

    fits, changes = tabulate(list(fan_out(examine, records(), plant, how, jobs=jobs)))
    patterns = learn_patterns(cycles, fits, changes, plant, how)
    judged = judge(cycles, fits, changes, plant, how, patterns, readings.attrs.get("unit", ""))
    return Detected(_noted(judged.verdicts, notes + judged.notes), judged.events)


def evaluate(
    verdicts: pd.DataFrame,
    key: pd.DataFrame | PathLike,
    *,
    start: datetime | str | None = None,
    end: datetime | str | None = None,
    dayfirst: bool | None = None,
) -> dict[str, Any]:
    """One method's entry of ``evaluation.json``, for the cycles that begin in that period.

    ``key_problems`` lists the rows of the key that could not be used.
    """
    if isinstance(key, pd.DataFrame):
        entries = key_from_frame(key, dayfirst)
    else:
        entries = read_key(Path(key), dayfirst)
    start, end = (None if moment is None else pd.Timestamp(moment) for moment in (start, end))
    scored = confusion.evaluate(entries, verdicts, {"": verdicts}, start=start, end=end)
    return scored.as_json()[""] | {"key_problems": [p._asdict() for p in scored.problems]}


def _settings(given: Mapping[str, Any], *stages: Any) -> list[Any]:
    own = [{field.name for field in fields(stage)} for stage in stages]
    if unknown := set(given).difference(*own):
        raise TypeError(f"There is no setting {min(unknown)!r} for this function.")
    return [
        stage(**{name: given[name] for name in names & given.keys()})
        for stage, names in zip(stages, own, strict=True)
    ]


def _by_filter(readings: pd.DataFrame, settings: ReadSettings) -> dict[str, pd.DataFrame]:
    if not {"filter", "time", "clock", "headloss"} <= set(readings.columns):
        return tidy(readings, settings)
    # Already tidy, but the caller may have sorted it, joined tables or blanked readings since.
    return {
        str(name): rows.dropna(subset=["time", "headloss"])
        .drop_duplicates("time", keep="last")
        .sort_values("time", ignore_index=True)
        .dropna(axis="columns", how="all")
        for name, rows in readings.dropna(subset="headloss").groupby("filter", sort=False)
    }


def _separate(
    filters: Mapping[str, pd.DataFrame], settings: CycleSettings
) -> tuple[pd.DataFrame, Plant, list[Note]]:
    if not filters:
        raise ValueError("The table holds no readings.")
    profiles = {name: learn(readings, settings) for name, readings in filters.items()}
    splits = [split(name, readings, profiles[name]) for name, readings in filters.items()]
    cycles = pd.concat([table for table, _ in splits], ignore_index=True)
    plant = infer_plant(cycles, list(profiles.values()), settings)
    return classify(cycles, plant), plant, [note for _, notes in splits for note in notes]


def _noted(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    table.attrs["notes"] = [note.text for note in notes]
    return table
