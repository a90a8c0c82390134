"""A table of readings as cycles, verdicts and events."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from hybridcli.api.arguments import by_filter, noted, stage_settings
from hybridcli.archive.settings import ReadSettings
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
from hybridcli.notes import Note


class Detected(NamedTuple):
    verdicts: pd.DataFrame
    events: pd.DataFrame


def separate(readings: pd.DataFrame, **settings: Any) -> pd.DataFrame:
    """The rows of ``cycles.csv``, from :func:`read_archive`'s table or any wide or long one."""
    read, pins = stage_settings(settings, ReadSettings, CycleSettings)
    cycles, _, notes = _separate(by_filter(readings, read), pins)
    return noted(cycles.drop(columns=["first", "last"]), notes)


def detect(
    readings: pd.DataFrame, method: str = "auto", *, jobs: int | None = None, **settings: Any
) -> Detected:
    """The rows of ``verdicts.csv`` and ``events.csv``, for the cycles of :func:`separate`."""
    stages = ReadSettings, CycleSettings, DetectSettings
    read, pins, how = stage_settings(settings | {"method": method}, *stages)
    filters = by_filter(readings, read)
    cycles, plant, notes = _separate(filters, pins)

    def records() -> Iterator[Cycle]:
        for name, rows in cycles.groupby("filter", sort=False):
            yield from cut(filters[str(name)], rows)

    fits, changes = tabulate(list(fan_out(examine, records(), plant, how, jobs=jobs)))
    patterns = learn_patterns(cycles, fits, changes, plant, how)
    judged = judge(cycles, fits, changes, plant, how, patterns, readings.attrs.get("unit", ""))
    return Detected(noted(judged.verdicts, notes + judged.notes), judged.events)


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
