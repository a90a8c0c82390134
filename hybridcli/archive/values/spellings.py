"""The spellings of a time of day. The patterns serve both Python's engine and Arrow's."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hybridcli.archive.values.arrays import distinct
from hybridcli.archive.values.dates import read_date
from hybridcli.archive.values.ticks import DAY, HOUR, MINUTE, NONE, SECOND, Stamps
from hybridcli.arrays import Ints

_STAMP = (
    r"(?i)^(?P<date>.*?)(?:^|[\sT_,;@:/-]+|(?P<early>\s*(?:上午|下午|午前|午後|오전|오후)\s*))"
    r"(?P<hour>\d{1,2})[:h時时](?P<minute>\d\d?)分?"
    r"(?::?(?P<second>\d\d?)秒?(?:[.,:](?P<fraction>\d{1,12})| (?P<spaced>\d{1,3}))?)?"
    r"\s*(?:(?P<half>[ap])\.? ?m?\.?|uhr|h|hrs)?"
    r"\s*(?P<zone>(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z]{1,5})?"
    r"(?: ?[\[(][^\])]*[\])]| [a-z]{3,4})?$"
)
_RESPELLINGS = (  # Rarer spellings, each turned into one that _STAMP reads.
    (r"^((?:19|20)\d\d[01]\d[0-3]\d)(\d{4}|\d{6})$", r"\1T\2"),  # 202505061405
    (r"^(.*) (\d\d?:\d\d\S*(?: [A-Z]{2,5})?) (\d{4})$", r"\1 \3 \2"),  # May 6 14:05:00 2025
    (r"(?i)^(\d\d?:\d\d[\d:.]*(?: ?[ap]m)?)[ ,]+(.{6,})$", r"\2 \1"),  # 14:05 06/05/2025
    (r"^(.{5,}\d,?[ T_-])(\d\d?)[.-](\d\d)[.-](\d\d)(\D.*)?$", r"\1\2:\3:\4\5"),  # ... 14.05.00
    (r"(?i)^(.{5,}\d,? )(\d\d?)\.(\d\d)( ?[ap]m)?$", r"\1\2:\3\4"),  # ... 14.05
    (
        r"^(\d{8}|\d+[-/.]\w+[-/.]\d+)[ T_-](\d\d)(\d\d)(\d\d)?([.Z+-].*)?$",
        r"\1 \2:\3\4\5",
    ),  # ...T140500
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
_CLOCKS = (  # Spellings that are clear only in a column of their own.
    (r"^([1-9]|\d\d)\.(\d\d)$", r"\1:\2"),
    (r"^(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3"),
    (r"^(\d\d?)(\d\d)$", r"\1:\2"),
    (r"^(\d\d?)(\d\d)(\d\d)$", r"\1:\2:\3"),
    (r"(?i)^(\d\d?) ?([ap]m)$", r"\1:00 \2"),
)


@lru_cache(maxsize=1 << 12)
def kind_of_time(text: str) -> str:
    """One of "stamp", "date" and "clock" if the text is such a time; else empty."""
    if len(text) > 80 or re.fullmatch(r"\D*\d*[.,]?\d*", text):
        return ""
    text = " ".join(text.split()).lstrip("'")
    found = re.match(_STAMP, text)
    if found is None:
        for pattern, rewrite in _RESPELLINGS:
            text = re.sub(pattern, rewrite, text)
        found = re.match(_STAMP, text)
    if found is None:
        return "date" if any(read_date(text)) else ""
    if not found["date"] or re.search(r"1899|190[04]|1970", found["date"]):  # A day zero.
        return "clock"
    return "stamp" if any(read_date(found["date"])) else ""


def split_clocks(texts: pa.Array) -> pa.StructArray:
    """As :func:`split_stamps`, for times with no date."""
    return _split(texts, _CLOCKS)


def split_stamps(texts: pa.Array) -> pa.StructArray:
    """The parts of each stamp; null where it has no time of day."""
    return _split(texts, _RESPELLINGS)


def _split(texts: pa.Array, respellings: tuple[tuple[str, str], ...]) -> pa.StructArray:
    parts = pc.extract_regex(texts, _STAMP)
    if not parts.null_count:
        return parts
    odd = parts.is_null()
    rest = pc.replace_substring_regex(texts.filter(odd), r"[\s\x{a0}\x{202f}]+", " ")
    for pattern, rewrite in respellings:
        rest = pc.replace_substring_regex(rest, pattern, rewrite)
    return pc.extract_regex(pc.replace_with_mask(texts, odd, rest), _STAMP)


def time_of_day(parts: pa.StructArray) -> Stamps:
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
