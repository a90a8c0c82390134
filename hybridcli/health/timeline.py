"""A filter's readings laid along the time that it spent filtering, with the stops cut out."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints
from hybridcli.cycles.service import in_service
from hybridcli.health.groups import micros

_NEARBY = np.linspace(-0.01, 0.01, 5)


@dataclass(frozen=True)
class Timeline:
    """One value for each reading in service, but for ``begins`` and ``lasts``: one per cycle."""

    rows: Ints
    time: Ints
    cycle: Ints
    spell: Ints
    """Numbers the stretches of filtering that no stop or backwash breaks."""
    served: Ints
    begins: Ints
    lasts: Ints

    @property
    def age(self) -> Ints:
        """Time in service since the cycle began."""
        return self.served - self.begins[self.cycle]

    def sample(self, values: Floats, shares: Floats) -> Floats:
        """A column of the readings at these shares of each cycle's time in service.

        Even shares weigh a historian that logs on change like one that logs by the clock.
        """
        values = values[self.rows]
        known = np.isfinite(values)
        if not known.any():
            return np.full((len(self.begins), *shares.shape), np.nan)
        served, cycles = self.served[known], np.arange(len(self.begins))
        first, stop = np.searchsorted(self.cycle[known], [cycles, cycles + 1])
        at = np.rint(np.outer(self.lasts, shares)) + self.begins[:, None]
        low, high = served[np.minimum(first, len(served) - 1)], served[stop - 1]
        found = np.interp(np.clip(at, low[:, None], high[:, None]), served, values[known])
        slack = 0.1 * self.lasts[:, None]
        seen = (at >= low[:, None] - slack) & (at <= high[:, None] + slack)
        return np.where(seen & (stop > first)[:, None], found, np.nan).reshape(-1, *shares.shape)

    def levels(self, values: Floats, shares: Floats) -> Floats:
        """Like :meth:`sample`, but each a median of the readings nearby."""
        nearby = np.clip(shares, _NEARBY[-1], 1 - _NEARBY[-1])[:, None] + _NEARBY
        return np.median(self.sample(values, nearby), axis=2)

    def mean(self, values: Floats) -> Floats:
        """Each cycle's mean over its time in service, or NaN if under half of that is known."""
        values = values[self.rows]
        middle = (values[:-1] + values[1:]) / 2
        known = np.isfinite(middle) & (np.diff(self.spell) == 0)
        cycle, lasted = self.cycle[1:][known], np.diff(self.served)[known]
        seen = np.bincount(cycle, lasted, len(self.begins))
        total = np.bincount(cycle, lasted * middle[known], len(self.begins))
        return total / np.where(seen > self.lasts / 2, seen, np.nan)

    def place_of(self, time: Ints) -> Ints:
        """For each moment, the latest reading of the spell that it falls in, or -1 if none."""
        if not len(self.time):
            return np.full(len(time), -1)
        place = np.searchsorted(self.time, time, "right") - 1
        goes_on = np.append(np.diff(self.spell) == 0, False)
        return np.where((place >= 0) & (goes_on[place] | (self.time[place] == time)), place, -1)

    def stops(self) -> list[Ints]:
        """For each cycle, when each stop began and ended, as time since the cycle's start."""
        before = np.flatnonzero((np.diff(self.spell) > 0) & (np.diff(self.cycle) == 0))
        places = np.column_stack([before, before + 1]).ravel()
        cycle = self.cycle[places]
        since = self.time[places] - self.time[np.searchsorted(self.cycle, cycle)]
        edges = np.searchsorted(cycle, np.arange(len(self.begins) + 1)).tolist()
        return [since[a:b] for a, b in pairwise(edges)]


def timeline(readings: pd.DataFrame, cycles: pd.DataFrame) -> Timeline:
    """The timeline of one filter's ``readings``, whose rows its ``cycles`` refer to."""
    rows = np.flatnonzero(in_service(len(readings), cycles))
    time = micros(readings["time"])[rows]
    first = np.searchsorted(rows, cycles["first"].to_numpy(np.int64))
    cycle = np.repeat(np.arange(len(cycles)), np.diff(first, append=len(rows)))
    opens = (np.diff(rows, prepend=-2) > 1) | (np.diff(cycle, prepend=-1) > 0)
    served = np.cumsum(np.where(opens, 1, np.diff(time, prepend=0)))
    begins, ends = served[first], served[np.append(first, len(rows))[1:] - 1]
    return Timeline(rows, time, cycle, np.cumsum(opens), served, begins, ends - begins)
