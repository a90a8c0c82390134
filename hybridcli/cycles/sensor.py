"""The spells in which a filter's sensor told nothing, for far longer than the filter idles."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from hybridcli.cycles import idle
from hybridcli.cycles.filters import spells
from hybridcli.cycles.records import Profile, Signal


class DeadSpell(NamedTuple):
    """A time without readings (``silent``), or with readings that stand still (``flat``)."""

    kind: Literal["silent", "flat"]
    start: str
    end: str
    level: float | None
    ongoing: bool


def dead_spells(
    readings: pd.DataFrame, profile: Profile, until: np.datetime64 | None = None
) -> list[DeadSpell]:
    """The sensor's dead spells, in order, with their times on the archive's clock.

    Args:
        readings: One filter's readings.
        profile: What was learned of that filter.
        until: The true time of the archive's latest reading, of any filter.
    """
    if len(readings) < 3:
        return []
    signal, clock = Signal.of(readings), readings["clock"].to_numpy("datetime64[us]")
    t, longest = signal.t, max(2 * profile.duration, 10 * profile.spacing)
    still = idle.stopped(signal, profile) if profile.rise else np.ones(len(t), bool)
    found = [
        DeadSpell("flat", _iso(clock[a]), _iso(clock[b]), float(signal.y[b]), bool(b == len(t) - 1))
        for a, b in zip(*spells(still), strict=True)
        if t[b] - t[a] > longest
    ]
    for row in np.flatnonzero(np.diff(t) > longest):
        found.append(DeadSpell("silent", _iso(clock[row]), _iso(clock[row + 1]), None, False))
    if until is not None:
        wait = until - readings["time"].to_numpy("datetime64[us]")[-1]
        if wait / np.timedelta64(1, "s") > longest:
            found.append(DeadSpell("silent", _iso(clock[-1]), _iso(clock[-1] + wait), None, True))
    return sorted(found, key=lambda spell: spell.start)


def _iso(time: np.datetime64) -> str:
    return str(time)[:19]
