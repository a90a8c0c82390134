"""Cuts a filter's readings into the records that are fitted."""

import hashlib
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hybridcli.detection.records import Cycle, Normalised


def cut(readings: pd.DataFrame, cycles: pd.DataFrame) -> Iterator[Cycle]:
    """A record for each row of ``cycles``, all of which belong to the filter of ``readings``."""
    time = readings["time"].to_numpy("M8[us]").view(np.int64)
    clock = readings["clock"].to_numpy()
    headloss = readings["headloss"].to_numpy()
    more = [readings[name].to_numpy() for name in Normalised._fields if "judged" in readings]
    meters = [name for name in ("flow", "working_flow")[: 2 if more else 1] if name in readings]
    flow = readings[meters[0]].to_numpy() if meters else None
    columns = (cycles[name].tolist() for name in ("cycle_id", "status", "first", "last", "pauses"))
    for cycle_id, status, first, last, pauses in zip(*columns, strict=True):
        rows = slice(first, last + 1)
        # Copies: a view would keep the whole filter in memory for as long as a plot needs it.
        yield Cycle(
            cycle_id,
            status,
            clock[rows].copy(),
            (time[rows] - time[first]) / 1e6,
            headloss[rows].copy(),
            None if flow is None else flow[rows].copy(),
            tuple(map(int, pauses)),
            Normalised._make(values[rows].copy() for values in more) if more else None,
        )


def digest(cycle: Cycle) -> str:
    """Changes whenever anything about the cycle does."""
    arrays = cycle.clock, cycle.seconds, cycle.headloss, cycle.flow, *(cycle.normalised or ())
    label = f"{cycle.cycle_id} {cycle.status} {cycle.pauses}".encode()
    whole = b"".join([label, *(values.tobytes() for values in arrays if values is not None)])
    return hashlib.sha256(whole).hexdigest()[:24]
