"""The archive's own clock -> true time, with the changes of spring and autumn undone."""

from collections.abc import Collection, Sequence
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from hybridcli.archive.merging.rows import Rows
from hybridcli.archive.values.ticks import DAY, HOUR, MINUTE, NONE, SECOND, show
from hybridcli.arrays import Ints
from hybridcli.errors import HeadlossError

_EPOCH = date(1970, 1, 1)
# (month, first possible day, hours at which the skipped or repeated hour begins), on a Sunday
_FORWARD = ((3, 8, (2,)), (3, 25, (1, 2, 3)), (4, 1, (2,)), (9, 24, (2,)), (10, 1, (2,)))
_BACK = ((11, 1, (1,)), (10, 25, (1, 2, 3)), (4, 1, (2,)))


class ClockChange(NamedTuple):
    start: int
    """The clock time at which the skipped or repeated stretch begins."""
    jump: int
    """Positive if the clock went forward."""

    @property
    def end(self) -> int:
        return self.start + abs(self.jump)


class Clock(NamedTuple):
    """What is known of the plant's clock over the span of one filter's readings."""

    lead: int
    """On UTC, before the first change; 0 if the zone is unknown."""
    changes: list[ClockChange]
    zone: str | None


def learn_clock(rows: Rows, zone: str | None) -> Clock:
    if not len(rows.clock):
        return Clock(0, [], zone)
    naive = rows.clock[rows.offset == NONE]
    if zone:
        years = _years(rows.clock.min() - DAY, rows.clock.max() + DAY)
        changes = [change for year in years for change in _zone_changes(zone, year)]
        return Clock(_lead(zone, _day(years[0], 1, 1)), changes, zone)
    if not len(naive):
        return Clock(0, [], None)
    if len(naive) < len(rows.clock):
        raise HeadlossError("some times have an offset from UTC and others none. Give --timezone.")
    if (np.diff(rows.clock) > 0).all():
        return Clock(0, _skipped_hours(rows.clock), None)
    return Clock(0, sorted(_skipped_hours(np.unique(rows.clock)) + _repeated_hours(rows)), None)


def true_times(rows: Rows, clock: Clock) -> tuple[Ints, Ints]:
    """Each row's true time, and its time on the plant's clock."""
    stated = rows.offset != NONE
    leads = clock.lead + np.cumsum([0, *(change.jump for change in clock.changes)])
    if not (clock.changes or stated.any()):
        return rows.clock - clock.lead, rows.clock
    lead = leads[np.searchsorted([change.end for change in clock.changes], rows.clock, "right")]
    for change in clock.changes if not stated.all() else ():
        inside = np.flatnonzero((rows.clock >= change.start) & (rows.clock < change.end) & ~stated)
        if change.jump < 0:
            lead[inside[_second_pass(rows, inside, change)]] += change.jump
        elif clock.zone and len(np.unique(rows.clock[inside])) > 1:
            raise HeadlossError(
                f"there are readings in the hour after {show(change.start)}, which clocks in "
                f"{clock.zone} skip. Check --timezone; leave it out for a clock that never changes."
            )
    if not stated.any():
        return rows.clock - lead, rows.clock
    time = rows.clock - np.where(stated, rows.offset, lead)
    if not clock.zone:
        return time, rows.clock
    instants = [
        c.start + max(-c.jump, 0) - before for c, before in zip(clock.changes, leads, strict=False)
    ]
    return time, np.where(
        stated, time + leads[np.searchsorted(instants, time, "right")], rows.clock
    )


def plant_clock(rows: Rows, zone: str | None) -> Ints:
    """Each row's time on the plant's clock."""
    if zone and (rows.offset != NONE).any():
        return true_times(rows, learn_clock(rows, zone))[1]
    return rows.clock


def with_first_offset(rows: Rows) -> Rows:
    """Rows that have no offset take that of the earliest row that has one."""
    stated = np.flatnonzero(rows.offset != NONE)
    if len(stated) in (0, len(rows.offset)):
        return rows
    first = rows.offset[stated[rows.clock[stated].argmin()]]
    return rows._replace(offset=np.where(rows.offset == NONE, first, rows.offset))


def unskipped_hours(clock: Ints) -> list[int]:
    """The hours that clocks skip in spring somewhere, and that these sorted stamps do not."""
    hours = np.array(_usual_hours(_FORWARD, clock) if len(clock) else [], np.int64)
    return hours[np.searchsorted(clock, hours) < np.searchsorted(clock, hours + HOUR)].tolist()


def shared_changes(
    own: Sequence[ClockChange], unskipped: Collection[int], others: Collection[ClockChange]
) -> list[ClockChange]:
    """A filter's changes with those that others saw, so that all keep one true time.

    It may have been out of service that night, or not yet built. But if it has readings in an
    hour that the others skip, it has a clock of its own.
    """
    if any(change.jump > 0 and change.start in unskipped for change in others):
        return list(own)
    by_day = {(c.start + DAY // 2) // DAY: c for c in (*sorted(others), *own)}
    return sorted(by_day.values())


def _day(year: int, month: int, day: int) -> int:
    return (date(year, month, day) - _EPOCH).days * DAY


def _years(first: int, last: int) -> range:
    return range(int(show(first)[:4]), int(show(last)[:4]) + 1)


def _lead(zone: str, instant: int) -> int:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=instant)
    return (
        (moment.astimezone(ZoneInfo(zone)).utcoffset() or timedelta())
        // timedelta(seconds=1)
        * SECOND
    )


@lru_cache(maxsize=1024)
def _zone_changes(zone: str, year: int) -> list[ClockChange]:
    changes = []
    for day in range(_day(year, 1, 1), _day(year + 1, 1, 1), DAY):
        before, after = _lead(zone, day), _lead(zone, day + DAY)
        if before != after:
            moments = range(day, day + DAY + 1, 15 * MINUTE)
            instant = next(moment for moment in moments if _lead(zone, moment) != before)
            changes.append(ClockChange(instant + min(before, after), after - before))
    return changes


def _usual_hours(rules: tuple[tuple[int, int, tuple[int, ...]], ...], clock: Ints) -> list[int]:
    """When clocks change in North America, Europe, Australia and New Zealand."""
    return [
        _day(year, month, day) + (6 - date(year, month, day).weekday()) * DAY + hour * HOUR
        for year in _years(clock.min(), clock.max())
        for month, day, hours in rules
        for hour in hours
    ]


def _skipped_hours(clock: Ints) -> list[ClockChange]:
    """Gaps that are one hour longer than those before them, just when clocks go forward."""
    found = {}
    for start in _usual_hours(_FORWARD, clock):
        at = int(np.searchsorted(clock, start))
        if 2 <= at < len(clock) and clock[at] >= start + HOUR:
            gap, usual = clock[at] - clock[at - 1], np.diff(clock[max(at - 30, 0) : at])
            if gap > 1.2 * np.median(usual) and gap - HOUR <= min(2 * usual.max(), HOUR):
                found[at] = ClockChange(start, HOUR)
    return list(found.values())


def _repeated_hours(rows: Rows) -> list[ClockChange]:
    """Night hours that the readings pass through twice, unlike the hours on either side."""
    order = np.argsort(rows.clock, kind="stable")
    clock, values = rows.clock[order], rows.values[order]
    differing = clock[1:][(np.diff(clock) == 0) & (np.diff(values) != 0)] // HOUR * HOUR
    usual, clashes = _usual_hours(_BACK, clock), set(differing.tolist())
    nights = [hour for hour in clashes if (hour // HOUR + 1) % 24 <= 4]
    found = []
    for start in sorted(
        {*usual, *(h for h in nights if int(show(h)[5:7]) in (2, 3, 4, 9, 10, 11))}
    ):
        before, low, high, after = np.searchsorted(clock, start + HOUR * np.arange(-1, 3))
        if high - low < 2 or clashes & {start - HOUR, start + HOUR}:
            continue
        doubled = _doubled(rows, order[low:high])
        beside = max(_doubled(rows, order[before:low]), _doubled(rows, order[high:after]))
        inside = np.sort(order[low:high])
        turns = any(
            _turn(rows.clock[inside[rows.part[inside] == part]])
            for part in np.unique(rows.part[inside])
        )
        split = start in clashes and (differing == start).sum() > 0.4 * (high - low)
        if start in usual:
            ordered = _direction(rows.clock[max(inside[0] - 20, 0) : inside[0]]) != 0
            repeated = beside == 0 and (doubled > 0.5 or (turns and ordered) or split)
        else:
            repeated = beside == 0 and doubled > 0.9 and high - low >= 6 and (split or turns)
        if repeated:
            found.append(ClockChange(start, -HOUR))
    return found


def _doubled(rows: Rows, members: Ints) -> float:
    """The share of these rows whose stamp occurs again in the same file."""
    pairs = np.stack([rows.part[members], rows.clock[members]])
    counts = np.unique(pairs, axis=1, return_counts=True)[1]
    return float(counts[counts > 1].sum() / max(len(members), 1))


def _direction(clock: Ints) -> int:
    """1 for oldest first, -1 for newest first, 0 for no order."""
    steps = np.sign(np.diff(clock))
    share = steps.sum() / max(np.count_nonzero(steps), 1)
    return int(np.sign(share)) if abs(share) > 0.6 else 0


def _turn(clock: Ints) -> int:
    """The row at which ordered stamps start over, if they do so just once; else 0."""
    steps = np.diff(clock)
    against = np.flatnonzero(steps * (-1 if (steps < 0).sum() > (steps > 0).sum() else 1) <= 0)
    return int(against[0]) + 1 if len(against) == 1 else 0


def _second_pass(rows: Rows, inside: Ints, change: ClockChange) -> np.ndarray:
    """Which of the rows in a repeated hour were read after the clock went back."""
    second = np.zeros(len(inside), bool)
    for count, part in enumerate(np.unique(rows.part[inside])):
        own = np.flatnonzero(rows.part[inside] == part)
        whole = np.flatnonzero(rows.part == part)
        direction = _direction(rows.clock[whole])
        own = own[::-1] if direction < 0 else own
        clock = rows.clock[inside[own]]
        back = np.flatnonzero(np.diff(clock) <= 0)
        if not direction and len(own) > 2:
            second[own] = _by_continuity(rows, inside[own], change)
        elif len(back) == 1:
            second[own[back[0] + 1 :]] = True
        elif len(back):  # Sorted by the clock, so that the two passes alternate.
            second[own] = True
            second[own[np.unique(clock, return_index=True)[1]]] = False
        elif rows.clock[whole].min() >= change.start:  # The file begins within the hour.
            second[own] = count > 0 or rows.clock[whole].max() >= change.end
    return second


def _by_continuity(rows: Rows, members: Ints, change: ClockChange) -> np.ndarray:
    """For shuffled rows: of a stamp's two readings, the first follows on from the one before."""
    earlier = np.flatnonzero(rows.clock < change.start)
    last = rows.values[earlier[rows.clock[earlier].argmax()]] if len(earlier) else 0.0
    second = np.ones(len(members), bool)
    for stamp in np.unique(rows.clock[members]):
        pair = np.flatnonzero(rows.clock[members] == stamp)
        first = pair[np.abs(np.nan_to_num(rows.values[members[pair]] - last)).argmin()]
        second[first], last = False, rows.values[members[first]]
    return second
