"""Timestamps in any usual spelling -> microseconds on the wall clock, in bulk."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hybridcli.archive import dates
from hybridcli.archive.dates import AmbiguousDates

Ints = NDArray[np.int64]

SECOND, MINUTE, HOUR, DAY = 10**6, 60 * 10**6, 3600 * 10**6, 86400 * 10**6
NONE = np.iinfo(np.int64).min
"""No time, or no offset. As a datetime64 it is NaT."""

_SPAN = [np.datetime64(str(y), "us").astype(np.int64) for y in (dates.YEARS[0], dates.YEARS.stop)]
_STAMP = (
    r"(?i)^(?P<date>.*?)(?:^|[\sT_,;@:/-]+|(?P<early>\s*(?:上午|下午|午前|午後|오전|오후)\s*))"
    r"(?P<hour>\d{1,2})[:h時时](?P<minute>\d\d?)分?"
    r"(?::?(?P<second>\d\d?)秒?(?:[.,:](?P<fraction>\d{1,12})| (?P<spaced>\d{1,3}))?)?"
    r"\s*(?:(?P<half>[ap])\.? ?m?\.?|uhr|h|hrs)?"
    r"\s*(?P<zone>(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z]{1,5})?(?: ?[\[(][^\])]*[\])])?$"
)
_RESPELLINGS = (  # Rarer spellings, each turned into one that _STAMP reads.
    (r"^(.*) (\d\d?:\d\d\S*(?: [A-Z]{2,5})?) (\d{4})$", r"\1 \3 \2"),  # May 6 14:05:00 2025
    (r"(?i)^(\d\d?:\d\d[\d:.]*(?: ?[ap]m)?)[ ,]+(.{6,})$", r"\2 \1"),  # 14:05 06/05/2025
    (r"^(.{6,}[ T_-])(\d\d?)[.-](\d\d)[.-](\d\d)(\D.*)?$", r"\1\2:\3:\4\5"),  # ... 14.05.00
    (r"(?i)^(.{6,} )(\d\d?)\.(\d\d)( ?[ap]m)?$", r"\1\2:\3\4"),  # ... 14.05
    (r"^(\d{8}|.{8,10})[ T_-](\d\d)(\d\d)(\d\d)?([.Z+-].*)?$", r"\1 \2:\3\4\5"),  # ...T140500
    (r"(?i)^(.{6,} )(\d\d?) ?([ap]m)$", r"\1\2:00 \3"),  # ... 2 PM
)
_ZONES = {
    name: hours
    for hours, names in {
        0: "z utc gmt wet", 1: "bst cet mez west", 2: "cest mesz eet", 3: "eest", 10: "aest",
        11: "aedt", 12: "nzst", 13: "nzdt", -4: "edt", -5: "est cdt", -6: "cst mdt",
        -7: "mst pdt", -8: "pst",
    }.items()
    for name in names.split()
}  # fmt: skip
_COUNTS = (  # (least, most, microseconds per count, count at 1970). The ranges do not meet.
    (2.6e4, 1.1e5, DAY, 25569),  # a spreadsheet's days
    (3e8, 7e9, SECOND, 0),
    (3e11, 7e12, 1000, 0),
    (3e14, 7e15, 1, 0),
    (1.2e17, 1.8e17, 0.1, 116444736e9),  # Windows FILETIME
    (6.25e17, 6.6e17, 0.1, 621355968e9),  # .NET ticks
    (6.6e17, 7e18, 0.001, 0),
)
_COUNT = r"^\d{5,19}(?:[.,]\d*)?$"


class Stamps(NamedTuple):
    """Microseconds on the wall clock and, where a stamp states it, that clock's lead on UTC."""

    clock: Ints
    offset: Ints | None = None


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
    else:
        column = column.cast(pa.string()) if not pa.types.is_floating(column.type) else column
        stamps = _iso(column) or _spelled(column, order)
    inside = (stamps.clock >= _SPAN[0]) & (stamps.clock < _SPAN[1])
    return stamps if inside.all() else Stamps(np.where(inside, stamps.clock, NONE), stamps.offset)


def read_clocks(column: pa.Array) -> Stamps:
    """Times of day: ``14:05``, ``2:05 PM``, ``14.05``, ``1405`` or a fraction of a day."""
    texts, rows = distinct(column)
    for pattern, rewrite in (
        (r"^([1-9]|\d\d)\.(\d\d)$", r"\1:\2"),
        (r"^(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3"),
        (r"^(\d\d?)(\d\d)$", r"\1:\2"),
        (r"^(\d\d?)(\d\d)(\d\d)$", r"\1:\2:\3"),
        (r"(?i)^(\d\d?) ?([ap]m)$", r"\1:00 \2"),
    ):
        texts = pc.replace_substring_regex(texts, pattern, rewrite)
    clock, offset = _time_of_day(pc.extract_regex(texts, _STAMP))
    bare = _numbers(texts, r"^(?:\d\d?|0[.,]\d+(?:[eE]-\d+)?|1[.,]0+)$")
    if not np.isnan(bare).all():
        if (bare[~np.isnan(bare)] % 1).any():
            loose = _snap(np.nan_to_num(bare) * DAY, _precision(bare))
        else:  # Whole hours; or, beside 1405, the minutes after midnight.
            loose = np.nan_to_num(bare).astype(np.int64) * (MINUTE if (clock > 0).any() else HOUR)
        clock = np.where(np.isnan(bare), clock, loose)
    return Stamps(clock[rows], None if offset is None else offset[rows])


def date_texts(column: pa.Array) -> list[str]:
    """The distinct dates of a column as they are written, without their times of day."""
    texts = distinct(column)[0]
    written: list[str] = pc.unique(_dates(texts, _split(texts))).to_pylist()
    return [text for text in written if any(dates.read_date(text))]


def kind_of_time(text: str) -> str:
    """ "stamp", "date" or "clock" if the text is such a time, else ""."""
    if len(text) > 80 or not re.search(r"\d.*\d.*\d|\d ?[AaPp][Mm]", text):
        return ""
    text = " ".join(text.split()).lstrip("'")
    found = re.match(_STAMP, text)
    for pattern, rewrite in _RESPELLINGS:
        found = found or re.match(_STAMP, re.sub(pattern, rewrite, text))
    if found is None:
        return "date" if not text.isdigit() and any(dates.read_date(text)) else ""
    if not found["date"] or re.search(r"1899|190[04]|1970", found["date"]):  # A day zero.
        return "clock"
    return "stamp" if any(dates.read_date(found["date"])) else ""


def distinct(column: pa.Array) -> tuple[pa.Array, NDArray[np.int32]]:
    """A column's distinct cells as trimmed text, and each row's place among them."""
    coded = pc.dictionary_encode(column, null_encoding="encode")
    texts = pc.utf8_trim_whitespace(coded.dictionary.cast(pa.string()).fill_null(""))
    return texts, coded.indices.to_numpy()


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


def _iso(column: pa.Array) -> Stamps | None:
    """The fast path: Arrow's own parser, which is strict."""
    if not pa.types.is_string(column.type):
        return None
    for unit in ("us", "ns"):
        try:
            column[:2].cast(pa.timestamp(unit))  # Failing on every row is slow.
            return _typed(column.cast(pa.timestamp(unit)))
        except pa.ArrowInvalid:
            continue
    return None


def _spelled(column: pa.Array, order: str | None) -> Stamps:
    if pa.types.is_floating(column.type):
        return _counted(column.cast(pa.float64()).to_numpy(zero_copy_only=False))
    texts, rows = distinct(column)
    parts = _split(texts)
    written, which = distinct(_dates(texts, parts))
    days = [dates.day_number(text, order) for text in written.to_pylist()]
    midnight = np.array([NONE if day is None else day * DAY for day in days], np.int64)[which]
    since, offset = _time_of_day(parts)
    since[np.asarray(parts.is_null())] = 0
    clock = np.where((midnight == NONE) | (since == NONE), NONE, midnight + since)
    if (clock == NONE).any():
        counted = _counted(_numbers(texts, _COUNT))
        if counted.offset is not None:
            offset = np.where(clock == NONE, counted.offset, NONE if offset is None else offset)
        clock = np.where(clock == NONE, counted.clock, clock)
    return Stamps(clock[rows], None if offset is None else offset[rows])


def _split(texts: pa.Array) -> pa.StructArray:
    """The parts of each stamp; null where it has no time of day."""
    parts = pc.extract_regex(texts, _STAMP)
    if parts.null_count:
        odd = parts.is_null()
        rest = pc.replace_substring_regex(texts.filter(odd), r"[\s\x{a0}\x{202f}]+", " ")
        rest = pc.replace_substring_regex(
            rest, r"^((?:19|20)\d\d[01]\d[0-3]\d)(\d{4}|\d{6})$", r"\1T\2"
        )
        for pattern, rewrite in _RESPELLINGS:
            rest = pc.replace_substring_regex(rest, pattern, rewrite)
        parts = pc.extract_regex(pc.replace_with_mask(texts, odd, rest), _STAMP)
    return parts


def _dates(texts: pa.Array, parts: pa.StructArray) -> pa.Array:
    alone = pc.if_else(pc.match_substring_regex(texts, r"^\d{5}[.,]|^\d{9}"), "", texts)
    return (
        pc.if_else(parts.is_null(), alone, parts.field("date"))
        if parts.null_count
        else (parts.field("date"))
    )


def _time_of_day(parts: pa.StructArray) -> Stamps:
    def digits(text: pa.Array) -> Ints:
        return np.asarray(pc.utf8_lpad(text.fill_null(""), 1, "0").cast(pa.int64()))

    def has(name: str, pattern: str) -> NDArray[np.bool_]:
        texts, rows = distinct(parts.field(name))
        return np.asarray(pc.match_substring_regex(texts, pattern))[rows]

    hour, minute, second = (digits(parts.field(name)) for name in ("hour", "minute", "second"))
    fraction = pc.binary_join_element_wise(
        parts.field("fraction"), parts.field("spaced"), "000000", ""
    )
    after = has("half", "[pP]") | has("early", "下|後|후")
    twelve = (after | has("half", "[aA]") | has("early", "上|前|전")) & (hour <= 12)
    hour = np.where(twelve, hour % 12 + 12 * after, hour)
    since = hour * HOUR + minute * MINUTE + second * SECOND
    since += digits(pc.utf8_slice_codeunits(fraction, 0, 6))
    valid = np.asarray(parts.is_valid()) & (minute < 60) & (second <= 60) & (since <= DAY)
    zones, rows = distinct(parts.field("zone"))
    offsets = np.array([_offset(zone) for zone in zones.to_pylist()], np.int64)
    return Stamps(np.where(valid, since, NONE), offsets[rows] if (offsets != NONE).any() else None)


def _offset(zone: str) -> int:
    found = re.search(r"([+-])(\d\d?):?(\d\d)?$", zone)
    if found:
        return (int(found[2]) * HOUR + int(found[3] or 0) * MINUTE) * int(found[1] + "1")
    return _ZONES[zone.lower()] * HOUR if zone.lower() in _ZONES else NONE


def _numbers(texts: pa.Array, pattern: str) -> NDArray[np.float64]:
    kept = pc.if_else(pc.match_substring_regex(texts, pattern), texts, "nan")
    return np.asarray(pc.replace_substring(kept, ",", ".").cast(pa.float64()))


def _counted(counts: NDArray[np.float64]) -> Stamps:
    """Days, seconds or finer since an epoch. All but a spreadsheet's days are in UTC."""
    clock, offset = np.full((2, len(counts)), NONE)
    for least, most, size, origin in _COUNTS:
        rows = (counts >= least) & (counts < most)
        micros = (counts[rows] - origin) * size
        if size == DAY:
            clock[rows] = _snap(micros, _precision(counts[rows]))
        else:  # A float this large has lost its last digits.
            clock[rows], offset[rows] = np.round(micros, -1 if size < 1 else 0), 0
    return Stamps(clock, offset if (offset == 0).any() else None)


def _precision(days: NDArray[np.float64]) -> float:
    """How far, in microseconds, rounding may have moved these fractions of a day."""
    known = days[~np.isnan(days)]
    places = next((n for n in range(3, 9) if np.allclose(known.round(n), known, 0, 1e-10)), 9)
    return 0.51 * DAY / 10**places


def _snap(micros: NDArray[np.float64], precision: float) -> Ints:
    """The roundest time that each rounded number can stand for."""
    snapped = np.round(micros, -3)
    for step in (SECOND, MINUTE):
        rounded = np.round(micros / step) * step
        snapped = np.where(np.abs(rounded - micros) <= precision, rounded, snapped)
    return snapped.astype(np.int64)


__all__ = ["AmbiguousDates", "parse_times"]
