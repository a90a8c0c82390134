"""What a plant logs and its usual sizes, which take no comparing of one filter with another."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints
from hybridcli.cycles.service import in_service
from hybridcli.hydraulics.filtering import LONGEST_BLANK, NO_FLOW, seconds_of
from hybridcli.hydraulics.fleet import Load
from hybridcli.hydraulics.operation import Operation, Source
from hybridcli.hydraulics.settings import HydraulicSettings

_WITNESSES = 9  # Enough that some are in service and a fault is outvoted; memory grows with them.
_TICKS = 300  # in a cycle
_SAMPLE = 2000
_LARGEST_OFFSET = 0.25  # of the clean bed: an idle reading further from 0 is not a zero error
_FEWEST = 5
_OFTEN = 0.25


class _Summary(NamedTuple):
    spacing: float
    flow: float
    total: float
    offset: float
    hold: float


def rounded(value: float) -> float:
    """To three digits, so that one more day seldom changes what was learned."""
    return float(f"{value:.3g}")


def survey(cycles: pd.DataFrame, load: Load, settings: HydraulicSettings) -> Operation:
    """All of an ``Operation`` but its control and its law."""
    groups = cycles.groupby("filter", sort=False)
    filters = pd.DataFrame.from_dict(
        {str(name): _summarise(load(str(name)), own) for name, own in groups},
        orient="index",
        columns=list(_Summary._fields),
    )
    whole = cycles[~cycles["status"].isin(["partial", "running"])]
    usual = (whole if len(whole) else cycles)[["service_hours", "clean_bed", "terminal"]].median()
    spacing, seconds = filters["spacing"].median(), 3600 * usual["service_hours"]
    tick = np.nanmax([spacing, seconds / _TICKS, 1e-6])
    terminal = max(usual["terminal"], usual["terminal"] - usual["clean_bed"]) or 1.0
    metered, has_total = filters["flow"].notna(), bool(filters["total"].notna().any())
    source: Source = "others" if len(filters) > 1 else "none"
    flow = None
    if metered.any():
        source, flow = "own", rounded(filters["flow"].median())
    elif has_total:
        source, flow = "total", rounded(filters["total"].median() / _usually_in_service(cycles))
    hold = filters["hold"].median()
    return Operation(
        hold=rounded(hold) if 1.5 * spacing < hold < LONGEST_BLANK * tick else 0.0,
        pauses=bool((cycles["pauses"].map(len) > 0).mean() > _OFTEN),
        source=source,
        reference_flow=flow and (settings.reference_flow or flow),
        usual_flow=flow or 1.0,
        all_metered=bool(metered.all()),
        has_total=has_total and not metered.all(),
        offsets={str(name): rounded(c) for name, c in filters["offset"].dropna().items()},
        terminal=rounded(abs(terminal)),
        tick=rounded(tick),
        growth=rounded(
            np.log(abs(terminal) / max(usual["clean_bed"], abs(terminal) / 10)) / max(seconds, tick)
        ),
        witnesses=_witnesses(cycles, metered),
        cycles=len(whole),
    )


def _summarise(readings: pd.DataFrame, cycles: pd.DataFrame) -> _Summary:
    serving = in_service(len(readings), cycles)
    rows = np.flatnonzero(serving)
    rows = rows[:: len(rows) // _SAMPLE + 1]
    seconds = seconds_of(readings)
    spacing = np.median(seconds[rows] - seconds[np.maximum(rows - 1, 0)])
    flow, total = (_usual(readings, column, rows) for column in ("flow", "total_flow"))
    idle = ~serving
    if flow > 0:
        idle &= np.abs(readings["flow"].to_numpy(float)) < NO_FLOW * flow
    zeros = readings["headloss"].to_numpy(float)[idle]
    offset = np.median(zeros) if len(zeros) >= _FEWEST else np.nan
    believable = abs(offset) < _LARGEST_OFFSET * cycles["clean_bed"].median()
    meter = "flow" if flow > 0 else "total_flow"
    hold = _hold(readings[meter].to_numpy(float), seconds) if meter in readings else np.nan
    return _Summary(float(spacing), flow, total, float(offset) if believable else np.nan, hold)


def _hold(flow: Floats, seconds: Floats) -> float:
    """The usual time from one new value of the flow to the next."""
    flow, seconds = flow[-5 * _SAMPLE :], seconds[-5 * _SAMPLE :]
    known = np.isfinite(flow)
    changes = seconds[known][1:][np.diff(flow[known]) != 0]
    return float(np.median(np.diff(changes))) if len(changes) > _FEWEST else np.nan


def _usual(readings: pd.DataFrame, column: str, rows: Ints) -> float:
    flows = readings[column].to_numpy(float)[rows] if column in readings else np.empty(0)
    flows = flows[flows > 0]
    return float(np.median(flows)) if len(flows) else np.nan


def _usually_in_service(cycles: pd.DataFrame) -> int:
    """How many filters are in a cycle at the middle of most."""
    starts, ends = (np.sort(cycles[end].to_numpy()) for end in ("start", "end"))
    middles = (cycles["start"] + (cycles["end"] - cycles["start"]) / 2).to_numpy()
    counts = np.searchsorted(starts, middles, "right") - np.searchsorted(ends, middles)
    return max(int(np.median(counts)), 1)


def _witnesses(cycles: pd.DataFrame, metered: pd.Series) -> list[str]:
    """Spread over the plant, among the filters that run the most and have their own meter."""
    hours = cycles.groupby("filter", sort=False)["service_hours"].sum()
    merit = (hours >= hours.median() / 2).astype(int) + metered.reindex(hours.index)
    names = sorted(merit.index[merit >= merit.nlargest(_WITNESSES).min()])
    places = np.linspace(0, len(names) - 1, min(len(names), _WITNESSES))
    return [str(names[round(place)]) for place in places]
