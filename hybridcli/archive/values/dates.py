"""Dates in any usual spelling and language, and whether the day or the month comes first."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from hybridcli.errors import HeadlossError

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
YEARS = range(1970, 2200)
"""A clock that is reset starts again in 1970."""
"""Outside these, a date is a clock that was never set."""

_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia ocak января",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego subat февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca mart марта",
    "april avril abril aprile kwiecien kwietnia nisan апреля",
    "may mai mayo maggio maio mei maj maja mayis мая май",
    "june juni juin junio giugno junho czerwiec czerwca haziran июня июнь",
    "july juli juillet julio luglio julho lipiec lipca temmuz июля июль",
    "august aout agosto augustus augusti sierpien sierpnia agustos августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia eylul сентября",
    "october oktober octobre octubre ottobre outubro pazdziernika ekim октября",
    "november novembre noviembre novembro listopada kasim ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudnia aralik декабря",
)
_WEEKDAYS = """monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch
    donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes
    martes miercoles jueves viernes sabado domingo lunedi martedi mercoledi giovedi venerdi sabato
    domenica maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"""
_FILLERS = "st nd rd th er of at de del a las um om kl klo den le r t г 年 月 日 년 월 일"  # noqa: RUF001


class AmbiguousDates(HeadlossError):
    """Dates that read as well with the day first as with the month first."""

    def __init__(self, example: str, label: str = "") -> None:
        super().__init__(
            f"{label}{': ' * bool(label)}{example!r} could have the day or the month first, and no "
            "other date settles it. Give --dayfirst or --monthfirst."
        )
        self.example = example


class DayNumbers(NamedTuple):
    """A date's day number since 1970 in each order, or None where that order makes no date."""

    dmy: int | None = None
    mdy: int | None = None
    ymd: int | None = None


def fold(text: str) -> str:
    """Lower case with no accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("\u0131", "i"))
    bare = "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")
    return unicodedata.normalize("NFC", bare)


def _prefixes(words: str, shortest: int) -> set[str]:
    return {word[:end] for word in fold(words).split() for end in range(shortest, len(word) + 1)}


MONTH_OF = {word: at + 1 for at, words in enumerate(_MONTHS) for word in _prefixes(words, 3)}
del MONTH_OF["jui"]  # juin or juillet
_PASSED = _prefixes(_WEEKDAYS, 2) | set(_FILLERS.split())


@lru_cache(maxsize=1 << 15)
def read_date(text: str) -> DayNumbers:
    """Every way to read a date that has no time of day."""
    plain = fold(text)
    if len(plain) > 60 or re.search(r"[^\w\s.,/:'()-]", plain):
        return DayNumbers()
    numbers = re.findall(r"[0-9]+", plain)
    words = re.findall(r"[^\W0-9_]+", plain)
    if any(word not in MONTH_OF and word not in _PASSED for word in words):
        return DayNumbers()
    months = [MONTH_OF[word] for word in words if word in MONTH_OF]
    if len(numbers) == 1 and len(numbers[0]) == 8 and not words:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(numbers) == 2 and months:  # The last, since "mar" is also a Tuesday.
        first, month, last = numbers[0], str(months[-1]), numbers[1]
        day = _day(first, month, last) if len(first) == 4 else _day(last, month, first)
        return DayNumbers(day, day, _day(first, month, last) if len(last) <= 2 else day)
    if len(numbers) != 3 or re.fullmatch(r"[\d\s]*:[\d\s:]*|-?[\d.]*,[\d.,]*\d", plain):
        return DayNumbers()
    first, middle, last = numbers
    if len(first) == 4 or "年" in words:
        return DayNumbers(*[_day(first, middle, last)] * 3)
    return DayNumbers(
        _day(last, middle, first), _day(last, first, middle), _day(first, middle, last)
    )


def _day(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    full = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return (date(full, int(month), int(day)) - date(1970, 1, 1)).days if full in YEARS else None
    except ValueError:
        return None


def day_number(text: str, order: str | None) -> int | None:
    """The date's day since 1970, or None if the text is not a date."""
    readings = read_date(text)
    if order is None:
        if readings.dmy != readings.mdy:
            raise AmbiguousDates(text)
        return readings.dmy
    day: int | None = getattr(readings, order)
    if day is None and (readings.dmy is not None or readings.mdy is not None):
        raise HeadlossError(
            f"{text!r} is not a date with the {ORDERS[order]}, as the others are. Check "
            "--dayfirst or --monthfirst, and write all the dates in one order."
        )
    return day


def possible_orders(texts: Iterable[str]) -> list[str]:
    """The orders in which the most of these dates exist."""
    dates = [read_date(text) for text in texts]
    valid = {order: sum(getattr(day, order) is not None for day in dates) for order in ORDERS}
    return [order for order in ORDERS if valid[order] == max(valid.values())]


def order_of_log(texts: Collection[str], expected: Collection[int] = ()) -> str | None:
    """The order of the dates of a continuous log, or None if more than one fits.

    Such a log runs from each day into the next; read the wrong way, it leaps a month at every
    midnight. ``expected`` are days that it is expected to have.
    """
    orders = possible_orders(texts)
    days = {order: {getattr(read_date(text), order) for text in texts} - {None} for order in orders}
    support = {
        order: sum((day + 1 in days[order]) + (day in expected) for day in days[order])
        for order in orders
    }
    best = [order for order in orders if support[order] == max(support.values())]
    if len(best) > 1 and "ymd" in best:  # Too rare to raise a doubt.
        best.remove("ymd")
    return best[0] if len(best) == 1 else None


def day_in_name(name: str) -> int | None:
    """The day in a name such as ``log_2025-05-06.csv``."""
    found = re.search(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)", name)
    return _day(found[1], found[3], found[4]) if found else None
