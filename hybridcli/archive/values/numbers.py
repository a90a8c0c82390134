"""Cells -> numbers, with either decimal mark. Anything that is not wholly a number is missing."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hybridcli.archive.values.arrays import distinct
from hybridcli.arrays import Floats
from hybridcli.errors import HeadlossError

SENTINELS = np.array(
    [sign * value for value in (999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 9999.99, 99999,
                                999999, 32767) for sign in (1, -1)]
    + [-99, -99.9, -99.99, -999.25, -32768, 65535, 2**31 - 1, -(2**31), 2**32 - 1]
)  # fmt: skip

_BLANK, _NULL = pa.scalar(""), pa.scalar(None, pa.string())
_ASCII = str.maketrans("\u2212\u2013\u2019\u00a0\u202f", "--'  ") | {
    0xFEE0 + code: code
    for code in range(0x21, 0x7F)  # full-width forms
}
_TIDYING = (
    ("^['+] ?", ""),
    (r"^\(([\d.,]+)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
    *[(r"^(-?\d+)[ '](\d\d\d)\b", r"\1\2")] * 2,
)
_FORMS = {
    mark: rf"^-?(?:(?:[0-9]+|[1-9][0-9]?[0-9]?(?:[{other}][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
    rf"|[{mark}][0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?$"
    for mark, other in (".,", ",.")
}
_LOOSE = re.compile(r"['(]?[-+\u2212]?[.,]?\d[\d.,' \u2019\u00a0\u202f]*(?:[eE][-+]?\d+)?[-)]?")


def is_number(text: str) -> bool:
    return bool(_LOOSE.fullmatch(text))


class NumberReader:
    """Reads one table's numbers, and settles its decimal mark on the first that show it."""

    def __init__(self, mark: str | None, delimiter: str = "") -> None:
        self.mark, self.delimiter = mark, delimiter

    def settle(self, columns: Iterable[pa.Array]) -> None:
        if self.mark is None:
            texts = [column for column in columns if pa.types.is_string(column.type)]
            spread = [column[:: len(column) // 100 + 1] for column in texts]
            for sample in (spread, texts) if texts else ():
                self.mark = self.mark or self._infer(sample, certain=sample is spread)

    def read(self, column: pa.Array) -> Floats:
        """NaN where a cell holds no number."""
        if pa.types.is_float32(column.type):  # By way of text, 0.1 stays 0.1.
            return _floats(column.cast(pa.string()))
        if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
            return _floats(column)
        if pa.types.is_string(column.type):
            with suppress(pa.ArrowInvalid):
                if len(column) > 5000:  # Failing on every row is slow.
                    self._quickly(column[:: len(column) // 50])
                return self._quickly(column)
        texts, rows = distinct(column)
        return self._carefully(_tidy(texts))[rows]

    def _quickly(self, texts: pa.Array) -> Floats:
        if self.mark == ",":  # Any point is first spoilt, so that it cannot pass for a comma.
            texts = pc.replace_substring(pc.replace_substring(texts, ".", "?"), ",", ".")
        blank = pc.equal(texts, _BLANK)
        return _floats(pc.if_else(blank, _NULL, texts) if blank.true_count else texts)

    def _carefully(self, texts: pa.Array) -> Floats:
        mark = self.mark or "."
        other = "," if mark == "." else "."
        fits = pc.match_substring_regex(texts, _FORMS[mark])
        misfits = texts.filter(pc.and_not(pc.match_substring_regex(texts, _FORMS[other]), fits))
        if len(misfits):
            raise HeadlossError(
                f"{misfits[0].as_py()!r} does not have {mark!r} as its decimal mark, as the other "
                "numbers do. Check --decimal, and write all the numbers one way."
            )
        plain = pc.replace_substring(pc.if_else(fits, texts, "nan"), other, "")
        return _floats(pc.replace_substring(plain, ",", "."))

    def _infer(self, columns: Sequence[pa.Array], certain: bool) -> str | None:
        texts = _tidy(distinct(pa.concat_arrays(columns))[0])
        point, comma = (np.asarray(pc.match_substring_regex(texts, _FORMS[mark])) for mark in ".,")
        if (point != comma).any():
            return "." if (point & ~comma).sum() >= (comma & ~point).sum() else ","
        either = texts.filter(pc.and_(pa.array(point), pc.match_substring_regex(texts, "[.,]")))
        if certain or not len(either):
            return None
        example: str = either[0].as_py()
        mark, other = ".," if "." in example else ",."
        # 987 beside 1,012 in one column: that mark groups thousands.
        shapes = (r"^\s*[1-9]\d\d\s*$", r"\d[.,]\d")
        grouped = any(
            all(pc.any(pc.match_substring_regex(column, shape)).as_py() for shape in shapes)
            for column in columns
        )
        likely = other if grouped else mark
        if (likely == ",") == (self.delimiter == ";") or (likely == "." and not grouped):
            return likely
        raise HeadlossError(
            f"the mark in {example!r} could be a decimal mark or group thousands. Give the "
            "decimal mark with --decimal."
        )


def is_sentinel(values: Floats, extra: Sequence[str]) -> NDArray[np.bool_]:
    """Where one series holds a code for "no reading".

    9999 is a fair reading in pascals, so a code counts only if no other reading comes near it.
    """
    size = np.abs(values)
    codes = size >= 1e20
    for code in extra:
        codes |= values == float(code)
    if (size >= 99).any():
        suspects = np.isin(values, SENTINELS)
        for value in np.unique(values[suspects]):
            if not (~suspects & (np.abs(values - value) < 0.2 * abs(value))).any():
                codes |= values == value
    return codes


def _tidy(texts: pa.Array) -> pa.Array:
    if pc.any(pc.match_substring_regex(texts, r"[^\d.,-]|.-")).as_py():
        if not pc.all(pc.string_is_ascii(texts)).as_py():
            texts = pa.array([text.translate(_ASCII) for text in texts.to_pylist()])
        for pattern, rewrite in _TIDYING:
            texts = pc.replace_substring_regex(texts, pattern, rewrite)
    return texts


def _floats(column: pa.Array) -> Floats:
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
