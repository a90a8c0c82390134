"""A cycle as it is judged: without its pauses, and on a clock that runs with the flow."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.detection.findings import Change
from hybridcli.detection.records import Cycle
from hybridcli.hydraulics.operation import METER_PLAY

_SLOWEST, _FASTEST = 0.1, 10.0  # of the reference flow, so that the clock always advances


class Judged(NamedTuple):
    """A value for each reading in service."""

    rows: Ints
    """Where they stand among the cycle's readings."""
    clock: NDArray[np.datetime64]
    seconds: Floats
    filtered: Floats
    """The seconds in which the reference flow would have passed as much water.

    A bed clogs with the volume filtered, so on this clock a change of flow bends nothing.
    """
    logged: Floats
    headloss: Floats
    flow: Floats | None
    lone_flow: Floats | None
    """The flow, less the changes that were taken out of ``headloss``."""
    others_flow: Floats | None
    """The logarithm of the other filters' flow, or else headloss, counting only its jumps."""
    restarts: list[int]
    """The first reading after each pause."""
    unbroken: Floats
    """Seconds, on a clock whose only long intervals are the logger's outages."""

    def unexplained(self, changes: list[Change], settling: int) -> list[Change]:
        """The changes that owe nothing to a restart or a bridge, less the meter's play.

        After a restart the headloss takes ``settling`` readings to find its level.
        """
        bridges = (np.flatnonzero(np.diff(self.rows) > 1) + 1).tolist()
        seams = [(at, settling) for at in self.restarts] + [(at, 1) for at in bridges]

        def is_clear(first: int, last: int) -> bool:
            return not any(first - reach <= at <= last + reach for at, reach in seams)

        return [
            self._less_play(change) if self.others_flow is not None else change
            for change in changes
            if change.kind in ("slope", "sawtooth")
            or is_clear(change.at, change.settled)
            or (change.back is not None and is_clear(change.back, change.back))
        ]

    def _less_play(self, change: Change) -> Change:
        if change.kind == "slope":
            return change
        level, strength = abs(self.headloss.item(change.at - 1)), change.strength
        if change.kind == "spike" and level:  # Dividing by a low flow enlarges a stray reading.
            strength *= min(abs(self.logged.item(change.at - 1)) / level, 1.0)
        return change._replace(strength=max(strength - METER_PLAY * level, 0.0))


def as_judged(cycle: Cycle) -> Judged:
    """At a steady plant, and without a pause, this is the cycle as logged."""
    seconds, logged, flow = cycle.seconds, cycle.headloss, cycle.flow
    if not cycle.pauses and not cycle.normalised:
        rows, flows = np.arange(len(seconds)), (flow, flow, None)
        return Judged(rows, cycle.clock, seconds, seconds, logged, logged, *flows, [], seconds)
    rows = np.flatnonzero(serving(cycle))
    restarts = np.flatnonzero(np.diff(rows) > 1) + 1
    intervals = np.diff(seconds[rows])
    if len(restarts):
        intervals[restarts - 1] = np.median(intervals)
    headloss, lone_flow, others_move, kept = logged, flow, None, np.arange(len(rows))
    elapsed = intervals
    if cycle.normalised:
        headloss, rate, lone_flow, others_move, bridged = cycle.normalised
        intervals = intervals * np.clip(rate[rows[1:]], _SLOWEST, _FASTEST)
        # A bridged reading has no noise, and would make the fit too sure of the rest.
        kept = np.flatnonzero(bridged[rows] == 0)
        if np.isnan(lone_flow[0]):
            flow = lone_flow = None
        others_move = np.nancumsum(others_move)
    filtered = np.append(0.0, np.cumsum(intervals))[kept]
    # Neither a pause nor a bridge is an outage.
    unbroken = np.cumsum(np.append(0.0, elapsed)[kept])
    rows, restarts = rows[kept], np.searchsorted(kept, restarts)
    flows = (None if values is None else values[rows] for values in (flow, lone_flow, others_move))
    times = cycle.clock[rows], seconds[rows], filtered
    return Judged(rows, *times, logged[rows], headloss[rows], *flows, restarts.tolist(), unbroken)


def serving(cycle: Cycle) -> Mask:
    """Which of a cycle's readings lie outside its pauses."""
    mask = np.ones(len(cycle.seconds), bool)
    for first, last in zip(cycle.pauses[::2], cycle.pauses[1::2], strict=True):
        mask[first : last + 1] = False
    return mask
