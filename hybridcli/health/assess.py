"""All filters' cycles and measured tables -> their condition, turbidity and next backwashes."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from hybridcli.health import tables
from hybridcli.health.crowding import DueTogether, due_together
from hybridcli.health.figures import with_measures
from hybridcli.health.findings import Finding, findings
from hybridcli.health.forecast import forecasts
from hybridcli.health.groups import HOUR
from hybridcli.health.measure import Measured
from hybridcli.health.series import levels_by_filter
from hybridcli.health.settings import HealthSettings
from hybridcli.health.trend import trends
from hybridcli.health.washes import dirtiness
from hybridcli.health.wording import missing

ASSESSED_TABLES = ("filters", "turbidity", "exceedances", "days", "clean_bed", "steps")


@dataclass(frozen=True)
class Assessment:
    filters: pd.DataFrame
    turbidity: pd.DataFrame
    exceedances: pd.DataFrame
    days: pd.DataFrame
    """Each filter's turbidity by day."""
    clean_bed: pd.DataFrame
    steps: pd.DataFrame
    findings: list[Finding]
    due_together: list[DueTogether]
    notes: list[str]
    at_20c: bool
    """Whether the clean beds are corrected for temperature."""


def assess(
    cycles: pd.DataFrame,
    measured: Measured,
    last_readings: Mapping[str, datetime],
    settings: HealthSettings,
) -> Assessment:
    """The condition of a plant.

    Args:
        cycles: Every filter's cycles, from ``with_figures``.
        measured: What ``measure`` gave for them.
        last_readings: The clock time of each filter's last reading, for every filter to list.
        settings: The turbidity limits.
    """
    lasts = {
        name: int(np.datetime64(at, "us").astype(np.int64)) for name, at in last_readings.items()
    }
    now = max(lasts.values(), default=0)
    cycles = with_measures(cycles, measured)
    dirty = dirtiness(cycles)
    cycles["excess"], cycles["level"] = (
        dirty.excess,
        cycles["clean_bed_normalised"] / dirty.unlogged_flow,
    )
    fleet = levels_by_filter(cycles, measured["blocks"], now)
    found, due = trends(fleet), forecasts(cycles, lasts)
    exceedances = tables.with_cycle_ids(measured["exceedances"], cycles)
    filters = tables.filters_table(cycles, found, due, exceedances, lasts)
    filters["exceedances"] = filters["exceedances"].where(
        filters["filter"].isin(measured["months"]["filter"])
    )
    return Assessment(
        filters=filters,
        turbidity=tables.turbidity_table(measured["months"], exceedances, settings),
        exceedances=exceedances,
        days=measured["days"],
        clean_bed=tables.clean_bed_table(fleet, found),
        steps=tables.steps_table(found),
        findings=findings(cycles, found, exceedances, settings, now),
        due_together=due_together(due, cycles["hours"].median() * HOUR, now) if due else [],
        notes=missing(cycles, found.values(), len(measured["months"]) > 0),
        at_20c=any(levels.temperature_known for levels in fleet.values()),
    )
