"""The running cycle: warn early, but never of a backwash that is only beginning."""

import numpy as np

from hybridcli.cycles.plant import Plant
from hybridcli.detection.findings import PAPER_THRESHOLD, Change
from hybridcli.detection.series import HORIZON, Series
from hybridcli.models.result import Floats

_RAIL = 1.3 * 8.25
_RAMP = 3
_HELD = 3


def in_service(headloss: Floats, plant: Plant) -> int:
    """How many readings are left without a tail that may be a wash.

    In a wash the headloss lies near clean bed or below, far above terminal, or holds still. If
    the filter comes back from there, the tail was a disturbance and the next look sees it whole.
    """
    n = len(headloss)
    if n <= _HELD:
        return n
    clean_bed = np.median(headloss[: max(round(5 * plant.stretch), 3)])
    top = max(_RAIL * plant.scale, 1.3 * np.median(headloss))
    washing = headloss < clean_bed + PAPER_THRESHOLD * plant.scale
    washing[1:] |= np.logical_and.accumulate(headloss[:0:-1] == headloss[-2::-1])[::-1]
    high = headloss > top
    if high[-1] and np.diff(headloss).max() > 0.2 * top:
        washing |= high
    working = np.flatnonzero(~washing)
    return int(working[-1]) + 1 if len(working) else n


def confirmed(changes: list[Change], series: Series) -> list[Change]:
    """The changes with enough readings after them to stand.

    A fall must outlast the ramp with which a wash begins, and a slope needs time to show.
    """
    ramp = series.count(_RAMP, least=2) * series.width
    horizon = series.count(HORIZON) * series.width

    def wait(change: Change) -> int:
        if change.kind == "slope":
            return horizon
        return ramp if change.size < 0 and change.back is None else 1

    return [change for change in changes if change.at + wait(change) < len(series.readings)]
