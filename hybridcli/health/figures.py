"""The columns that ``cycles.csv`` gains: each cycle's volume, clean bed, ending and turbidity."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.archive.language.units import FLOW_UNITS, FLUX_UNITS
from hybridcli.arrays import Mask
from hybridcli.health.blocks import FEWEST_READINGS, too_coarse
from hybridcli.health.endings import ended_by
from hybridcli.health.measure import Measured
from hybridcli.health.settings import HealthSettings
from hybridcli.health.washes import dirtiness

FIGURES = ["volume", "ufrv", "clean_bed_normalised", "ended_by", "poor_wash"]
FIGURES += ["turbidity_95", "turbidity_max", "ripening_peak", "ripening_minutes"]

# Until a running cycle is this far into the usual length, its start cannot be told from its ramp.
_UNDER_WAY = 0.1


class Units(NamedTuple):
    """Of ``volume`` and ``ufrv``, and the size of each in cubic metres and metres."""

    volume: str
    ufrv: str
    cubic_metres: float
    metres: float


_METRIC = Units("m3", "m", 1.0, 1.0)
_GALLON = 60 * FLOW_UNITS["gpm"]
_US = Units("gal", "gal/ft2", _GALLON, _GALLON / 0.3048**2)


def units_for(flow_unit: str) -> Units:
    return _US if flow_unit in ("MGD", "gpm", "cfs", "gfd", "gpm/ft2") else _METRIC


def with_figures(
    cycles: pd.DataFrame,
    measured: Measured,
    flow_unit: str,
    areas: Mapping[str, float],
    settings: HealthSettings,
) -> pd.DataFrame:
    """A copy of ``cycles`` with the ``FIGURES``, each empty where the archive cannot tell.

    Args:
        cycles: Every filter's cycles, classified, each filter's in order.
        measured: What ``measure`` gave for them.
        flow_unit: The archive's unit of flow or flux. With none there is no volume.
        areas: In m2, for the filters whose area is not ``settings.filter_area``.
        settings: The area, and the turbidity goal.
    """
    table = with_measures(cycles.drop(columns=FIGURES, errors="ignore"), measured)
    table["clean_bed_normalised"] = table["clean_bed_normalised"].where(_start_seen(table))
    poor = dirtiness(table).poor
    table["poor_wash"] = pd.arrays.BooleanArray(poor == 1, np.isnan(poor))
    table["ended_by"] = ended_by(table, settings.turbidity_goal)

    area = table["filter"].map(dict(areas)).astype(float).fillna(settings.area)
    passed, units = table["mean_flow"] * table["service_hours"] * 3600, units_for(flow_unit)
    if flow_unit in FLUX_UNITS:
        depth = passed * FLUX_UNITS[flow_unit]
        volume = depth * area
    else:
        volume = passed * FLOW_UNITS.get(flow_unit, np.nan)
        depth = volume / area
    table["volume"], table["ufrv"] = volume / units.cubic_metres, depth / units.metres
    return cycles.assign(**{name: table[name] for name in FIGURES})


def with_measures(cycles: pd.DataFrame, measured: Measured) -> pd.DataFrame:
    """``cycles`` with each measured column that it lacks."""
    table = measured["cycles"]
    more = table[table.columns.difference(cycles.columns)]
    if not table["cycle_id"].array.equals(cycles["cycle_id"].array):
        more = more.set_axis(table["cycle_id"]).reindex(cycles["cycle_id"])
    return pd.concat([cycles, more.set_axis(cycles.index)], axis=1)


def _start_seen(cycles: pd.DataFrame) -> Mask:
    """Whether a cycle's first readings are surely those of a bed that was just washed."""
    by_filter = cycles.groupby("filter", sort=False)
    place, hours = by_filter.cumcount(), cycles["service_hours"]
    after_outage = (cycles["status"].shift() == "partial") & (place > 1)
    early = hours < _UNDER_WAY * by_filter["service_hours"].transform("median")
    doubtful = (cycles["status"] == "running") & ((place == 0) | after_outage | early)
    hidden = doubtful | (cycles["status"] == "partial") | (cycles["readings"] < FEWEST_READINGS)
    return ~(hidden.to_numpy() | too_coarse(cycles))
