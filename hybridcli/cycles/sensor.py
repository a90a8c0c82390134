"""The spells in which a filter's sensor told nothing, for far longer than the filter idles."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Ints
from hybridcli.cycles import stops
from hybridcli.cycles.ranges import spells, totals
from hybridcli.cycles.records import GROWN, NO_FLOW, Profile, Signal

_FAR = 3
"""This many times the longest ordinary stop is no longer a stop."""
_WEEKEND = 3 * 86_400
"""Any sound filter may stand for a long weekend."""


class DeadSpell(NamedTuple):
    """A time without readings (``silent``), or with readings that stand still (``flat``)."""

    kind: Literal["silent", "flat"]
    start: str
    end: str
    level: float | None
    ongoing: bool


def dead_spells(readings: pd.DataFrame, profile: Profile) -> list[DeadSpell]:
    """The sensor's dead spells, in order, with their times on the archive's clock.

    A silence that has not ended takes the other filters to see: ``alerts/silence.py`` finds it.

    Args:
        readings: One filter's readings.
        profile: What was learned of that filter.
    """
    if len(readings) < 3:
        return []
    signal, clock = Signal.of(readings), readings["clock"].to_numpy("datetime64[us]")
    t, y = signal.t, signal.y
    flat = _flat_rows(signal, profile)
    found = [
        DeadSpell("flat", _iso(clock[a]), _iso(clock[b]), float(y[(a + b) // 2]), b == len(t) - 1)
        for a, b in flat
    ]
    longest = _longest_silence(profile)
    for row in np.flatnonzero(np.diff(t) > longest):
        found.append(DeadSpell("silent", _iso(clock[row]), _iso(clock[row + 1]), None, False))
    return sorted(found, key=lambda spell: spell.start)


def stuck_rows(signal: Signal, profile: Profile) -> tuple[Ints, Ints]:
    """The first and last row of each spell that stands still at a running level for too long."""
    idling = stops.idle(signal, profile)
    first, last = spells(stops.frozen(signal, profile, idling) & ~idling)
    longest = _longest_stop(profile) if profile.sign == "held" else 0.2 * profile.duration
    stuck = signal.t[last] - signal.t[first] > longest
    stuck &= signal.y[last] > profile.clean_bed + 3 * profile.noise
    stuck &= not profile.needed_spacing
    return first[stuck], last[stuck]


def _flat_rows(signal: Signal, profile: Profile) -> list[tuple[int, int]]:
    t = signal.t
    if not profile.rise:
        dead = not profile.needed_spacing and t[-1] > _longest_stop(profile)
        return [(0, len(t) - 1)] if dead else []
    first, last = spells(stops.idle(signal, profile))
    longest = np.full(len(first), _longest_stop(profile), float)
    if signal.flow is not None and profile.flow:  # With water flowing it is no stop at all.
        flowing = totals(signal.flow > 0.5 * profile.flow, first, last + 1) > 0.9 * (last - first)
        longest[flowing] = max(profile.duration / 2, _FAR * profile.wash)
        # A stop that is over needs no check if the meter confirmed it and the sensor stayed alive.
        shut = totals(np.abs(signal.flow) < NO_FLOW * profile.flow, first, last + 1)
        alive = totals(np.diff(signal.y) != 0, first, last) > 0.1 * (last - first)
        longest[(shut > 0.9 * (last - first)) & alive & (last < len(t) - 1)] = np.inf
    long = t[last] - t[first] > longest
    starts, ends = np.hstack([stuck_rows(signal, profile), (first[long], last[long])]).tolist()
    return list(zip(starts, ends, strict=True))


def _longest_stop(profile: Profile) -> float:
    """How long the filter may stand without remark. Few stops say little about the longest."""
    grown = profile.washes >= GROWN
    return max(_FAR * profile.longest_stop, _WEEKEND if grown else 2 * _WEEKEND)


def _longest_silence(profile: Profile) -> float:
    """A logger that writes through stops has no reason to be silent for long."""
    if profile.sign == "gap" or profile.on_change or not profile.rise:
        return _longest_stop(profile)
    return max(_FAR * profile.longest_stop, _WEEKEND / 3, 10 * profile.spacing)


def _iso(time: np.datetime64) -> str:
    return str(time)[:19]
