"""Bytes in any encoding -> text."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hybridcli.archive import limits
from hybridcli.archive.language.vocabulary import FILTER, HEADLOSS, TIME
from hybridcli.archive.values.dates import fold
from hybridcli.errors import HeadlossError

_MARKS = (  # UTF-32 first: its mark begins like that of UTF-16.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_LATIN = ["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874"]
_LATIN = ("cp1252", "cp1250", "cp850", "mac_roman")
_USUAL = set("áàâãäåæçéèêëíìîïñóòôõöøúùûüßąćčďęěłńňőřśšťůűýźżž°²³µ€£\u00a0\u2013\u2014\u2019")


def read_text(path: Path) -> str:
    """A small text file in any encoding, with plain line ends."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.SMALL_BYTES + 1)
    except OSError as error:
        raise unreadable(str(path), error) from None
    limits.enforce_small(len(data), str(path))
    return re.sub(r"\r\n?", "\n", Decoder(data).decode(data, final=True))


def unreadable(label: str, error: BaseException) -> HeadlossError:
    if isinstance(error, OSError) and error.strerror:
        return HeadlossError(f"{label}: {error.strerror}. Check the path and its permissions.")
    cause = " ".join(str(error).split())[:120] or type(error).__name__
    return HeadlossError(
        f"{label}: damaged or unfinished ({cause}). Export it again, or leave it out with --ignore."
    )


def guarded(label: str, call: Callable[[Any], Any], argument: Any) -> Any:
    """For a library call that has no one way of failing on a damaged file."""
    try:
        return call(argument)
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in calamine's Rust is not an Exception.
        raise unreadable(label, error) from None


class Decoder:
    """Decodes a file block by block. It takes UTF-8 until a byte proves that wrong."""

    def __init__(self, start: bytes, encoding: str | None = None) -> None:
        stated = _marked(start) or encoding
        self.encoding = codecs.lookup(stated or "utf-8").name
        self.guessed = False
        self._decoder = codecs.getincrementaldecoder(self.encoding)(
            "replace" if stated else "strict"
        )

    def decode(self, data: bytes, final: bool = False) -> str:
        held = self._decoder.getstate()[0]
        try:
            text = self._decoder.decode(data, final)
        except UnicodeError:
            self.encoding = _code_page(held + data)
            self.guessed = self.encoding != "utf-8"
            self._decoder = codecs.getincrementaldecoder(self.encoding)("replace")
            text = self._decoder.decode(held + data, final)
        return text.replace("\ufeff", "")  # Joined files have a mark at each seam.


def _marked(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:2000:2], start[1:2000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _code_page(data: bytes) -> str:
    lines = dict.fromkeys(line[:2000] for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(list(lines)[:200])
    as_utf8 = sample.decode("utf-8", "replace")
    damaged = as_utf8.count("\ufffd")
    if sum(ord(letter) > 127 for letter in as_utf8) > 2 * damaged:
        return "utf-8"  # With a stray byte, or cut inside a letter.
    # Statistics fail on a header with one accent, so they are kept for whole words of high bytes.
    if re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}", sample):
        from charset_normalizer import from_bytes

        for page in _NOT_LATIN:
            text = fold(sample.decode(page, "replace"))
            if any(word in text for word in HEADLOSS | FILTER | TIME if word > "\u0400"):
                return page
        best = from_bytes(sample, cp_isolation=_NOT_LATIN).best()
        if best is not None:
            return best.encoding
    return max(_LATIN, key=lambda page: _plausibility(sample.decode(page, "replace")))


def _plausibility(text: str) -> int:
    usual = sum(letter.lower() in _USUAL for letter in text)
    out_of_place = re.findall(
        r"[a-z][ŠŽŚŤŹÀ-Þ]|[A-Z][ŠŽŚŤŹÀ-Þ][a-z]|[^\W\d_][³£€\u00a0\u2013\u2014][a-z]", text
    )
    return usual - len(out_of_place)
