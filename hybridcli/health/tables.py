"""The tables that a plant's condition is published and drawn from."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hybridcli.health.forecast import Forecast
from hybridcli.health.groups import micros, moments
from hybridcli.health.series import Levels
from hybridcli.health.settings import HealthSettings
from hybridcli.health.trend import Trend
from hybridcli.health.wording import condition

_LATEST = 10  # cycles
_TEXT = ["filter", "measure", "clean_bed_trend", "next_ended_by", "condition"]
_TIMES = ["last_reading", "trend_since", "last_step", "last_poor_wash", "running_since"]
_TIMES += ["next_backwash", "next_backwash_low", "next_backwash_high"]
FILTER_COLUMNS = [
    *("filter", "condition", "clean_bed_trend", "clean_bed_normalised", "clean_bed_change"),
    *("trend_since", "last_step", "last_step_change", "measure", "cycles", "poor_washes"),
    *("last_poor_wash", "service_hours", "ufrv", "turbidity_95", "exceedances", "last_reading"),
    *("running_since", "next_backwash", "next_backwash_low", "next_backwash_high", "next_ended_by"),
]


def filters_table(
    cycles: pd.DataFrame,
    trends: Mapping[str, Trend],
    forecasts: Mapping[str, Forecast],
    exceedances: pd.DataFrame,
    last_readings: Mapping[str, int],
) -> pd.DataFrame:
    """The rows of ``filters.csv``."""
    rows = {
        name: {
            "filter": name,
            "last_reading": last,
            "condition": condition(trends.get(name)),
            **(_trend_cells(trends[name]) if name in trends else {}),
            **(_forecast_cells(forecasts[name]) if name in forecasts else {}),
        }
        for name, last in last_readings.items()
    }
    table = pd.DataFrame(list(rows.values()), list(rows), FILTER_COLUMNS)
    for name in _TIMES:
        table[name] = moments(table[name].to_numpy(float))

    cycles = cycles[
        ["filter", "status", "start", "poor_wash", "service_hours", "ufrv", "turbidity_95"]
    ]
    whole = cycles[~cycles["status"].isin(["partial", "running"])].groupby("filter")
    poor = cycles[cycles["poor_wash"].fillna(False)].groupby("filter")["start"]
    usual = ["service_hours", "ufrv", "turbidity_95"]
    table[usual] = whole.tail(_LATEST).groupby("filter")[usual].median()
    table["last_poor_wash"] = poor.max()
    table["running_since"] = cycles[cycles["status"] == "running"].groupby("filter")["start"].max()
    lowest = exceedances[exceedances["limit"] == exceedances["limit"].min()].groupby("filter")
    counts = {"cycles": whole, "poor_washes": poor, "exceedances": lowest}
    for name, groups in counts.items():
        table[name] = groups.size().reindex(table.index, fill_value=0).astype("Int64")
    # No count at all where there was nothing to count from.
    table["poor_washes"] = table["poor_washes"].where(
        cycles.groupby("filter")["poor_wash"].count() > 0
    )
    table[_TEXT] = table[_TEXT].astype(object).fillna("").astype(str)
    return table.reset_index(drop=True)


def _trend_cells(trend: Trend) -> dict[str, object]:
    stepped = len(trend.steps) > 0
    return {
        "measure": trend.levels.measure,
        "clean_bed_normalised": np.exp(trend.smooth[-1]),
        "clean_bed_trend": trend.direction,
        "clean_bed_change": trend.change,
        "trend_since": trend.since,
        "last_step": trend.levels.time[trend.steps[-1]] if stepped else None,
        "last_step_change": np.expm1(trend.step_sizes[-1]) if stepped else np.nan,
    }


def _forecast_cells(forecast: Forecast) -> dict[str, object]:
    second = 1_000_000
    return {
        "next_backwash": forecast.middle // second * second,
        "next_backwash_low": forecast.low // second * second,
        "next_backwash_high": forecast.high // second * second,
        "next_ended_by": forecast.cause,
    }


def clean_bed_table(fleet: Mapping[str, Levels], trends: Mapping[str, Trend]) -> pd.DataFrame:
    """Each level, with the smooth curve and the level expected of a healthy filter."""

    def curve(levels: Levels, name: str) -> np.ndarray:
        if (trend := trends.get(levels.filter)) is None:
            return np.full(len(levels.time), np.nan)
        return np.interp(levels.time, trend.levels.time, getattr(trend, name))

    def joined(parts: list[np.ndarray], kind: type) -> np.ndarray:
        return np.concatenate([np.empty(0, kind), *parts])

    every = list(fleet.values())
    return pd.DataFrame(
        {
            "filter": pd.Series(np.repeat(list(fleet), [len(f.time) for f in every]), dtype=str),
            "time": moments(joined([f.time for f in every], np.int64)),
            "cycle_id": pd.Series(joined([f.cycle_id for f in every], object), dtype=str),
            "level": np.exp(joined([f.log for f in every], float)),
            "smooth": np.exp(joined([curve(f, "smooth") for f in every], float)),
            "expected": np.exp(joined([curve(f, "expected") for f in every], float)),
            "poor_wash": joined([f.poor_wash for f in every], bool),
        }
    )


def steps_table(trends: Mapping[str, Trend]) -> pd.DataFrame:
    rows = [
        (name, trend.levels.time[step], np.expm1(size))
        for name, trend in trends.items()
        for step, size in zip(trend.steps, trend.step_sizes, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["filter", "time", "change"])
    return table.astype({"filter": str, "time": "datetime64[us]", "change": float})


def with_cycle_ids(exceedances: pd.DataFrame, cycles: pd.DataFrame) -> pd.DataFrame:
    """Each exceedance with the cycle that it fell in, or ""."""
    ids, time = np.full(len(exceedances), "", object), micros(exceedances["time"])
    start, end, own = (
        micros(cycles["start"]),
        micros(cycles["end"]),
        cycles.groupby("filter").indices,
    )
    for name, rows in exceedances.groupby("filter").indices.items():
        if name in own:
            mine, rows = np.asarray(own[name]), np.asarray(rows)
            found = mine[np.searchsorted(start[mine], time[rows], "right") - 1]
            within = (start[found] <= time[rows]) & (time[rows] <= end[found])
            ids[rows[within]] = cycles["cycle_id"].iloc[found[within]]
    return exceedances.assign(cycle_id=pd.Series(ids, exceedances.index, str))


def turbidity_table(
    months: pd.DataFrame, exceedances: pd.DataFrame, settings: HealthSettings
) -> pd.DataFrame:
    """The rows of ``turbidity.csv``."""
    month = np.datetime_as_string(months["time"].to_numpy(), "M")
    row_of = {key: row for row, key in enumerate(zip(months["filter"], month, strict=True))}
    stamps = np.datetime_as_string(exceedances["time"].to_numpy(), "m").tolist()
    table = months.rename(columns={"time": "month"}).assign(
        month=pd.Series(month, months.index, str)
    )
    limits = {"limit": settings.turbidity_limit, "high_limit": settings.turbidity_high_limit}
    for label, limit in limits.items():
        times: list[list[str]] = [[] for _ in month]
        for name, at, over in zip(exceedances["filter"], stamps, exceedances["limit"], strict=True):
            if over == limit:
                times[row_of[name, at[:7]]].append(at)
        table[f"over_{label}"] = np.array([len(some) for some in times], np.int64)
        table[f"over_{label}_at"] = pd.Series(map(" ".join, times), months.index, str)
    return table
