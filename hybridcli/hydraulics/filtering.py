"""A filter's readings while it was in service, as arrays."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.cycles.service import in_service
from hybridcli.hydraulics.jumps import find_moves
from hybridcli.hydraulics.operation import Operation

NO_FLOW = 0.02
"""Of the usual flow: less is a shut valve or a dead meter."""
LEAST_MOVE = 0.009
"""Half of the default threshold: a smaller move can flag nothing, whatever caused it."""
_FAINTEST = 0.02  # of the terminal headloss: ratios of anything less are noise
LONGEST_BLANK = 8  # ticks over which a meter's reading may be filled in


class Filtering(NamedTuple):
    """The cycles end to end, without their pauses."""

    rows: Ints
    """Where each reading stands among all the filter's."""
    seconds: Floats
    loss: Floats
    """The headloss less its sensor's offset, and above 0."""
    bounds: Ints
    """Where each cycle begins, and where the last ends."""
    cycle: Ints
    resumes: Mask
    """Whether the reading is the first after a pause."""
    widths: Ints
    """Each cycle's readings in a tick."""

    def spells(self) -> tuple[Ints, Floats, Floats]:
        """Each reading's unbroken spell in service, and when each spell begins and ends."""
        begins = self.resumes.copy()
        begins[self.bounds[:-1]] = True
        return np.cumsum(begins) - 1, self.seconds[begins], self.seconds[np.roll(begins, -1)]

    def moves(self, operation: Operation) -> Mask:
        """The readings into which the headloss moved quickly."""
        return find_moves(self.loss, self.bounds, self.widths, LEAST_MOVE * operation.terminal)

    def means(self, values: Floats | Ints) -> Floats:
        """For each reading, the mean over its cycle."""
        return (np.add.reduceat(values, self.bounds[:-1]) / np.diff(self.bounds))[self.cycle]

    def throughout(self, holds: Mask) -> Mask:
        """For each reading, whether something holds all through its cycle."""
        return np.logical_and.reduceat(holds, self.bounds[:-1])[self.cycle]


def filtering(
    name: str, readings: pd.DataFrame, cycles: pd.DataFrame, operation: Operation
) -> Filtering:
    """The readings of filter ``name`` that lie in its ``cycles``, of which there must be some."""
    rows = np.flatnonzero(in_service(len(readings), cycles))
    seconds = seconds_of(readings)[rows]
    bounds = np.append(np.searchsorted(rows, np.sort(cycles["first"].to_numpy())), len(rows))
    counts = np.diff(bounds)
    resumes = np.diff(rows, prepend=0) > 1
    resumes[bounds[:-1]] = False
    # A long interval is a pause or an outage, and says nothing of the pace of the logger.
    intervals = np.minimum(np.diff(seconds, prepend=seconds[0]), 2 * operation.tick)
    intervals[bounds[:-1]] = operation.tick
    ticks = np.add.reduceat(intervals, bounds[:-1]) / operation.tick
    widths = np.maximum(np.rint(counts / ticks), 1).astype(np.int64)
    loss = readings["headloss"].to_numpy(float)[rows] - operation.offsets.get(name, 0.0)
    loss = np.maximum(loss, _FAINTEST * operation.terminal)
    cycle = np.repeat(np.arange(len(counts)), counts)
    return Filtering(rows, seconds, loss, bounds, cycle, resumes, widths)


def seconds_of(readings: pd.DataFrame) -> Floats:
    """True time, from 1970."""
    return readings["time"].to_numpy("M8[us]").view(np.int64) / 1e6


def meter(readings: pd.DataFrame, column: str, run: Filtering, operation: Operation) -> Floats:
    """A flow meter's value at each reading, less its lag. NaN in a cycle in which it failed."""
    unknown = np.full(len(run.rows), np.nan)
    if column not in readings:
        return unknown
    flow = readings[column].to_numpy(float)
    known = np.flatnonzero(flow > NO_FLOW * operation.usual_flow)
    if not len(known):
        return unknown
    times = seconds_of(readings)[known]
    values = np.interp(run.seconds + operation.lag, times, flow[known])
    blank = np.flatnonzero(~(flow[run.rows] > NO_FLOW * operation.usual_flow))
    later = np.searchsorted(known, run.rows[blank])
    around = times[np.clip([later - 1, later], 0, len(known) - 1)]
    apart = np.abs(around - run.seconds[blank]).min(axis=0)
    values[blank[apart > LONGEST_BLANK * operation.tick / 2]] = np.nan
    return np.where(run.throughout(values > 0), values, np.nan)
