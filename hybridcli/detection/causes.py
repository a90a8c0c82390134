"""What else happened when the headloss changed: a change of flow, or an outage."""

import math
from functools import cached_property
from statistics import median

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.detection.findings import Change
from hybridcli.detection.judged import Judged
from hybridcli.detection.points import HORIZON, Points

_WINDOW = 5
_NEAR = 3  # points
_LEAST_FLOW_CHANGE = 0.005
# Headloss goes as flow to a power between 1 and 2. A quarter of that still counts as the cause.
_LEAST_EXPLAINED = 1 / 4
_OUTAGE_SPACINGS = 3.5


class Causes:
    """Answers for one cycle. What is usual in it is worked out only if a change needs it."""

    def __init__(self, judged: Judged, points: Points) -> None:
        self._judged = judged
        self._points = points

    def of(self, change: Change) -> tuple[str, float, float]:
        """The cause, the relative change of flow that is the cause, and the outage's length."""
        if change.kind == "sawtooth":
            return "", math.nan, math.nan
        flow_change, gap = self._flow_change(change), self._outage(change)
        if not math.isnan(flow_change):
            return "flow", flow_change, gap
        return "" if math.isnan(gap) else "gap", math.nan, gap

    def flow_on_return(self, change: Change) -> float:
        """The relative change of flow behind a recovery, or NaN."""
        if change.back is None or change.kind == "sawtooth":
            return math.nan
        return self._flow_change(Change("step", change.back, change.back, change.back_size, 0.0))

    def moves(self, change: Change) -> tuple[float, float]:
        """By what share this filter's flow moved across a change, and the other filters'."""
        if not change.strength:  # It can never flag.
            return math.nan, math.nan
        own = others = math.nan
        before, after = self._either_side(self._judged.flow, change)
        if before and after and median(before) > 0:
            own = median(after) / median(before) - 1
        if normalised := self._judged.cycle.normalised:
            rows, reach = self._judged.rows, _NEAR * self._points.width
            last = min(change.settled + reach, (change.back or len(rows)) - 1)
            moves = normalised.others_move[rows[max(change.at - reach, 0)] : rows[last] + 1]
            others = math.expm1(math.fsum(_known(moves)))
        return own, others

    def _window(self, change: Change) -> int:
        points = self._points
        return points.count(HORIZON if change.kind == "slope" else _WINDOW, least=3) * points.width

    def _either_side(self, flow: Floats | None, change: Change) -> tuple[list[float], list[float]]:
        if flow is None:
            return [], []
        window = self._window(change)
        stop = min(change.settled + window, change.back or len(flow))
        before = _known(flow[max(change.at - window, 0) : change.at])
        after = _known(flow[change.settled : max(stop, change.settled + 1)])
        return before or _known(flow[: change.at])[-1:], after

    def _flow_change(self, change: Change) -> float:
        if self._flow_held:
            return math.nan
        before, after = self._either_side(self._judged.lone_flow, change)
        if not before or not after or median(before) <= 0:
            return math.nan
        shift = median(after) - median(before)
        fraction = shift / median(before)
        if fraction * change.size <= 0 or abs(fraction) < _LEAST_FLOW_CHANGE:
            return math.nan
        if abs(shift) < 3.5 * self._flow_noise * math.sqrt(1 / len(before) + 1 / len(after)):
            return math.nan
        earlier = slice(max(change.at - self._window(change), 0), change.at)
        expected = abs(fraction * median(self._judged.headloss[earlier].tolist()))
        observed = change.strength if change.kind == "slope" else abs(change.size)
        return fraction if expected >= _LEAST_EXPLAINED * observed else math.nan

    def _outage(self, change: Change) -> float:
        longest = max(self._judged.intervals[change.at : change.settled + 1].tolist(), default=0.0)
        spacing = self._points.spacing / self._points.width
        is_outage = longest > _OUTAGE_SPACINGS * spacing and longest > self._longest_hold
        return longest if is_outage else math.nan

    @cached_property
    def _flow_held(self) -> bool:
        flow = self._judged.lone_flow
        return flow is None or bool(flow.min() == flow.max())

    @cached_property
    def _flow_noise(self) -> float:
        moves = np.abs(np.diff(_known(self._judged.lone_flow)))
        return 1.05 * float(np.median(moves))

    @cached_property
    def _longest_hold(self) -> float:
        """A logger that writes on change leaves many long silences, and none is an outage."""
        intervals = self._judged.intervals[self._judged.intervals > 0]
        repeats = np.diff(self._judged.logged) == 0
        uneven = np.mean(intervals > 1.5 * intervals.min()) > 0.1
        return 3 * float(np.quantile(intervals, 0.95)) if uneven and repeats.mean() < 0.02 else 0.0


def _known(values: np.ndarray | None) -> list[float]:
    return [] if values is None else values[np.isfinite(values)].tolist()
