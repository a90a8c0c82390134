"""The small tables that are taken from each filter's readings, for its condition and its page."""

from collections.abc import Mapping, Sequence

import pandas as pd

from hybridcli.health.measure import join, measure
from hybridcli.health.settings import HealthSettings
from hybridcli.pipeline.job import Job
from hybridcli.pipeline.period import JudgedPeriod
from hybridcli.pipeline.stored import in_order
from hybridcli.report.overlay import LATEST_CYCLES, recent_curves

Tables = dict[str, pd.DataFrame]


def measure_filters(
    job: Job, names: Sequence[str], judged: JudgedPeriod, settings: HealthSettings
) -> tuple[Tables, pd.DataFrame]:
    """The measurements of the period, and the outlines of its latest cycles."""

    def measure_one(name: str) -> tuple[Tables, pd.DataFrame]:
        readings, cycles = judged.readings(name), judged.cycles(name)
        turbidity = judged.period.turbidity(name)
        exact = cycles if judged.since is None else cycles[cycles["start"] >= judged.since]
        tables = measure(name, readings, turbidity, cycles, judged.operation, settings)
        return tables, recent_curves(readings, exact)

    measured = job.each_filter("Measuring cycles", measure_one, names).values()
    tables, curves = zip(*measured, strict=True)
    return join(list(tables)), _stacked(curves)


def extend_measurements(
    old: Mapping[str, pd.DataFrame], new: Tables, judged: JudgedPeriod, names: Sequence[str]
) -> Tables:
    """The ``old`` rows from before the period and the ``new`` from within, filter by filter."""
    parts = {
        key: [old[key][old[key]["time"] < judged.since], table[table["time"] >= judged.since]]
        for key, table in new.items()
    }
    return {key: in_order(_stacked(both), "filter", names) for key, both in parts.items()}


def extend_curves(old: pd.DataFrame, new: pd.DataFrame, cycles: pd.DataFrame) -> pd.DataFrame:
    latest = cycles.groupby("filter", sort=False)["cycle_id"].tail(LATEST_CYCLES)
    curves = _stacked([old, new]).drop_duplicates("cycle_id", keep="last")
    return in_order(curves, "cycle_id", latest)


def _stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """An empty table has no say in the types of the columns."""
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
