"""Columns that qualify a reading: its quality, and whether the filter was on."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import family, phrases, squash, tokens
from hybridcli.archive.tables.columns import Column
from hybridcli.archive.tables.learned import Learned
from hybridcli.archive.values.arrays import distinct
from hybridcli.arrays import Floats
from hybridcli.errors import HeadlossError

_OPC = "192"


@dataclass(frozen=True)
class Quality:
    column: Column
    good: tuple[str, ...]

    def is_bad(self, cells: pa.Array) -> NDArray[np.bool_]:
        return _each(cells, self._is_good) == 0

    def _is_good(self, text: str) -> bool:
        code = _code(text)
        if code in self.good or not text:
            return True
        if not code.isdecimal():
            return _first_word(text) in words.GOOD
        if _OPC in self.good:  # WinCC's good is 128. From 65536 up, the flags all mean trouble.
            return code == "128" or 192 <= int(code[:9]) < 65536
        return code == "133" and "0" in self.good  # AVEVA's good initial value


def doubtful_zero(checks: Sequence[Quality]) -> str:
    """A remark if nothing shows whether quality 0 is good, as in AVEVA, or bad, as in OPC."""
    for check in checks[:1] if all(check.good == ("0",) for check in checks) else ():
        if set(map(_code, check.column.entries())) == {"0"}:
            return (
                f"0 in {check.column.title!r} was taken for good; if it is OPC's code for bad, "
                "give --good-quality 192."
            )
    return ""


def read_qualities(
    columns: Sequence[Column], good: Sequence[str], learned: Learned, vendor: str
) -> list[Quality]:
    """``vendor`` tells apart the exports of two historians, whose codes may differ."""
    if good:
        return [Quality(column, tuple(map(_code, good))) for column in columns]
    keys = {column: family(f"{vendor}/{column.title}") for column in columns}
    for column, key in keys.items():  # All first: a dead sensor's column alone cannot tell.
        _learn_good_code(column, key, learned.quality)
    return [Quality(column, (learned.quality.get(key, ""),)) for column, key in keys.items()]


def _learn_good_code(column: Column, key: str, known: dict[str, str]) -> None:
    """Which code is good differs by vendor: 192, 0, 1 or 100. Most readings are good."""
    counts: Counter[str] = Counter()
    for text, count in column.entries().items():
        counts["" if _first_word(text) in words.GOOD | words.BAD else _code(text)] += count
    usual = counts.most_common(1)[0][0]
    if counts[_OPC] or usual == "128" or phrases(column.title, {"opc", "detail"}):
        known[key] = _OPC
    elif squash(column.title).startswith(("valid", "gultig", "good", "isgood")):
        known[key] = "1"
    elif usual in ("0", "1", "100"):
        known.setdefault(key, usual)
    elif usual and key not in known:
        raise HeadlossError(
            f"cannot tell which entries of {column.title!r} mean good; most are {usual[:40]!r}. "
            "Name them with --good-quality."
        )


def holds_quality(column: Column) -> bool:
    """Whether a column called "status" holds quality rather than on and off."""
    entries = column.entries()
    telling = words.GOOD - words.ON | words.BAD - words.OFF | {_OPC}
    del entries[""]
    return (
        sum(n for text, n in entries.items() if _first_word(text) in telling) > entries.total() / 2
    )


def holds_on_off(column: Column) -> bool:
    """Whether a column's entries are understood. Step numbers are not, even though 0 and 1 are."""
    codes = {_code(text) for text in column.entries()} - {""}
    numbers = {code for code in codes if code.replace(".", "").isdecimal()}
    return bool(codes & (words.ON | words.OFF)) and numbers <= {"0", "1"}


def read_on_off(cells: pa.Array, on: Sequence[str]) -> Floats:
    """1, 0 or NaN; and infinity for a number that is neither, such as a step of a sequence.

    ``on`` holds the entries that mean on, if the user has named them.
    """
    named = set(map(_code, on))

    def state(text: str) -> float:
        code = _code(text)
        if named:
            return float(code in named) if code not in ("", "nan") else np.nan
        if code.isdecimal() and code not in ("0", "1"):
            return np.inf
        return 1.0 if code in words.ON else 0.0 if code in words.OFF else np.nan

    return _each(cells, state)


def _each(cells: pa.Array, judge: Callable[[str], float]) -> Floats:
    texts, rows = distinct(cells)
    return np.array([judge(text) for text in texts.to_pylist()], float)[rows]


def _code(text: str) -> str:
    """One spelling for ``1``, ``1.0`` and ``0x01``, and for ``In Service`` and ``IN_SERVICE``."""
    try:
        number = int(text, 16) if text.lower().startswith("0x") else float(text.replace(",", "."))
        return f"{number:.10g}"
    except (ValueError, OverflowError):
        return squash(text[:100])


def _first_word(text: str) -> str:
    return next((token.word for token in tokens(text[:100])), "")
