"""What is worth telling an engineer: a poor wash, an ailing filter, turbidity over a limit."""

from collections.abc import Iterator, Mapping
from typing import TypedDict

import numpy as np
import pandas as pd

from hybridcli.health.groups import DAY, micros
from hybridcli.health.settings import HealthSettings
from hybridcli.health.trend import Trend
from hybridcli.health.wording import CHECKS, condition, stamp

_CURRENT = 7 * DAY
# Turbidity that hovers at a limit crosses it again and again, and that is one finding.
_ONE_EPISODE = DAY // 2


class Finding(TypedDict):
    """Findings of one kind and filter are the same one if their spans of time overlap."""

    kind: str
    filter: str
    time: str
    until: str
    cycle_id: str
    text: str
    check: str
    current: bool
    """Still so, or in the archive's last week."""


_Found = tuple[str, str, int, int, str, str]


def findings(
    cycles: pd.DataFrame,
    trends: Mapping[str, Trend],
    exceedances: pd.DataFrame,
    settings: HealthSettings,
    now: int,
) -> list[Finding]:
    """All of them, the oldest first."""
    found = [*_poor_washes(cycles), *_ailing(trends), *_turbid(exceedances, settings)]
    return [
        Finding(
            kind=kind,
            filter=name,
            time=stamp(time),
            until=stamp(until),
            cycle_id=cycle_id,
            text=text,
            check=CHECKS[kind],
            current=until >= now - _CURRENT,
        )
        for kind, name, time, until, cycle_id, text in sorted(found, key=lambda one: one[2])
    ]


def _poor_washes(cycles: pd.DataFrame) -> Iterator[_Found]:
    poor = cycles["poor_wash"].to_numpy(bool, na_value=False)
    rows = cycles.loc[poor, ["filter", "start", "end", "cycle_id", "excess"]]
    columns = rows["filter"], micros(rows["start"]).tolist(), micros(rows["end"]).tolist()
    for name, start, end, cycle_id, excess in zip(
        *columns, rows["cycle_id"], rows["excess"], strict=True
    ):
        text = f"The backwash left the clean-bed headloss {excess:.0%} above its usual level."
        yield "poor_wash", name, start, end, cycle_id, text


def _ailing(trends: Mapping[str, Trend]) -> Iterator[_Found]:
    for name, trend in trends.items():
        if trend.since is not None:
            latest = int(trend.levels.time[-1])
            yield trend.direction, name, trend.since, latest, "", condition(trend)


def _turbid(exceedances: pd.DataFrame, settings: HealthSettings) -> Iterator[_Found]:
    """One for each episode, under the highest limit that it broke."""
    low, high = sorted((settings.turbidity_limit, settings.turbidity_high_limit))
    ordered = exceedances.sort_values(["filter", "time"], kind="stable")
    name, time, until = (
        ordered["filter"].to_numpy(),
        micros(ordered["time"]),
        micros(ordered["until"]),
    )
    limit, peak, cycle_id = (ordered[column].to_numpy() for column in ("limit", "peak", "cycle_id"))
    reached = pd.Series(until).groupby(name).cummax().to_numpy()
    opens = np.flatnonzero((name[1:] != name[:-1]) | (time[1:] - reached[:-1] > _ONE_EPISODE)) + 1
    for rows in np.split(np.arange(len(name)), opens) if len(name) else ():
        first, worst = rows[0], limit[rows].max()
        times = np.count_nonzero(limit[rows] == worst)
        text = (
            f"Turbidity was above {worst:g} NTU in consecutive 15-minute readings"
            f"{f', {times} times' if times > 1 else ''}, and reached {peak[rows].max():.2f} NTU."
        )
        kind = "high_turbidity" if worst == high > low else "turbidity"
        yield kind, name[first], int(time[first]), int(until[rows].max()), cycle_id[first], text
