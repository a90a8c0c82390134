"""A cycle as it is judged: without its pauses, and on a clock that runs with the flow."""

from functools import cached_property

import numpy as np

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.detection.findings import Change
from hybridcli.detection.points import Outcome
from hybridcli.detection.records import Cycle
from hybridcli.hydraulics.operation import METER_PLAY
from hybridcli.models.auto.rounding import resolution
from hybridcli.models.jit import kernel

_SLOWEST, _FASTEST = 0.1, 10.0  # of the reference flow, so that the clock always advances
_NOISE_PLAY = 2.0  # standard deviations, by which a faint change of flow passes unseen


class Judged:
    """A value for each reading that is fitted. At a steady plant those are all, as logged."""

    def __init__(self, cycle: Cycle) -> None:
        self.cycle = cycle
        self.rows: Ints = np.arange(len(cycle.seconds))
        """Where the readings stand among the cycle's."""
        self.filtered = cycle.seconds
        """The seconds in which the reference flow would have passed as much water. A bed clogs
        with the volume filtered, so on this clock a change of flow bends nothing."""
        self.headloss = cycle.headloss
        if cycle.normalised:
            judged, rate, _, _, bridged = cycle.normalised
            self.rows, self.filtered = _on_the_flows_clock(
                cycle.seconds, self.serving, rate, bridged
            )
            self.headloss = judged[self.rows]
        elif cycle.pauses:
            steady = np.ones(len(self.rows), np.float32), np.zeros(len(self.rows), bool)
            self.rows, self.filtered = _on_the_flows_clock(cycle.seconds, self.serving, *steady)
            self.headloss = cycle.headloss[self.rows]

    @cached_property
    def serving(self) -> Mask:
        """Which of all the cycle's readings lie outside its pauses."""
        mask, pauses = np.ones(len(self.cycle.seconds), bool), self.cycle.pauses
        for first, last in zip(pauses[::2], pauses[1::2], strict=True):
            mask[first : last + 1] = False
        return mask

    @cached_property
    def logged(self) -> Floats:
        return self.cycle.headloss[self.rows]

    @cached_property
    def flow(self) -> Floats | None:
        """By the filter's own meter."""
        flow, normalised = self.cycle.flow, self.cycle.normalised
        if flow is None or (normalised and np.isnan(normalised.lone_flow[self.rows[0]])):
            return None
        return flow[self.rows]

    @cached_property
    def lone_flow(self) -> Floats | None:
        """The flow, less the changes that were taken out of ``headloss``."""
        if self.flow is None or not self.cycle.normalised:
            return self.flow
        return self.cycle.normalised.lone_flow[self.rows].astype(float)

    @cached_property
    def intervals(self) -> Floats:
        """The seconds from the reading that was logged before each. 0 at the first of a spell."""
        seconds, earlier = self.cycle.seconds, np.maximum(self.rows - 1, 0)
        return (seconds[self.rows] - seconds[earlier]) * self.serving[earlier]

    def unexplained(self, outcome: Outcome) -> list[Change]:
        """The changes that owe nothing to a restart or a bridge, less the meters' play."""
        points, normalised = outcome.points, self.cycle.normalised
        gaps = np.flatnonzero(self.rows[1:] - self.rows[:-1] > 1) + 1
        seams = [(at, 1) for at in gaps.tolist()]
        if self.cycle.pauses:
            restarts = self.rows.searchsorted(self.cycle.pauses[1::2]).tolist()
            seams += [(at, points.inside().start * points.width // 2) for at in restarts]

        def is_clear(first: int, last: int) -> bool:
            return not any(first - reach <= at <= last + reach for at, reach in seams)

        def stands(change: Change) -> bool:
            if change.kind == "slope":
                return True
            if normalised and abs(change.size) < METER_PLAY * abs(self.headloss.item(change.at)):
                return False
            if change.kind == "sawtooth" or is_clear(change.at, change.settled):
                return True
            return change.back is not None and is_clear(change.back, change.back)

        changes = list(filter(stands, outcome.changes))
        if not normalised:
            return changes
        # A sensor's offset does not follow the law, so a change of flow within it leaves a step.
        spans = [(c.at, c.back, abs(c.size)) for c in changes if c.kind in ("dip", "surge")]
        return [
            self._less_play(c, outcome.sigma)
            for c in changes
            if c.kind != "step"
            or not any(a < c.at < (b or 0) and abs(c.size) < size for a, b, size in spans)
        ]

    def _less_play(self, change: Change, sigma: float) -> Change:
        level, strength = abs(self.headloss.item(change.at - 1)), change.strength
        if change.kind == "slope" or not strength or not level:
            return change
        # Dividing by a low flow enlarges a stray reading, and the rounding.
        shrunk = min(max(abs(self.logged.item(change.at - 1)) / level, _SLOWEST), 1.0)
        rounding = resolution(self.logged) / shrunk
        if self.flow is not None and (flow := self.flow.item(change.at)) > 0:
            rounding += level * resolution(self.flow[np.isfinite(self.flow)]) / flow
        play = max(METER_PLAY * level, _NOISE_PLAY * sigma, rounding)
        strength *= shrunk if change.kind == "spike" else 1.0
        return change._replace(strength=max(strength - play, 0.0))


@kernel(nogil=False)
def _on_the_flows_clock(
    seconds: Floats, serving: Mask, rate: np.ndarray, bridged: Mask
) -> tuple[Ints, Floats]:
    """The readings in service, and the time to each at the reference flow.

    A bridged one is left out: it has no noise, and would make the fit too sure of the rest.
    """
    rows, filtered = np.empty(len(seconds), np.int64), np.empty(len(seconds))
    count, clock, interval = 0, 0.0, 0.0
    for i in range(len(seconds)):
        if serving[i]:
            if count:
                # A logger may write little in a pause, so a restart takes the interval before.
                if serving[i - 1] or not interval:
                    interval = seconds[i] - seconds[i - 1]
                clock += interval * min(max(rate[i], _SLOWEST), _FASTEST)
            if not bridged[i]:
                rows[count], filtered[count], count = i, clock, count + 1
    return rows[:count], filtered[:count]
