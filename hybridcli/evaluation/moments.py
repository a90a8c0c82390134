"""A key's dates and times of day, as typed -> moments on the archive's clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hybridcli.archive.values.dates import AmbiguousDates, read_date
from hybridcli.archive.values.times import date_texts, kind_of_time, parse_times, read_clocks
from hybridcli.errors import HeadlossError

Times = NDArray[np.datetime64]

DAY = np.timedelta64(1, "D")
NO_TIME = np.datetime64("NaT", "us")
CYCLE_ID = re.compile(r"(.+)_(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d(?:\.\d+)?)\S*", re.I | re.S)

# 1405, 14.05, 2pm or a fraction of a day. A bare 15 could be 15:00 or 00:15, and is left unread.
_NUMERIC_CLOCK = re.compile(r"\d{3,4}|\d\d?[.,]\d+|\d\d? ?[ap]m", re.I)
_HALF = re.compile(r"[ap]\.? ?m\.?", re.I)
_HEDGE = re.compile(
    r"^[\"\u201d\u3003] |[~≈]|\b(?:approx(?:imately)?|around|about|ca|circa|gegen|vers)\b\.?"
    r"|(?<=\d{4}) ?hrs?\b",
    re.I,
)
_UNTIL = re.compile(r" ?(?:[-\u2013\u2014]|->|\u2192) ?| (?:to|until|till|bis|à|a|tot) ", re.I)
_HOURS = re.compile(r"(.*?)(?<![\d:])(\d\d?)([:.]\d\d)?")
_HOUR_AND_HALF = re.compile(r"(\d\d?)(?:[:.]\d\d)? ?([ap])\.? ?m\.?", re.I)


@dataclass(frozen=True)
class When:
    """A moment as typed: a date, perhaps with its time, and a time of day from another cell."""

    date: str = ""
    clock: str = ""

    def __str__(self) -> str:
        return f"{self.date} {self.clock}".strip()


def when(cells: Sequence[str]) -> When:
    """Sort the cells that spell one moment into its date and its time of day."""
    cells = [" ".join(_HEDGE.sub(" ", cell).split()) for cell in cells]
    clocks = [cell for cell in cells if is_clock(cell) or _NUMERIC_CLOCK.fullmatch(cell)]
    dates = [cell for cell in cells if cell and cell not in clocks]
    stamps = [cell for cell in dates if kind_of_time(cell) == "stamp"]
    return When(stamps[-1] if stamps else " ".join(dates), clocks[0] if clocks else "")


def split_period(cell: str) -> tuple[str, str] | None:
    """The two ends of ``06:30-07:00``, ``5-6pm`` or ``3 June 2024 to 4 June 2024``."""
    cell = re.sub(r"(?i)^between (.+) and |^from (.+) to ", r"\1\2 to ", cell)
    if len(cell) > 80 or (kind_of_time(cell) in ("date", "stamp") and _is_one_moment(cell)):
        return None
    for mark in _UNTIL.finditer(cell):
        last = cell[mark.end() :]
        first = _with_half(cell[: mark.start()], last)
        kinds = {_kind_of_end(first), _kind_of_end(last)}
        if kinds == {"date"} or kinds <= {"stamp", "clock"}:
            return first, last
    return None


def _is_one_moment(stamp: str) -> bool:
    """``21:00-06:00`` after a date may be an offset. As a moment it is right either way."""
    return not re.search(r"(?i) - | to |[\u2013\u2014]|-\d\d?(:\d\d)? ?[ap]\.?m", stamp)


def _kind_of_end(text: str) -> str:
    bare = re.fullmatch(r"(?:[01]\d|2[0-3])[0-5]\d|\d\d?\.[0-5]\d", text)
    return "clock" if bare or _HOUR_AND_HALF.fullmatch(text) else kind_of_time(text)


def _with_half(first: str, last: str) -> str:
    """In ``5-6pm`` both hours are after noon, and in ``11-1pm`` only the second is."""
    start, end = _HOURS.fullmatch(first), _HOUR_AND_HALF.fullmatch(last)
    if not (start and end) or int(start[2]) > 12 or start[1][-1:] not in ("", " "):
        return first
    afternoon = (end[2].lower() == "p") == (int(start[2]) % 12 <= int(end[1]) % 12)
    return f"{start[1]}{start[2]}:{(start[3] or ':00')[1:]} {'PM' if afternoon else 'AM'}"


def is_half(cell: str) -> bool:
    """Whether a cell is just AM or PM."""
    return bool(_HALF.fullmatch(cell))


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day, or a period that begins with one."""
    return _kind(cell) == "clock"


def is_date(cell: str) -> bool:
    """With or without a time of day. A bare number does not pass for one."""
    return _kind(cell) in ("date", "stamp")


def _kind(cell: str) -> str:
    return kind_of_time(cell) or kind_of_time((split_period(cell) or ("",))[0])


def read_moments(
    typed: Sequence[When], dayfirst: bool | None, span: Times, source: str
) -> tuple[Times, NDArray[np.bool_]]:
    """Each moment (NaT if unreadable), and whether it stands for a whole day.

    ``span`` holds the archive's first and last time.
    """
    texts = np.array([_with_year(moment.date, span) for moment in typed], dtype=object)
    times = np.full(len(typed), NO_TIME)
    if (dated := texts != "").any():
        times[dated] = _read_dates(list(texts[dated]), dayfirst, span, source)
    days = times.astype("datetime64[D]")
    apart = np.array([bool(moment.clock) for moment in typed], dtype=bool)
    if apart.any():
        clocks = read_clocks(pa.array([moment.clock for moment in typed if moment.clock]))
        times[apart] = days[apart] + clocks.clock.view("timedelta64[us]")
    whole = (times == days) & ~apart
    # A spreadsheet may add 00:00 to every date. Otherwise a typed 00:00 means midnight.
    if whole.sum() < 2 or not (whole | np.isnat(times)).all():
        whole[whole] = [kind_of_time(text) != "stamp" for text in texts[whole]]
    return times, whole


def _with_year(text: str, span: Times) -> str:
    """``9-May``, as a spreadsheet shows it, gets the one year that puts it inside the archive."""
    found = re.fullmatch(r"(\d\d?\W+[^\W\d]{3,}\.?|[^\W\d]{3,}\W+\d\d?)(,? \d\d?[:h].*)?", text)
    if not found:
        return text
    first, last = span.astype("datetime64[D]")
    days = {
        year: read_date(f"{found[1]} {year}").dmy
        for year in range(first.item().year, last.item().year + 1)
    }
    years = [year for year, day in days.items() if day and first <= np.datetime64(day, "D") <= last]
    return f"{found[1]} {years[0]}{found[2] or ''}" if len(years) == 1 else text


def _read_dates(texts: Sequence[str], dayfirst: bool | None, span: Times, source: str) -> Times:
    """Day or month first is settled by the key's own dates, the setting, or the archive's span.

    The order of the rows is no evidence: keys are often sorted by filter, or not at all.
    """
    dates = {text: read_date(text) for text in date_texts(pa.array(texts))}
    differing = {text: day for text, day in dates.items() if day.dmy != day.mdy}
    day_only = [text for text, day in differing.items() if day.mdy is None]
    month_only = [text for text, day in differing.items() if day.dmy is None]
    if day_only and month_only:
        raise HeadlossError(
            f"{source}: {day_only[0]!r} has the day first, but {month_only[0]!r} the month. "
            "Write all the dates in one order."
        )
    if day_only or month_only or not differing:
        return parse_times(texts, bool(day_only))
    if dayfirst is None:
        first, last = span.astype("datetime64[D]").astype(int)
        dayfirst = all(first <= day.dmy <= last for day in differing.values())
        if dayfirst == all(first <= day.mdy <= last for day in differing.values()):
            raise AmbiguousDates(next(iter(differing)), source)
    return parse_times(texts, dayfirst)
