"""What ended each cycle, going by where the plant's cycles pile up.

A backwash on a timer leaves many cycles of one length and hardly any longer. A backwash at a
headloss leaves many that end on first reaching one level. Both are learned from cycles that
ended at about the same time, because operators change them.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.health.blocks import too_coarse
from hybridcli.health.groups import micros
from hybridcli.health.measure import CLIMB

_CAUSES = ["", "other", "time", "headloss", "turbidity"]
_OTHER, _TIME, _HEADLOSS, _TURBIDITY = range(1, 5)

_TOGETHER = 150  # cycles
_FEWEST, _FEWEST_ON_ANOTHER = 3, 8
# Cycles on one timer differ by this share of their length, and by a reading at each end.
_TIMER_SLACK = 0.015
# The last reading before a backwash can fall short of the level that started it, by this share of
# the cycle's climb.
_LEVEL_SLACK = 0.04
# By chance alone, up to about a fifth of cycles end on first reaching some one level.
_LEAST_SHARE = 0.3
# A level is part of the pile if this share as many end on it as on the commonest.
_PILE = 0.6
# Turbidity ended a cycle if it had grown to this many times the cycle's usual, and past the goal.
_BREAKING_THROUGH = 2.5


class _Ends(NamedTuple):
    service_hours: Floats
    hours: Floats
    slack: Floats
    highest_before: Floats
    highest_at_end: Floats
    margin: Floats

    def take(self, rows: Ints | Mask) -> "_Ends":
        return _Ends(*(column[rows] for column in self))


def ended_by(cycles: pd.DataFrame, goal: float) -> ExtensionArray:
    """``headloss``, ``time``, ``turbidity`` or ``other``, or "" where the archive cannot tell."""
    served, hours, before, at_end = (
        cycles[name].to_numpy(float)
        for name in ("service_hours", "hours", "highest_before", "highest_at_end")
    )
    slack = _TIMER_SLACK * served + 2 * hours / cycles["readings"].to_numpy()
    margin = _LEVEL_SLACK * np.abs(at_end - cycles[CLIMB[0]].to_numpy())
    ends = _Ends(served, hours, slack, before, at_end, margin)
    seen = ~cycles["status"].isin(["partial", "running"]) & ~too_coarse(cycles)
    whole = np.flatnonzero(seen & np.isfinite(before + margin))
    whole = whole[np.argsort(micros(cycles["end"])[whole], kind="stable")]

    causes = np.zeros(len(cycles), np.int64)
    _label(causes, ends, whole, _TOGETHER)
    # A filter may have a timer or a limit of its own.
    filters = pd.factorize(cycles["filter"])[0][whole]
    unexplained = np.bincount(filters, causes[whole] == _OTHER) / np.bincount(filters).clip(1)
    for number in np.flatnonzero(unexplained > _LEAST_SHARE):
        _label(causes, ends, whole[filters == number], _TOGETHER // 4)

    cloudy = np.maximum(_BREAKING_THROUGH * cycles["turbidity_median"], goal)
    causes[(causes == _OTHER) & (cycles["turbidity_at_end"] > cloudy)] = _TURBIDITY
    return pd.array(_CAUSES, dtype=str).take(causes)


def _label(causes: Ints, ends: _Ends, rows: Ints, together: int) -> None:
    """Fill in those of ``rows`` that have no cause yet. Too few cycles tell nothing."""
    if len(rows) <= _FEWEST:
        return
    for start in range(0, len(rows), together):
        some = rows[: start + together][-together:]
        timed, limited = _explained(ends.take(some))
        found = np.where(timed, _TIME, np.where(limited, _HEADLOSS, _OTHER))
        new = rows[start : start + together]
        causes[new] = np.where(causes[new] <= _OTHER, found[-len(new) :], causes[new])


def _explained(ends: _Ends) -> tuple[Mask, Mask]:
    """Which cycles met the timer, and which the limit."""
    timed = max((_on_timer(h, ends.slack) for h in (ends.service_hours, ends.hours)), key=np.sum)
    level, reached = _first_reached(ends)
    # In steady water, cycles that all end at one headloss also last about as long as each other.
    short_of_it = (level + 2 * ends.margin)[timed] < level[reached.argmax()]
    if timed.sum() < reached.max() and short_of_it.sum() < _FEWEST:
        timed[:] = False
    if timed.any():
        level, reached = _first_reached(ends.take(~timed))
    if reached.max(initial=0) < max(_FEWEST, _LEAST_SHARE * len(level)):
        return timed, np.zeros_like(timed)
    # A surge of flow carries many cycles well past the limit, so it is the pile's lower edge.
    limit = level[reached >= _PILE * reached.max()].min()
    return timed, ends.highest_at_end + ends.margin >= limit


def _on_timer(hours: Floats, slack: Floats) -> Mask:
    """The cycles in a pile of equal lengths, or in another from before or after its time."""
    if len(hours) < _FEWEST:
        return np.zeros(len(hours), bool)
    timed = _pile(hours, slack)
    if len(rows := np.flatnonzero(timed)):
        # The first or the last of them may be that long by chance.
        for other_time in (slice(rows[1]), slice(rows[-2] + 1, None)):
            more = _on_timer(hours[other_time], slack[other_time])
            # Filters that are washed one after another make small piles too.
            timed[other_time] |= more & (more.sum() > max(_FEWEST_ON_ANOTHER, len(more) / 2))
    return timed


def _pile(hours: Floats, slack: Floats) -> Mask:
    ordered = np.sort(hours)
    up_to = np.searchsorted(ordered, hours + slack, "right")
    alike = up_to - np.searchsorted(ordered, hours)
    # An operator can overrule a timer, so a longer cycle counts against it without refuting it.
    score = alike - (len(hours) - up_to) / 2
    best = score.argmax()
    shorter = np.searchsorted(ordered, hours[best] - np.array([4, 0]) * slack[best])
    # The longest few of any lengths have none longer. A pile stands above those just short of it.
    piled = score[best] >= _FEWEST + np.diff(shorter)[0] / 2
    return piled & (hours >= hours[best]) & (hours <= hours[best] + 2 * slack[best])


def _first_reached(ends: _Ends) -> tuple[Floats, Ints]:
    """Each cycle's last height, and how many cycles ended on first reaching that."""
    high = ends.highest_at_end + ends.margin / 2
    low = np.minimum(ends.highest_before - ends.margin / 2, high)
    reached = np.searchsorted(np.sort(low), high) - np.searchsorted(np.sort(high), high)
    return ends.highest_at_end, reached
