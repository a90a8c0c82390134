"""When the plant's filters have run lately, to turn hours of service into a time on the clock."""

from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints
from hybridcli.health.groups import DAY, HOUR, MINUTE, micros

_SLOT = 15 * MINUTE
# Whole weeks, and few enough to follow a change of working hours.
_RECALLED = 21 * DAY
# A plant keeps a weekly pattern if its hours on one weekday are this far from the usual, each week.
_DIFFERENT = 0.25


class Duty(NamedTuple):
    """The recent weeks, which are replayed end to end as the weeks to come."""

    edges: Ints
    served: Floats
    """The time that a filter had spent in service by each edge."""
    repeat: int
    """A replay may be put off by any multiple of this: a day or a week."""

    def after_serving(self, hours: Floats, now: int) -> Floats:
        """When a filter will have served these ``hours`` more, each by another replay."""
        shifts = np.arange(len(hours)) % (_RECALLED // self.repeat) * self.repeat
        start = (now - self.edges[0] + shifts) % _RECALLED + self.edges[0]
        target = np.interp(start, self.edges, self.served) + hours * HOUR
        replays, rest = np.divmod(target, self.served[-1])
        return now + replays * _RECALLED + np.interp(rest, self.served, self.edges) - start


def recent_duty(cycles: pd.DataFrame, now: int) -> Duty:
    """From the ``start``, ``end`` and ``stops`` of the plant's cycles."""
    edges = now // _SLOT * _SLOT + np.arange(-_RECALLED, 1, _SLOT)
    cycles = cycles.loc[micros(cycles["end"]) > edges[0], ["start", "end", "stops"]]
    start, end = micros(cycles["start"]), micros(cycles["end"])
    stops = np.fromiter(chain.from_iterable(cycles["stops"]), np.int64)
    stops += np.repeat(start, cycles["stops"].map(len).to_numpy(np.int64))
    under_way, stopped = (
        _spent(*spans, edges).reshape(_RECALLED // DAY, -1)
        for spans in ((start, end), (stops[::2], stops[1::2]))
    )
    # A time with no cycle under way is taken to be like that time on the other days.
    usual = stopped.sum(axis=0) / np.maximum(under_way.sum(axis=0), 1)
    idle = np.where(under_way > _SLOT / 2, stopped / np.maximum(under_way, 1), usual)
    by_weekday = (idle.mean(axis=1) - np.median(idle.mean(axis=1))).reshape(-1, 7)
    weekly = (np.abs(np.median(by_weekday, axis=0)) > _DIFFERENT).any()
    served = np.append(0, np.cumsum(np.maximum(1 - idle.ravel(), 1e-6))) * _SLOT
    return Duty(edges, served, 7 * DAY if weekly else DAY)


def _spent(starts: Ints, ends: Ints, edges: Ints) -> Floats:
    """How much of these spans lies between each two ``edges``."""

    def since(moments: Ints) -> Floats:
        ordered = np.sort(moments - edges[0]).astype(float)
        passed = np.searchsorted(ordered, edges - edges[0])
        return passed * (edges - edges[0]) - np.append(0, np.cumsum(ordered))[passed]

    return np.diff(since(starts) - since(ends))
