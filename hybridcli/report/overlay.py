"""The outlines of a filter's latest cycles, which its page draws over one another."""

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats

CURVE_COLUMNS = ["filter", "cycle_id", "hours", "headloss"]
LATEST_CYCLES = 24

_PLACES = ["filter", "cycle_id", "first", "last", "pauses"]
_POINTS = 40
_READINGS_A_POINT = 5  # Their median, so that one blip does not bend an outline.


def recent_curves(readings: pd.DataFrame, cycles: pd.DataFrame) -> pd.DataFrame:
    """A row for each of the latest cycles: a few dozen hours in service, and the headloss then.

    ``readings`` are one filter's, and their ``judged`` headloss is used if they have it.
    ``cycles`` are its cycles in the order of time, with their rows among those readings.
    """
    time = readings["time"].to_numpy("datetime64[us]")
    headloss = readings["judged" if "judged" in readings else "headloss"].to_numpy(float)
    rows = []
    latest = (cycles[name].tolist()[-LATEST_CYCLES:] for name in _PLACES)
    for name, cycle_id, first, last, pauses in zip(*latest, strict=True):
        hours = (time[first : last + 1] - time[first]) / np.timedelta64(1, "h")
        rows.append((name, cycle_id, *_outline(hours, headloss[first : last + 1], list(pauses))))
    return pd.DataFrame(rows, columns=CURVE_COLUMNS)


def _outline(hours: Floats, headloss: Floats, pauses: list[int]) -> tuple[Floats, Floats]:
    serving = np.ones(len(hours), bool)
    for first, last in zip(pauses[::2], pauses[1::2], strict=True):
        serving[first : last + 1] = False
    served = np.append(0, np.cumsum(np.diff(hours) * (serving[1:] & serving[:-1])))
    usable = np.flatnonzero(serving & np.isfinite(headloss))
    if len(usable) <= _POINTS:
        return served[usable], headloss[usable]
    places = np.linspace(0, len(usable) - 1, _POINTS * _READINGS_A_POINT).round().astype(int)
    chosen, middle = usable[places].reshape(_POINTS, -1), _READINGS_A_POINT // 2
    return served[chosen[:, middle]], np.sort(headloss[chosen])[:, middle]
