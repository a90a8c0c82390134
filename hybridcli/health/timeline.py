"""A filter's readings laid along the time that it spent filtering, with the stops cut out."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints
from hybridcli.cycles.service import in_service
from hybridcli.health.groups import medians, micros

_NEARBY = np.linspace(-0.01, 0.01, 5)


@dataclass(frozen=True)
class Timeline:
    """Its spells: the stretches of filtering that no stop or backwash breaks."""

    time: Ints
    """Of every reading."""
    first: Ints
    last: Ints
    """Each spell's first and last row."""
    cycle: Ints
    age: Ints
    """How long its cycle had been in service when each spell began."""
    lasts: Ints
    """Each cycle's time in service."""

    def moments(self, shares: Floats) -> Ints:
        """When each cycle had done these shares of its time in service."""
        begins = np.cumsum(self.lasts + 1) - self.lasts - 1
        served = np.rint(np.outer(self.lasts, shares)).astype(np.int64) + begins[:, None]
        opens = begins[self.cycle] + self.age
        spell = np.searchsorted(opens, served, "right") - 1
        return (self.time[self.first] - opens)[spell] + served

    def sample(self, values: Floats, shares: Floats) -> Floats:
        """A column of the readings at these shares of each cycle's time in service.

        Even shares weigh a historian that logs on change like one that logs by the clock.
        """
        at = self.moments(shares)
        return np.interp(at, self.time, values) if at.size else np.empty(at.shape)

    def levels(self, values: Floats, shares: Floats) -> Floats:
        """Like :meth:`sample`, but each a median of the readings nearby."""
        nearby = np.clip(shares, _NEARBY[-1], 1 - _NEARBY[-1])[:, None] + _NEARBY
        return medians(self.sample(values, nearby.ravel()).reshape(-1, *nearby.shape))

    def mean(self, values: Floats) -> Floats:
        """Each cycle's mean over its time in service, or NaN if under half of that is known."""
        middle = (values[:-1] + values[1:]) / 2
        known = np.isfinite(middle)
        lasted = np.diff(self.time) * known
        edges = np.column_stack([self.first, self.last]).ravel()
        seen, total = (
            np.bincount(
                self.cycle,
                np.add.reduceat(np.append(part, 0), edges)[::2] * (self.last > self.first),
                len(self.lasts),
            )
            for part in (lasted, lasted * np.where(known, middle, 0))
        )
        return total / np.where(seen > self.lasts / 2, seen, np.nan)

    def spell_of(self, time: Ints) -> Ints:
        """The spell that each of these ordered moments falls in, or -1."""
        opens = np.searchsorted(time, self.time[self.first])
        closes = np.searchsorted(time, self.time[self.last], "right")
        labels = np.full(2 * len(opens) + 1, -1)
        labels[1::2] = np.arange(len(opens))
        edges = np.column_stack([opens, closes]).ravel()
        return np.repeat(labels, np.diff(edges, prepend=0, append=len(time)))

    def stops(self) -> list[Ints]:
        """For each cycle, when each stop began and ended, as time since the cycle's start."""
        before = np.flatnonzero(np.diff(self.cycle) == 0)
        rows = np.column_stack([self.last[before], self.first[before + 1]]).ravel()
        cycle = np.repeat(self.cycle[before], 2)
        since = self.time[rows] - self.time[self.first[np.searchsorted(self.cycle, cycle)]]
        edges = np.searchsorted(cycle, np.arange(len(self.lasts) + 1)).tolist()
        return [since[a:b] for a, b in pairwise(edges)]


def timeline(readings: pd.DataFrame, cycles: pd.DataFrame) -> Timeline:
    """The timeline of one filter's ``readings``, whose rows its ``cycles`` refer to."""
    time, serving = micros(readings["time"]), in_service(len(readings), cycles)
    starts, ends = (cycles[end].to_numpy(np.int64) for end in ("first", "last"))
    edges = np.flatnonzero(np.diff(serving, prepend=False, append=False))
    first = np.union1d(edges[::2], starts[serving[starts]])
    last = np.union1d(edges[1::2] - 1, ends[serving[ends]])
    cycle = np.searchsorted(starts, first, "right") - 1
    served = np.append(0, np.cumsum(time[last] - time[first]))
    begins = served[np.searchsorted(cycle, np.arange(len(cycles) + 1))]
    return Timeline(time, first, last, cycle, served[:-1] - begins[cycle], np.diff(begins))
