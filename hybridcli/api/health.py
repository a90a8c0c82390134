"""A table of readings as cycles with their figures, and as each filter's condition."""

from typing import Any, NamedTuple

import pandas as pd

from hybridcli.api.arguments import noted, stage_settings
from hybridcli.api.cycles import prepared, turbidity_by_filter
from hybridcli.archive.language.units import square_metres
from hybridcli.archive.settings import ReadSettings
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.table import INTERNAL
from hybridcli.health import assess as assessing
from hybridcli.health.figures import units_for, with_figures
from hybridcli.health.findings import Finding
from hybridcli.health.measure import Measured, join, measure
from hybridcli.health.settings import HealthSettings
from hybridcli.hydraulics.settings import HydraulicSettings


class Assessed(NamedTuple):
    cycles: pd.DataFrame
    filters: pd.DataFrame
    turbidity: pd.DataFrame
    findings: pd.DataFrame
    clean_bed: pd.DataFrame


class _Figured(NamedTuple):
    cycles: pd.DataFrame
    measured: Measured
    last_readings: dict[str, pd.Timestamp]
    settings: HealthSettings


def separate(
    readings: pd.DataFrame, *, turbidity: pd.DataFrame | None = None, **settings: Any
) -> pd.DataFrame:
    """The rows of ``cycles.csv``.

    Args:
        readings: The table from :func:`read_archive`, or any wide or long one.
        turbidity: The table from :func:`read_turbidity`, unless ``readings`` holds turbidity.
        settings: The config file's keys, such as ``reference_flow`` or ``filter_area``.
    """
    return _figured(readings, turbidity, settings).cycles.drop(columns=list(INTERNAL))


def assess(
    readings: pd.DataFrame, *, turbidity: pd.DataFrame | None = None, **settings: Any
) -> Assessed:
    """Each filter's condition over the months, its turbidity and its next backwash.

    Args:
        readings: The table from :func:`read_archive`, or any wide or long one.
        turbidity: The table from :func:`read_turbidity`, unless ``readings`` holds turbidity.
        settings: The config file's keys, such as ``filter_area`` or ``turbidity_goal``.

    Returns:
        The rows of ``cycles.csv``, ``filters.csv`` and ``turbidity.csv``; the ``findings`` that
        the command would alert on; and the ``clean_bed`` series that each trend was found in.
        ``filters.attrs["notes"]`` tells of backwashes that fall due together.
    """
    figured = _figured(readings, turbidity, settings)
    found = assessing.assess(*figured)
    found.filters.attrs["notes"] = [one["text"] for one in found.due_together] + found.notes
    findings = pd.DataFrame(found.findings, columns=list(Finding.__annotations__))
    return Assessed(
        figured.cycles.drop(columns=list(INTERNAL)),
        found.filters,
        found.turbidity,
        findings.astype({"time": "datetime64[us]", "until": "datetime64[us]", "current": bool}),
        found.clean_bed,
    )


def _figured(
    readings: pd.DataFrame, turbidity: pd.DataFrame | None, settings: dict[str, Any]
) -> _Figured:
    stages = ReadSettings, CycleSettings, HydraulicSettings, HealthSettings
    read, pins, hydraulics, health = stage_settings(settings, *stages)
    filters, cycles, _, operation, notes = prepared(readings, read, pins, hydraulics)
    water, own = turbidity_by_filter(filters, turbidity), dict(iter(cycles.groupby("filter")))
    measured = join(
        measure(name, table, water.get(name), own.get(name, cycles[:0]), operation, health)
        for name, table in filters.items()
    )
    flow_unit = (next(iter(filters.values())).attrs | readings.attrs).get("flow_unit", "")
    areas = {name: square_metres(area) for name, area in read.per_filter("filter_area").items()}
    cycles = with_figures(cycles, measured, flow_unit, areas, health)
    units = units_for(flow_unit)
    cycles.attrs |= {"volume_unit": units.volume, "ufrv_unit": units.ufrv}
    last_readings = {name: table["clock"].iloc[-1] for name, table in filters.items() if len(table)}
    return _Figured(noted(cycles, notes), measured, last_readings, health)
