"""The running cycle: warn early, but never of a backwash that is only beginning."""

import numpy as np
import pandas as pd

from hybridcli.cycles.plant import PAPER_TERMINAL, Plant
from hybridcli.detection.findings import PAPER_THRESHOLD, Change
from hybridcli.detection.judged import Judged
from hybridcli.detection.points import Points

_FAR_ABOVE = 1.3
_THROTTLED = (0.1, 0.9)
_RAMP = 3
_HOLD = 2
_RUNS_ON = 20
_STILL_RUNNING = 0.75  # of the clean bed
_FEWEST_SAWTOOTH_CYCLES = 3


def in_service(cycle: Judged, plant: Plant) -> int:
    """How many readings are left without a tail that may be a wash.

    In a wash the headloss lies near clean bed or below, leaps far above terminal, or holds still.
    If the filter comes back from there, the tail was a disturbance, and the next look sees it.
    """
    headloss, ramp = cycle.headloss, max(round(_RAMP * plant.stretch), 2)
    if len(headloss) <= 2 * ramp:
        return len(headloss)
    clean_bed = np.median(headloss[: 2 * ramp])
    washing = headloss < clean_bed + PAPER_THRESHOLD * plant.scale
    throttled = cycle.lone_flow is not None and _is_throttled(cycle.lone_flow, ramp)
    if throttled or _runs_on(headloss, clean_bed, plant):
        washing[:] = False
    top = _FAR_ABOVE * max(PAPER_TERMINAL * plant.scale, np.median(headloss))
    if np.diff(headloss).max() > 0.2 * top:
        washing |= headloss > top
    washing[1:] |= np.logical_and.accumulate(np.diff(headloss)[::-1] == 0)[::-1]
    working = np.flatnonzero(~washing)
    return int(working[-1]) + 1 if len(working) else len(headloss)


def _runs_on(headloss: np.ndarray, clean_bed: float, plant: Plant) -> bool:
    """Whether the headloss has long stayed under the clean bed, yet far above an idle filter's."""
    latest = headloss[-max(round(_RUNS_ON * plant.stretch), _RUNS_ON // 2) :]
    return bool(_STILL_RUNNING * clean_bed < latest.min() and latest.max() < clean_bed)


def _is_throttled(flow: np.ndarray, ramp: int) -> bool:
    """Whether flow has stayed cut, but not shut, for longer than a valve takes to close."""
    known = flow[np.isfinite(flow)]
    if len(known) <= 2 * ramp:
        return False
    usual, latest = np.median(known), flow[-ramp - 1 :]
    return bool(((latest > _THROTTLED[0] * usual) & (latest < _THROTTLED[1] * usual)).all())


def confirmed(changes: list[Change], points: Points) -> list[Change]:
    """The changes with enough readings after them to stand.

    A fall must outlast the ramp with which a wash begins, and then hold.
    """
    ramp = points.count(_RAMP, least=2) * points.width

    def confirming(change: Change) -> int:
        if change.size < 0 and change.back is None:
            return max(change.at + ramp, change.settled + _HOLD * points.width)
        return change.at + 1

    return [change for change in changes if confirming(change) < len(points.readings)]


def may_be_teeth(changes: pd.DataFrame, running: np.ndarray) -> pd.Series:
    """Steps of a running cycle that are like this plant's teeth. A second or third will tell."""
    teeth = changes["size"][(changes["kind"] == "sawtooth") & changes["end_size"].isna()]
    if len(teeth) < _FEWEST_SAWTOOTH_CYCLES:
        return pd.Series(False, changes.index)
    largest = 1.3 * teeth.abs().quantile(0.95)
    alike = (changes["size"] * teeth.median() > 0) & (changes["size"].abs() < largest)
    return alike & (changes["kind"] == "step") & running[changes["row"]]
