"""A table of readings as cycles, verdicts and events."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from hybridcli.api.arguments import by_filter, noted, stage_settings
from hybridcli.archive.frames import FilterTables
from hybridcli.archive.settings import ReadSettings
from hybridcli.cycles.plant import Plant, classify, infer_plant
from hybridcli.cycles.profile import learn
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.split import split
from hybridcli.detection.cutting import cut
from hybridcli.detection.examine import examine_all
from hybridcli.detection.fanout import fan_out
from hybridcli.detection.findings import tabulate
from hybridcli.detection.patterns import learn_patterns
from hybridcli.detection.records import Cycle
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.verdicts import judge
from hybridcli.diagnosis.likeness import diagnose
from hybridcli.diagnosis.turbidity import with_turbidity_ratios
from hybridcli.hydraulics.fleet import gather_fleet
from hybridcli.hydraulics.learning import learn_operation
from hybridcli.hydraulics.normalising import normalise
from hybridcli.hydraulics.operation import Operation
from hybridcli.hydraulics.settings import HydraulicSettings
from hybridcli.notes import Note

_TURBIDITY = ["time", "clock", "turbidity"]


class Detected(NamedTuple):
    verdicts: pd.DataFrame
    events: pd.DataFrame


class Prepared(NamedTuple):
    """What every later stage starts from."""

    filters: FilterTables
    """Each filter's readings, with the columns that ``normalise`` adds."""
    cycles: pd.DataFrame
    plant: Plant
    operation: Operation
    notes: list[Note]


def detect(
    readings: pd.DataFrame,
    method: str = "auto",
    *,
    jobs: int | None = None,
    turbidity: pd.DataFrame | None = None,
    **settings: Any,
) -> Detected:
    """The rows of ``verdicts.csv`` and ``events.csv``, for the cycles of :func:`separate`.

    Args:
        readings: The table from :func:`read_archive`, or any wide or long one.
        method: The detector.
        jobs: How many cores to use. By default, all.
        turbidity: The table from :func:`read_turbidity`, which helps to fill ``looks_like``.
        settings: The config file's other keys, such as ``threshold`` or ``normalise``.
    """
    stages = ReadSettings, CycleSettings, HydraulicSettings, DetectSettings
    read, pins, hydraulics, how = stage_settings(settings | {"method": method}, *stages)
    filters, cycles, plant, operation, notes = prepared(readings, read, pins, hydraulics)

    def records() -> Iterator[Cycle]:
        for name, rows in cycles.groupby("filter", sort=False):
            yield from cut(filters[str(name)], rows)

    fits, changes = tabulate(list(fan_out(examine_all, records(), plant, how, jobs=jobs)))
    patterns = learn_patterns(cycles, fits, changes, plant, how)
    changes = with_turbidity_ratios(changes, cycles, turbidity_by_filter(filters, turbidity).get)
    unit = readings.attrs.get("unit", "")
    judged = judge(cycles, fits, changes, plant, how, patterns, unit, operation)
    verdicts = noted(judged.verdicts, notes + judged.notes)
    verdicts.attrs["operation"] = operation.sentence(readings.attrs.get("flow_unit", ""))
    return Detected(verdicts, diagnose(judged.events, judged.evidence, len(filters)))


def prepared(
    readings: pd.DataFrame, read: ReadSettings, pins: CycleSettings, hydraulics: HydraulicSettings
) -> Prepared:
    """A user's table split into filters and cycles, with the flow taken out where that is due."""
    filters = by_filter(readings, read)
    cycles, plant, notes = _separate(filters, pins)
    operation = learn_operation(cycles, filters.__getitem__, hydraulics)
    fleet = gather_fleet(cycles, filters.__getitem__, operation)
    own = dict(iter(cycles.groupby("filter", sort=False)))
    for name, table in filters.items():
        filters[name] = normalise(name, table, own.get(name, cycles[:0]), operation, fleet)
    return Prepared(filters, cycles, plant, operation, notes)


def turbidity_by_filter(
    filters: FilterTables, turbidity: pd.DataFrame | None
) -> dict[str, pd.DataFrame]:
    """Each filter's turbidity: from the ``turbidity`` table, or else from its own readings."""
    tables = filters.turbidity | {name: own for name, own in filters.items() if "turbidity" in own}
    if turbidity is not None:
        if missing := {"filter", *_TURBIDITY}.difference(turbidity.columns):
            raise ValueError(
                f"The turbidity table has no column {min(missing)!r}. Use read_turbidity's table."
            )
        tables |= {str(name): table for name, table in turbidity.groupby("filter", sort=False)}
    return {
        name: table[_TURBIDITY].dropna().sort_values("time", ignore_index=True)
        for name, table in tables.items()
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
