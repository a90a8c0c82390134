"""What a table's file, folder, sheet and title say of its columns.

A filter's name never depends on which other files there are, so it holds as the archive grows.
"""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import PurePath
from typing import NamedTuple

from hybridcli.archive.files import has_data_suffix
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.meaning import MEASUREMENT, read_name, whole_name
from hybridcli.archive.language.names import (
    Token,
    filter_in,
    looks_like_filter,
    made_of,
    phrases,
    tokens,
    without,
)
from hybridcli.archive.language.units import find_unit
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.values.dates import MONTH_OF, fold

UNNAMED = "filter"

_PLAIN = words.OTHER.union(
    words.OTHER_LETTERS, *(q.words for name, q in QUANTITIES.items() if name != "headloss")
)
_PLAIN = (_PLAIN | {"valve", "valves"}) - words.EVERYDAY
"""Words that name a quantity even in the name of a file."""
_HEADING = _PLAIN | words.GENERIC | words.FILTER | words.NOISE | words.WATER
_PLACE_ROLES = {
    "setpoint": words.ABOUT["setpoint"] | {"settings", "targets"},
    "alarm": words.ABOUT["alarm"] | {"event", "events", "journal"},
    "derived": frozenset({"normalised", "normalized", "predicted", "forecast"}),
    "summary": words.ROLES["summary"] - {"min"},  # As in "10 min".
}
_INSTRUMENT = re.compile(r"[\d_-]*[A-Z]{2,4}[ _-]?\d+[A-Z]?")
_YEAR = r"(?:19[7-9]\d|20\d\d)"
_TIME = r"(?:[T _-]+\d\d(?:[-_.:h]?\d\d){1,2}Z?)?"
_MONTHLY = re.compile(rf"([^\W\d_]+)([-_. ]?)(\d\d?)([-_. ](0?[1-9]|1[0-2])[-_. ]({_YEAR}))(?!\d)")
_WEEKLY = timedelta(days=7, hours=12)
"""A file that is named for a day holds no more than this."""
_SERIALS = [
    re.compile(rf"(?<!\d)(?:{pattern})(?!\d)")
    for pattern in (
        r"^part[-.].*|[0-9a-f]{8}-?[0-9a-f-]{20,}.*",  # As Spark and Arrow name their files.
        rf"{_YEAR}([-_. ])\d\d?\1\d\d?{_TIME}",
        rf"\d\d?([-_. ])\d\d?\1{_YEAR}{_TIME}",
        rf"(?<!(?i:filter).)(?<![A-Za-z])\d\d?([-_. ]?)[A-Za-z]{{3}}\1{_YEAR}{_TIME}",
        rf"\d\d([-_.])\d\d\1\d\d(?![-_.]\d\d(?!\d)){_TIME}",
        rf"\d{{6,}}{_TIME}",
        rf"{_YEAR}[-_.]\d\d\d?|^\d\d[-_.]{_YEAR}|{_YEAR}",
        r"\(\d+\)$|(?<=\d[-_ ])(?:\d{3,}|\d\d-\d\d)$|(?<![A-Za-z])0\d{2,}$",
    )
]


class Place(NamedTuple):
    filter: str
    """Whose a lone series is."""
    by_pattern: bool
    """Whether the user has said how to find that."""
    quantity: str
    certain: bool
    role: str
    unit: str
    stem: str
    """The sheet's name or else the file's, less its dates."""
    folder: str
    """Inside the archive, unless it is named for a date."""
    title: str
    """The same for every file of a series, as ``flow_#`` is."""


def describe_place(
    path: PurePath, sheet: str, label: str, title: str, pattern: str | None
) -> Place:
    """For a table that messages call ``label``, under its ``title``, with ``--filter-pattern``."""
    quantity, certain = place_quantity(path, sheet, label, title)
    name = _without_serials(stem(path))
    folder = without(_folder(label), phrases(_folder(label), MONTH_OF))
    series = re.sub(r"\d+", "#", without(name, phrases(name, MONTH_OF)))
    return Place(
        place_name(path, sheet, title, pattern),
        bool(pattern),
        quantity,
        certain,
        _place_role(path, sheet),
        _place_unit(path, sheet, title),
        _without_serials(sheet) or name,
        folder,
        "/".join(filter(None, [folder, series, _without_serials(sheet)])),
    )


def without_month(path: PurePath, span: Callable[[], tuple[datetime, datetime]]) -> PurePath:
    """``Filter_1_06_2024.csv`` less its June, unless it is the file for the first of June.

    ``span`` gives the times of its readings, for when the name alone does not tell.
    """
    found = _MONTHLY.search(path.name)
    if not found or fold(found[1]) not in words.FILTER:
        return path
    number, month, year = int(found[3]), int(found[5]), int(found[6])
    if found[2] and len(found[3]) >= len(found[5]):
        first, last = span()
        near = [first + timedelta(days) for days in range(-1, min((last - first).days, 9) + 3)]
        dated = any({day.day, day.month} == {number, month} for day in near)
        middle = first + (last - first) / 2
        if (middle.year, middle.month) != (year, month) or (dated and last - first < _WEEKLY):
            return path
    return path.with_name(path.name[: found.start(4)] + path.name[found.end(4) :])


def place_name(path: PurePath, sheet: str, title: str, pattern: str | None) -> str:
    if pattern and (found := list(re.finditer(pattern, f"{path.as_posix()}/{sheet}".rstrip("/")))):
        return found[-1][found[-1].lastindex or 0] or UNNAMED
    own = [_distinctive(sheet), _distinctive(stem(path))]
    if own[1].isdecimal() and is_dated(path.parent.name):
        own[1] = ""  # 2025/05/06.csv
    folders = [name for name in path.parent.parts[:-4:-1] if looks_like_filter(name)]
    clear = [*filter(filter_in, own), *folders, filter_in(title)]
    return next(filter(None, [*clear, *own]), UNNAMED)


def place_quantity(
    path: PurePath, sheet: str, label: str = "", title: str = ""
) -> tuple[str, bool]:
    """What ``flow.csv`` or a sheet called "Turbidity" says of columns named only by filter.

    And whether the name says nothing else, so that there can be no doubt. A title, or a folder
    inside the archive (in ``label``), counts only if it says nothing else, and leaves a doubt.
    """
    for text in map(_without_serials, (sheet, stem(path))):
        quantity = read_name(text).quantity
        if quantity in ("headloss", "inlet", "outlet"):
            return quantity, False
        if quantity not in ("", "quality") and phrases(text, _PLAIN):
            return quantity, made_of(text, _HEADING) or bool(_INSTRUMENT.fullmatch(text))
    for text in map(_without_serials, [title, _folder(label)]):
        quantity = read_name(text).quantity
        if quantity != "quality" and phrases(text, _PLAIN) and made_of(text, _HEADING):
            return quantity, False
    return "", False


def _folder(label: str) -> str:
    return next((name for name in label.split("/")[-2::-1] if not is_dated(name)), "")


def _place_role(path: PurePath, sheet: str) -> str:
    """As of a sheet "Daily Max" or a file ``alarms.csv``."""
    text = f"{stem(path)} {sheet}"
    return next((role for role, said in _PLACE_ROLES.items() if phrases(text, said)), MEASUREMENT)


def _place_unit(path: PurePath, sheet: str, title: str) -> str:
    """The unit in ``headloss_kPa.csv``, "Loss of head (ft)" or a line "Units: m"."""
    names = map(read_name, (sheet, title, _without_serials(stem(path))))
    stated = re.search(r"\bunits?\W+(\S+)", title, re.IGNORECASE)
    units = [find_unit(stated[1]) if stated else ""]
    units += [name.unit for name in names if name.quantity not in ("", "other")]
    return next(filter(None, units), "")


def called_notes(path: PurePath, sheet: str) -> bool:
    """Whether a file or sheet is called "anomalies", "README" or the like."""
    return bool(phrases(f"{stem(path)} {sheet}", words.KEY))


def stem(path: PurePath) -> str:
    while has_data_suffix(path.name) and path.suffix:
        path = path.with_name(path.stem)
    return path.name


def is_dated(name: str) -> bool:
    """Whether a folder is named for a year, month or day."""
    return bool(re.fullmatch(r"(?:\w+=)?\d[\d_.-]*", name))


def _without_serials(text: str) -> str:
    for pattern in _SERIALS:
        text = without(text, [Token("", *found.span()) for found in pattern.finditer(text)])
    return text


def _distinctive(text: str) -> str:
    """The text less its dates, serial numbers and words such as "export"."""
    text = _without_serials(text)
    if read_name(text).quantity == "outlet":  # "Out" is also a month.
        text = read_name(text).filter
    parts, idle = tokens(text), []
    for at, token in enumerate(parts):
        before = parts[at - 1].word if at else ""
        after = parts[at + 1].word if at + 1 < len(parts) else ""
        if token.word.isdecimal():
            serial = _is_generic(before) or (after in MONTH_OF and before not in words.FILTER)
        else:
            serial = _is_generic(token.word) and not (
                len(token.word) == 1 and not after.isdecimal()
            )
        if serial:
            idle.append(token)
    name = read_name(without(text, idle))
    # A file called "temp" is more often a scratch file than a thermometer's.
    scratch = name.quantity == "temperature" and not (phrases(text, _PLAIN) or filter_in(text))
    rest = whole_name(name.text) if scratch else name.filter
    return "" if made_of(rest, words.FILTER) else rest


def _is_generic(word: str) -> bool:
    return word in words.GENERIC or word in MONTH_OF
