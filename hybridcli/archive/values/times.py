"""Columns of timestamps in any usual spelling -> the wall clock, in bulk."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hybridcli.archive.values import dates
from hybridcli.archive.values.arrays import distinct
from hybridcli.archive.values.dates import AmbiguousDates as AmbiguousDates
from hybridcli.archive.values.epochs import read_counts, read_days
from hybridcli.archive.values.spellings import kind_of_time, split_clocks, split_stamps, time_of_day
from hybridcli.archive.values.ticks import DAY, HOUR, MINUTE, NONE, Stamps
from hybridcli.arrays import Ints

_SPAN = [np.datetime64(str(y), "us").astype(np.int64) for y in (dates.YEARS[0], dates.YEARS.stop)]


def parse_times(texts: Sequence[str], dayfirst: bool | None) -> NDArray[np.datetime64]:
    """Wall-clock times, NaT where a text is not one. A date alone is its midnight."""
    column = pa.array(list(texts), pa.string())
    order = None if dayfirst is None else "dmy" if dayfirst else "mdy"
    if order is None:
        orders = [order for order in dates.possible_orders(date_texts(column)) if order != "ymd"]
        order = orders[0] if len(orders) == 1 else None
    return read_stamps(column, order).clock.view("datetime64[us]")


def read_stamps(column: pa.Array, order: str | None) -> Stamps:
    """A column of text, numbers or timestamps. ``order`` is a key of ``dates.ORDERS``."""
    if pa.types.is_timestamp(column.type) or pa.types.is_date(column.type):
        stamps = _typed(column)
    elif pa.types.is_floating(column.type):
        stamps = read_counts(column.cast(pa.float64()).to_numpy(zero_copy_only=False))
    else:
        texts = column.cast(pa.string())
        stamps = _iso(texts) or _digits(texts) or _in_halves(texts, order) or _spelled(texts, order)
    # The very first moment is a zero that stands for no time.
    inside = (stamps.clock > _SPAN[0]) & (stamps.clock < _SPAN[1])
    return stamps if inside.all() else Stamps(np.where(inside, stamps.clock, NONE), stamps.offset)


def read_clocks(column: pa.Array) -> Stamps:
    """Times of day: ``14:05``, ``2:05 PM``, ``14.05``, ``1405`` or a fraction of a day."""
    texts, rows = distinct(column)
    clock, offset = time_of_day(split_clocks(texts))
    bare = _numbers(texts, r"^(?:\d\d?|0[.,]\d+|\d(?:[.,]\d+)?[eE]-\d\d?|1[.,]0+)$")
    known, bare = ~np.isnan(bare), bare[~np.isnan(bare)]
    if (bare % 1).any():
        clock[known] = read_days(bare)
    else:  # Whole hours; or, beside 1405, the minutes after midnight.
        clock[known] = bare * (MINUTE if (clock > 0).any() else HOUR)
    return Stamps(clock[rows], None if offset is None else offset[rows])


def date_texts(column: pa.Array) -> list[str]:
    """The distinct dates of a column as they are written, without their times of day."""
    texts = distinct(column)[0]
    written: list[str] = pc.unique(_dates(texts, split_stamps(texts))).to_pylist()
    return [text for text in written if any(dates.read_date(text))]


def _typed(column: pa.Array) -> Stamps:
    def micros(array: pa.Array) -> Ints:
        naive = array.cast(pa.timestamp("us"), safe=False).cast(pa.int64())
        return np.asarray(naive.fill_null(NONE))

    zone = getattr(column.type, "tz", None)
    if zone is None:
        return Stamps(micros(column))
    import pandas as pd  # Arrow's own zone tables are missing on Windows.

    utc = micros(column)
    instants = pd.DatetimeIndex(utc.view("datetime64[us]"), tz="UTC")
    clock = instants.tz_convert(zone).tz_localize(None).to_numpy("datetime64[us]").view(np.int64)
    return Stamps(clock, clock - utc)


def _iso(texts: pa.Array) -> Stamps | None:
    """The fastest path: Arrow's own parser, which is strict."""
    for unit in ("us", "ns"):
        try:
            texts[:2].cast(pa.timestamp(unit))  # Failing on every row is slow.
            return _typed(texts.cast(pa.timestamp(unit)))
        except pa.ArrowInvalid:
            continue
    return None


def _digits(texts: pa.Array) -> Stamps | None:
    """A column of nothing but seconds or milliseconds since 1970."""
    if not pc.all(pc.ascii_is_decimal(texts)).as_py() or pc.min(
        pc.binary_length(texts)
    ).as_py() not in (10, 13):
        return None
    stamps = read_counts(texts.cast(pa.float64()).to_numpy(zero_copy_only=False))
    return stamps if (stamps.clock != NONE).all() else None


def _in_halves(texts: pa.Array, order: str | None) -> Stamps | None:
    """A date, a space and a time of day. Each half takes few values, and each is read once."""
    halves = pc.split_pattern(texts, " ", max_splits=1).flatten()
    if (
        len(halves) != 2 * len(texts)
        or not len(texts)
        or kind_of_time(halves[1].as_py()) != "clock"
    ):
        return None
    left, right = (halves.take(np.arange(at, len(halves), 2)) for at in (0, 1))
    clocks, rows = distinct(right)
    parts = split_stamps(clocks)
    if parts.null_count or pc.max(pc.binary_length(parts.field("date"))).as_py():
        return None
    since, offset = time_of_day(parts)
    return Stamps(
        _add(_midnights(left, order), since[rows]), None if offset is None else offset[rows]
    )


def _spelled(column: pa.Array, order: str | None) -> Stamps:
    texts, rows = distinct(column)
    parts = split_stamps(texts)
    since, offset = time_of_day(parts)
    since[np.asarray(parts.is_null())] = 0
    clock = _add(_midnights(_dates(texts, parts), order), since)
    if (clock == NONE).any():
        counted = read_counts(_numbers(texts, r"^\d{5,19}(?:[.,]\d*)?$"))
        if counted.offset is not None:
            offset = np.where(clock == NONE, counted.offset, NONE if offset is None else offset)
        clock = np.where(clock == NONE, counted.clock, clock)
    return Stamps(clock[rows], None if offset is None else offset[rows])


def _dates(texts: pa.Array, parts: pa.StructArray) -> pa.Array:
    """The date in each text. One with no time of day is all date, unless it is a count."""
    if not parts.null_count:
        return parts.field("date")
    alone = pc.if_else(pc.match_substring_regex(texts, r"^\d{5}[.,]|^\d{9}"), "", texts)
    return pc.if_else(parts.is_null(), alone, parts.field("date"))


def _midnights(column: pa.Array, order: str | None) -> Ints:
    texts, rows = distinct(column)
    days = [dates.day_number(text, order) for text in texts.to_pylist()]
    return np.array([NONE if day is None else day * DAY for day in days], np.int64)[rows]


def _add(midnight: Ints, since: Ints) -> Ints:
    return np.where((midnight == NONE) | (since == NONE), NONE, midnight + since)


def _numbers(texts: pa.Array, pattern: str) -> NDArray[np.float64]:
    kept = pc.if_else(pc.match_substring_regex(texts, pattern), texts, "nan")
    return np.asarray(pc.replace_substring(kept, ",", ".").cast(pa.float64()))
