"""Tells the plant's record from rows whose date is wrong, as after a logger's clock is reset."""

from collections.abc import Sequence

import numpy as np

from hybridcli.archive.merging.rows import FOREVER
from hybridcli.archive.values.ticks import DAY, NONE, show
from hybridcli.arrays import Ints

Stretch = list[int]
"""The first and last time of readings with no day's gap among them."""

YEAR = 365 * DAY
AHEAD = 2 * DAY
"""More than any time zone can put a reading ahead of this computer's clock."""
REMOTE = 1000
"""Readings a year and this many times their own length from all others are no campaign."""
LAST_FACTORY_YEAR = 2001
"""A clock that loses power starts again on 1 January of this year or an earlier one."""


def stretches_of(clock: Ints) -> list[Stretch]:
    clock = clock if (clock[1:] >= clock[:-1]).all() else np.sort(clock)
    breaks = np.flatnonzero(np.diff(clock) > DAY)
    firsts, lasts = np.append(clock[:1], clock[breaks + 1]), np.append(clock[breaks], clock[-1:])
    return np.stack([firsts, lasts], axis=1).tolist()


def joined(stretches: Sequence[Stretch], gap: int) -> list[Stretch]:
    """These as fewer, with no gap longer than this within any."""
    found: list[Stretch] = []
    for first, last in sorted(stretches):
        if found and first - found[-1][1] <= gap:
            found[-1][1] = max(found[-1][1], last)
        else:
            found.append([first, last])
    return found


def credible(stretches: Sequence[Stretch], now: int) -> list[int]:
    """The first and last time at which a reading is believed."""
    past = [stretch for stretch in stretches if stretch[0] <= now + AHEAD]
    ahead = stretches[len(past) :]
    # A record that lies mostly ahead is a simulation, or this computer's clock is the wrong one.
    eras = joined(past if past and _length(ahead) <= _length(past) else stretches, YEAR)
    while len(eras) > 1:
        first, gap = eras[0][0], eras[1][0] - eras[0][1]
        if (_is_factory_date(first) and gap > 5 * YEAR) or _is_remote(eras[0], gap, eras):
            del eras[0]
        elif _is_remote(eras[-1], eras[-1][0] - eras[-2][1], eras):
            del eras[-1]
        else:
            break
    if not eras:
        return [NONE, FOREVER]
    low = eras[0][0] - YEAR // 2 if stretches[0][0] < eras[0][0] else NONE
    return [low, min((first - 1 for first, _ in stretches if first > eras[-1][1]), default=FOREVER)]


def _length(stretches: Sequence[Stretch]) -> int:
    return sum(last - first for first, last in stretches)


def _is_remote(era: Stretch, gap: int, eras: Sequence[Stretch]) -> bool:
    return gap > REMOTE * _length([era]) and 2 * _length([era]) < _length(eras)


def _is_factory_date(clock: int) -> bool:
    day = show(clock + DAY)  # In a zone west of Greenwich it is still New Year's Eve.
    return int(day[:4]) <= LAST_FACTORY_YEAR and day[5:10] <= "01-03"
