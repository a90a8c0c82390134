"""Spans of rows -> the table of cycles, with the operator's figures."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridcli.arrays import Floats, Ints
from hybridcli.cycles import stops
from hybridcli.cycles.records import Profile, Signal, Span

INTERNAL = ["first", "last", "pauses"]
"""Columns that point into the readings, and are kept out of ``cycles.csv``."""

_SAMPLES = 9


def tabulate(
    name: str, clock: NDArray[np.datetime64], signal: Signal, profile: Profile, spans: list[Span]
) -> pd.DataFrame:
    """A row for each span, with the same dtypes when there is none."""
    first = np.array([span.first for span in spans], np.int64)
    last = np.array([span.last for span in spans], np.int64)
    held = _held_after(signal, profile, last)
    hours = (signal.t[last] - signal.t[first] + held) / 3600
    clean_bed, terminal = _level_at(signal, first, last), _level_at(signal, last, first)
    return pd.DataFrame(
        {
            "cycle_id": pd.Series(_ids(name, clock[first]), dtype=str),
            "filter": pd.Series([name] * len(spans), dtype=str),
            "start": clock[first],
            "end": clock[last] + np.rint(held * 1e6).astype("timedelta64[us]"),
            "readings": last - first + 1,
            "status": pd.Series([span.status for span in spans], dtype=str),
            "hours": hours,
            "clean_bed": clean_bed,
            "terminal": terminal,
            "rise_per_hour": (terminal - clean_bed) / hours,
            "service_hours": hours - np.array([span.paused for span in spans]) / 3600,
            "first": first,
            "last": last,
            "pauses": pd.Series([list(span.pauses) for span in spans], dtype=object),
        }
    )


def _ids(name: str, starts: NDArray[np.datetime64]) -> list[str]:
    ids: dict[str, None] = {}
    for text in np.datetime_as_string(starts, unit="us").tolist():
        stamp = text.replace("-", "").replace(":", "").rstrip("0").rstrip(".")
        unique = f"{name}_{stamp}"
        while unique in ids:  # The hour that repeats when clocks go back.
            unique += "b"
        ids[unique] = None
    return list(ids)


def _held_after(signal: Signal, profile: Profile, last: Ints) -> Floats:
    """Seconds that each cycle ran on after its last reading, on a historian that logs on change."""
    if not profile.on_change or not len(last):
        return np.zeros(len(last))
    following = np.minimum(last + 1, len(signal.t) - 1)
    wait = signal.t[following] - signal.t[last]
    ran_on = stops.idle(signal, profile)[following] & (
        wait <= max(2 * profile.longest_wait, 0.2 * profile.duration)
    )
    return np.where(ran_on, np.maximum(wait - profile.spacing, 0), 0.0)


def _level_at(signal: Signal, end: Ints, other_end: Ints) -> Floats:
    """The headloss at one end of each cycle, by a repeated-median line through the nearby readings.

    A plain median would lag behind the ramp, and a mean would follow a spike.
    """
    room = np.abs(other_end - end)
    reach = np.minimum(room, np.maximum(np.minimum(_SAMPLES - 1, room // 4), room // 40))
    offsets = np.rint(np.outer(reach, np.linspace(0, 1, _SAMPLES))).astype(np.intp)
    rows = end[:, None] + np.sign(other_end - end)[:, None] * offsets
    t, y = signal.t[rows] - signal.t[end][:, None], signal.y[rows]
    run, climb = t[:, :, None] - t[:, None, :], y[:, :, None] - y[:, None, :]
    slopes = np.sort(np.divide(climb, run, out=np.full(run.shape, np.inf), where=run != 0))
    middle = np.count_nonzero(run, axis=2)[:, :, None] // 2
    slope = np.sort(np.take_along_axis(slopes, middle, axis=2)[:, :, 0])[:, _SAMPLES // 2]
    slope[np.isinf(slope)] = 0
    return np.sort(y - slope[:, None] * t)[:, _SAMPLES // 2]
