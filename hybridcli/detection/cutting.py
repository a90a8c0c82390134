"""Cuts a filter's readings into the records that are fitted."""

import hashlib
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hybridcli.detection.records import Cycle


def cut(readings: pd.DataFrame, cycles: pd.DataFrame) -> Iterator[Cycle]:
    """A record for each row of ``cycles``, all of which belong to the filter of ``readings``."""
    time = readings["time"].to_numpy()
    clock = readings["clock"].to_numpy()
    headloss = readings["headloss"].to_numpy()
    flow = readings["flow"].to_numpy() if "flow" in readings else None
    columns = (cycles[name].tolist() for name in ("cycle_id", "status", "first", "last"))
    for cycle_id, status, first, last in zip(*columns, strict=True):
        rows = slice(first, last + 1)
        # Copies: a view would keep the whole filter in memory for as long as a plot needs it.
        yield Cycle(
            cycle_id,
            status,
            clock[rows].copy(),
            (time[rows] - time[first]) / np.timedelta64(1, "s"),
            headloss[rows].copy(),
            None if flow is None else flow[rows].copy(),
        )


def digest(cycle: Cycle) -> str:
    """Changes whenever anything about the cycle does."""
    hashed = hashlib.sha256(f"{cycle.cycle_id} {cycle.status}".encode())
    for values in (cycle.clock, cycle.seconds, cycle.headloss, cycle.flow):
        if values is not None:
            hashed.update(values.tobytes())
    return hashed.hexdigest()[:24]
