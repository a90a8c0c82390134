"""What the order of a table's rows says that their times do not."""

import numpy as np

from hybridcli.archive.values.ticks import DAY, HOUR, NONE
from hybridcli.arrays import Floats, Ints, Mask

_MOST_BACK = 0.25
"""With more steps back than this the rows are in no order."""
_LONGEST_STEP = 4 * HOUR
"""A log goes on past midnight within this time, or it has not gone on."""


def past_midnight(clock: Ints) -> Ints:
    """One series' times, with a day added where an operating day's date runs on past midnight.

    So 23:50 and then 00:00 under one date are ten minutes apart, in a log of either direction.
    """
    rows = np.flatnonzero(clock != NONE)
    steps = np.diff(clock[rows])
    if (steps < 0).sum() > (steps > 0).sum():
        rows, steps = rows[::-1], -steps[::-1]
    times = clock[rows]
    new_date = np.diff(times // DAY) != 0
    wraps = np.flatnonzero(~new_date & (steps <= _LONGEST_STEP - DAY)) + 1
    if not len(wraps) or (steps < 0).mean() > _MOST_BACK:
        return clock
    clock, bounds = clock.copy(), np.flatnonzero(np.concatenate([[True], new_date, [True]]))
    latest = -1
    for wrap, at in zip(wraps, np.searchsorted(bounds, wraps, "right"), strict=True):
        start, end = bounds[at - 1], bounds[at]
        # One day given twice does not end before the time at which it began.
        before, after = times[start:wrap], times[wrap:end]
        if after.max() <= before[0] and (np.diff(before) >= -HOUR).all() and len(before) > 1:
            clock[rows[wrap:end]] += DAY
            latest = max(latest, after.max() % DAY)
    # A log that begins in the small hours has nothing but those under its first date.
    if times[: bounds[1]].max() % DAY <= latest and steps[bounds[1] - 1 : bounds[1]].sum() > DAY:
        clock[rows[: bounds[1]]] += DAY
    return clock


def superseded(clock: Ints, values: Floats) -> Mask:
    """The rows whose value a later row of the same time brings up to date.

    Ignition writes a row whenever any one tag changes, and repeats the old values of the rest.
    So a column changes at most once for each time, where two filters taken for one change twice.
    """
    same = clock[1:] == clock[:-1]
    stale = np.zeros(len(clock), bool)
    if same.any():
        newest_first = clock[0] > clock[-1]
        way = slice(None, None, -1 if newest_first else 1)
        same, changed = same[way], np.diff(np.nan_to_num(values[way])) != 0
        moment = np.cumsum(~same)
        changes = np.bincount(moment, changed)[np.unique(moment[same & changed])]
        if len(changes) > 2 and (changes == 1).mean() > 0.9:
            stale[way][:-1] = same
    return stale
