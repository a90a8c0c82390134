"""When in the week the plant's filters run, to turn hours of service into a time on the clock."""

from itertools import chain

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints
from hybridcli.health.groups import DAY, HOUR, MINUTE, micros

_SLOT = 15 * MINUTE
_WEEK = 7 * DAY // _SLOT
# Recent enough to follow a change of working hours.
_RECALLED = 3 * _WEEK
# A weekday keeps to the daily pattern unless, several times over, it has done the opposite.
_DIFFERENT, _SEEN = 0.6, 2


def weekly_duty(cycles: pd.DataFrame, now: int) -> Floats:
    """For each quarter of an hour in the week, the share of it that a cycle spends filtering."""
    first = now // _SLOT + 1 - _RECALLED
    cycles = cycles[micros(cycles["end"]) > first * _SLOT]
    start = micros(cycles["start"])
    stops = np.fromiter(chain.from_iterable(cycles["stops"]), np.int64)
    stops += np.repeat(start, cycles["stops"].map(len).to_numpy(np.int64))
    edges = (first + np.arange(_RECALLED + 1)) * _SLOT
    under_way, stopped = (
        np.roll(_spent(starts, ends, edges).reshape(-1, _WEEK).sum(axis=0), first)
        for starts, ends in ((start, micros(cycles["end"])), (stops[::2], stops[1::2]))
    )

    def share(part: Floats, whole: Floats) -> Floats:
        return np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0)

    daily = np.tile(share(*(x.reshape(7, -1).sum(axis=0) for x in (stopped, under_way))), 7)
    weekly = share(stopped, under_way)
    differs = (np.abs(weekly - daily) > _DIFFERENT) & (under_way >= _SEEN * _SLOT)
    return 1 - np.where(differs.any() & (under_way > 0), weekly, daily).clip(0, 1)


def after_serving(hours: Floats, now: int, duty: Floats) -> Floats:
    """The moments at which a filter will have served these ``hours`` more."""
    served = np.append(0, np.cumsum(np.maximum(duty, 1e-6))) * _SLOT
    edges = np.arange(_WEEK + 1) * _SLOT
    weeks, rest = np.divmod(np.interp(now % edges[-1], edges, served) + hours * HOUR, served[-1])
    return (now // edges[-1] + weeks) * edges[-1] + np.interp(rest, served, edges)


def _spent(starts: Ints, ends: Ints, edges: Ints) -> Floats:
    """How much of these spans lies between each two ``edges``."""

    def since(moments: Ints) -> Floats:
        ordered = np.sort(moments - edges[0]).astype(float)
        passed = np.searchsorted(ordered, edges - edges[0])
        return passed * (edges - edges[0]) - np.append(0, np.cumsum(ordered))[passed]

    return np.diff(since(starts) - since(ends))
