"""Events at one moment on several filters are one incident."""

import numpy as np
import pandas as pd

from hybridcli.cycles.plant import Plant

_SPACINGS_APART = 2.5


def tolerance(plant: Plant) -> np.timedelta64:
    """How far apart two filters' events may be, and still be at one moment."""
    return np.timedelta64(int(_SPACINGS_APART * max(plant.stretch, 1) * plant.spacing * 1e6), "us")


def find_incidents(events: pd.DataFrame, plant: Plant) -> pd.DataFrame:
    """``incident`` and ``others``, the number of other filters in it, for each event.

    An incident is named for its first event, so later data does not rename it.
    """
    reach = int(tolerance(plant).astype(np.int64))
    times = events["time"].to_numpy("M8[us]").view(np.int64)
    order = np.argsort(times, kind="stable")
    openings = np.empty(len(times), np.int64)
    openings[order] = _openings(times[order].tolist(), reach)
    others = events["filter"].groupby(openings).transform("nunique").to_numpy(np.int64) - 1
    names = np.full(len(times), "", object)
    names[others > 0] = [_name(time) for time in openings[others > 0].view("M8[us]").tolist()]
    return pd.DataFrame({"incident": names, "others": others}, index=events.index)


def _openings(times: list[int], reach: int) -> list[int]:
    """For each time, the first of its group. Groups do not chain, however dense the events."""
    openings: list[int] = []
    for time in times:
        openings.append(openings[-1] if openings and time - openings[-1] <= reach else time)
    return openings


def _name(time: pd.Timestamp) -> str:
    return f"I{time:%Y%m%dT%H%M%S.%f}".rstrip("0").rstrip(".")
