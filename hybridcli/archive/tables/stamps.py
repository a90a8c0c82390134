"""Which columns make up the time of a reading."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hybridcli.archive.containers.table import Batch, Table
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import phrases, squash
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.columns import Column
from hybridcli.archive.values import times
from hybridcli.archive.values.arrays import distinct
from hybridcli.archive.values.dates import day_in_name, order_of_log
from hybridcli.archive.values.numbers import NumberReader
from hybridcli.archive.values.ticks import DAY, HOUR, MINUTE, NONE, SECOND, Stamps
from hybridcli.arrays import Ints
from hybridcli.errors import HeadlossError

_SIZES = {"hour": HOUR, "minute": MINUTE, "second": SECOND, "millisecond": 1000}
_OFFSET = re.compile(r"(?:GMT|UTC) ?([-+\u2212])(0?\d|1[0-4])(?::?([0-5]\d))?(?!\d)", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumns:
    date: tuple[Column, ...]
    """One column of dates or whole stamps; year, month and day; or none if ``day`` is given."""
    clock: Column | None = None
    counts: tuple[tuple[Column, int], ...] = ()
    """Columns of hours, milliseconds and the like, each with its microseconds."""
    day: int = 0
    offset: int | None = None
    """From UTC, where the header gives it."""
    half: Column | None = None
    """A column of AM and PM."""

    @property
    def columns(self) -> list[Column]:
        counts = (column for column, _ in self.counts)
        return [*self.date, *filter(None, [self.clock, *counts, self.half])]

    @property
    def is_split(self) -> bool:
        """Whether the date is written apart from the time, and so may be an operating day's."""
        return self.clock is not None

    def read(self, batch: Batch, order: str | None) -> Stamps:
        clock, offset = self._dates(batch, order)
        known = clock != NONE
        if self.clock:
            since, offset = times.read_clocks(batch[self.clock.at])
            known &= since != NONE
            clock = clock // DAY * DAY + since
        for column, size in self.counts:
            count = NumberReader(".").read(batch[column.at])
            count = np.nan_to_num(count) if size == 1000 else count
            known &= (count >= 0) & (count < 1000)
            clock = clock + np.round(np.where(known, count, 0) * size).astype(np.int64)
        if self.half:
            clock = _on_full_clock(clock, batch[self.half.at])
        if self.offset is not None and offset is None:
            offset = np.full_like(clock, self.offset)
        return Stamps(np.where(known, clock, NONE), offset)

    def _dates(self, batch: Batch, order: str | None) -> Stamps:
        if not self.date:
            return Stamps(np.full(len(batch[0]), self.day * DAY))
        cells = [batch[column.at] for column in self.date]
        if len(cells) == 3:
            texts = (column.cast(pa.string()) for column in cells)
            return times.read_stamps(pc.binary_join_element_wise(*texts, "-"), "ymd")
        if self.clock and pa.types.is_string(cells[0].type):  # A date written once for its day.
            blank = pc.equal(pc.utf8_trim_whitespace(cells[0]), "")
            cells[0] = pc.fill_null_forward(
                pc.if_else(blank, pa.scalar(None, pa.string()), cells[0])
            )
        return times.read_stamps(cells[0], order)


def find_times(table: Table, columns: list[Column], settings: ReadSettings) -> list[TimeColumns]:
    """Every time in a row, from left to right. Empty if there is none."""
    if settings.time_column:
        starts = [column for column in columns if column.is_called(settings.time_column)]
        if all(column.kind == "clock" for column in starts) and starts:
            starts = [column for column in columns if column.kind in ("date", "stamp")][:1]
        elif not starts:
            return []
    else:
        starts = [column for column in columns if column.kind in ("stamp", "date")]
        if any(column.kind == "stamp" and not _midnights(column) for column in starts):
            starts = [column for column in starts if column.kind == "stamp"]
        # Some exports repeat the start and end of the query on every row.
        starts = [column for column in starts if len(set(column.sample)) > 1] or starts
        starts = starts or [column for column in columns if _is_count(column)]
    found = [_around(start, columns, len(starts) == 1, settings) for start in starts]
    return [_with_half(time, columns) for time in found or _without_dates(table, columns)]


def starts_with_year(column: Column) -> bool:
    """Whether ``25-May-06`` is followed by ``25-May-07``. Nothing else would put it in doubt."""
    found = (re.match(r"\d\d\W[^\W\d]+\W\d\d\b", cell) for cell in column.sample)
    return order_of_log({date[0] for date in found if date}) == "ymd"


def _with_half(time: TimeColumns, columns: list[Column]) -> TimeColumns:
    for column in columns[max(column.at for column in time.columns) + 1 :][:1]:
        if sum(squash(cell) in ("am", "pm") for cell in column.sample) > len(column.sample) / 2:
            return replace(time, half=column)
    return time


def _on_full_clock(clock: Ints, halves: pa.Array) -> Ints:
    texts, rows = distinct(halves)
    half = np.array([squash(text) for text in texts.to_pylist()])[rows]
    late = clock % DAY >= 12 * HOUR
    midnight = (half == "am") & (clock % DAY // HOUR == 12)
    return np.where((half == "pm") & ~late, clock + 12 * HOUR, clock - 12 * HOUR * midnight)


def _around(
    start: Column, columns: list[Column], alone: bool, settings: ReadSettings
) -> TimeColumns:
    near = columns if alone else columns[start.at + 1 : start.at + 3]
    near = [column for column in near if column is not start]
    counts = _parts(near)
    clock = None
    if _midnights(start):
        clock = next((column for column in near if column.kind == "clock"), None)
        if clock is None and "minute" not in counts:
            timed = (c for c in near if c.kind != "empty" and _names_time(c) and c.kind != "date")
            clock = next(timed, counts.get("hour"))
    wanted = _SIZES if _midnights(start) and clock is None else ["millisecond"]
    extra = tuple((counts[part], _SIZES[part]) for part in wanted if part in counts)
    if any(re.search(r":\d\d[.,]\d*[1-9]", cell) for cell in (clock or start).sample):
        extra = ()  # The stamp has the milliseconds already.
    return TimeColumns((start,), clock, extra, offset=_offset(start, clock, settings))


def _offset(date: Column, clock: Column | None, settings: ReadSettings) -> int | None:
    """As in "Date Time, GMT-06:00". A bare "UTC" matters only with a zone to turn it into."""
    title = f"{date.title} {clock.title if clock else ''}"
    # "(UTC-07:00) Mountain Time" is Windows's name for a zone whose clocks change.
    if (found := _OFFSET.search(title)) and not re.search(r"\d\) \w.* Time\b", title):
        return (1 if found[1] == "+" else -1) * (int(found[2]) * HOUR + int(found[3] or 0) * MINUTE)
    return 0 if settings.timezone and phrases(title, {"utc", "gmt"}) else None


def _without_dates(table: Table, columns: list[Column]) -> list[TimeColumns]:
    """Year, month and day in a column each, or only in the name of the file or sheet."""
    parts = _parts(columns)
    clock = next((column for column in columns if column.kind == "clock"), None)
    if {"year", "month", "day"} <= parts.keys():
        counts = tuple((parts[part], size) for part, size in _SIZES.items() if part in parts)
        date = (parts["year"], parts["month"], parts["day"])
        return [TimeColumns(date, clock, () if clock else counts)]
    if clock is None:
        return []
    day = (
        day_in_name(table.sheet.name)
        or day_in_name(table.title)
        or day_in_name(table.sheet.path.name)
    )
    if day is None:
        raise HeadlossError(
            f"{table.label}: {clock.title!r} has times such as {clock.sample[0]!r} but no date. "
            "Export the full date, or put it in the file's name as 2025-05-06."
        )
    return [TimeColumns((), clock, day=day)]


def _parts(columns: list[Column]) -> dict[str, Column]:
    return {
        part: column
        for column in columns
        for part, spellings in words.TIME_PARTS.items()
        if column.kind == "number" and squash(column.title) in spellings
    }


def _names_time(column: Column) -> bool:
    return bool(phrases(column.title, words.TIME)) and not column.name.quantity


def _midnights(column: Column) -> bool:
    """Whether a column has dates with no time of day."""
    if column.kind == "number":
        return all(
            re.fullmatch(r"(?:\d{5}|\d{8})(?:[.,]0*)?", cell)
            for cell in column.sample[:-1] or column.sample
        )
    clocks = (re.search(r"\d\d?:\d\d[\d:.]*( ?[AP]M)?", cell) for cell in column.sample)
    found = [clock[0] for clock in clocks if clock]
    midnight = all(re.fullmatch(r"[0:.]+|12:[0:.]+ ?AM", clock) for clock in found)
    return column.kind == "date" or (bool(found) and midnight)


def _is_count(column: Column) -> bool:
    """Whether a column counts days or seconds. So may a totaliser, hence the test of its name."""
    if column.kind != "number" or not (
        _names_time(column) or (column.at == 0 and not column.name.quantity)
    ):
        return False
    clock = times.read_stamps(pa.array(column.sample), None).clock
    return bool((clock != NONE).mean() > 0.7)
