"""Names as runs of words, and how two names compare."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import pairwise, takewhile
from typing import NamedTuple

from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.values.dates import fold

MARKS = " _-./\\:,;|#'"
BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_UNTELLING = (words.FILTER | words.ID) - words.STAGES


class Token(NamedTuple):
    word: str
    start: int
    end: int


@lru_cache(maxsize=1 << 14)
def tokens(text: str) -> tuple[Token, ...]:
    """Words and numbers, also where they are run together as in ``Flt03HeadLoss``."""
    classes = "".join(
        "9" if c.isdecimal() else "A" if c.isupper() else "a" if c.isalpha() or c == "∆" else " "
        for c in text
    )
    found = re.finditer(r"9+|A?a+|A+(?!a)", classes)
    return tuple(Token(fold(text[m.start() : m.end()]), m.start(), m.end()) for m in found)


@lru_cache(maxsize=1 << 14)
def squash(text: str) -> str:
    """The form in which the vocabulary holds a phrase."""
    return "".join(token.word for token in tokens(text))


def phrases(text: str, vocabulary: Collection[str]) -> list[Token]:
    """The longest runs of tokens that spell a word of the vocabulary."""
    found: list[Token] = []
    for run in _runs(text):
        if run.word in vocabulary and (not found or run.start >= found[-1].end):
            found.append(run)
    return found


@lru_cache(maxsize=1 << 12)
def _runs(text: str) -> list[Token]:
    """Every run of up to four tokens, from the left and the longest first."""
    parts = tokens(text)
    return [
        Token("".join(token.word for token in parts[at:end]), parts[at].start, parts[end - 1].end)
        for at in range(len(parts))
        for end in range(min(at + 4, len(parts)), at, -1)
    ]


@lru_cache(maxsize=1 << 14)
def made_of(text: str, vocabulary: frozenset[str]) -> bool:
    """Whether the text has words, and all are in the vocabulary."""
    return bool(tokens(text)) and not tokens(without(text, phrases(text, vocabulary)))


def without(text: str, parts: Collection[Token]) -> str:
    """The text less these parts and the marks that set them off."""
    for part in parts:
        text = text[: part.start] + "\0" * (part.end - part.start) + text[part.end :]
    if not parts:
        return text
    marks = re.escape(MARKS)
    text = re.sub(rf"[(\[{{][\0{marks}]*[)\]}}]", "\0", text)
    text = re.sub(rf"([{marks}]*)\0[\0{marks}]*", lambda gap: gap[1] or " ", text).strip(MARKS)
    bracketed = BRACKETS.fullmatch(text)
    return bracketed[1] if bracketed else text


@lru_cache(maxsize=1 << 14)
def looks_like_filter(text: str) -> bool:
    """Whether a name is a filter's and nothing else, such as ``F01`` or ``Filter No. 3A``."""
    parts = [token.word for token in tokens(text) if token.word not in words.ID]
    if len(parts) not in (2, 3) or parts[0] not in words.FILTER or len(parts[-1]) > 4:
        return False
    return all(part.isdecimal() or len(part) == 1 for part in parts[1:])


@lru_cache(maxsize=1 << 14)
def filter_in(text: str) -> str:
    """The one filter that a longer text names, or ""."""
    parts = tokens(text)
    pairs = (text[a.start : b.end] for a, b in pairwise(parts))
    found = {pair for pair in pairs if looks_like_filter(pair)}
    return found.pop() if len(found) == 1 else ""


def identity(name: str) -> str:
    """Names that differ only in letter case or spacing are one filter."""
    return " ".join(name.casefold().split())


@lru_cache(maxsize=1 << 14)
def pairing(name: str) -> tuple[str, ...]:
    """What ``F03`` and ``Filter 3`` have in common, for matching a flow to its headloss."""
    kept = [token.word for token in tokens(name) if token.word not in _UNTELLING]
    return tuple(word.lstrip("0") or "0" for word in kept) or (identity(name),)


@lru_cache(maxsize=1 << 14)
def number_in(name: str) -> tuple[str, ...]:
    """The 3 and A of ``Plant 2 Filter 03A PDIT-310``; with no word for a filter, every number."""
    parts = [token.word for token in tokens(name) if token.word not in words.ID]
    for at, word in enumerate(parts):
        if word in words.FILTER and (run := list(takewhile(_is_mark, parts[at + 1 :]))):
            return tuple(mark.lstrip("0") or "0" for mark in run)
    return tuple(filter(_is_mark, pairing(name)))


def _is_mark(word: str) -> bool:
    return word.isdecimal() or (len(word) == 1 and word.isascii())


def family(name: str) -> str:
    """What the columns of one quantity have in common: their name without its numbers."""
    return re.sub(r"\d+", "#", identity(name))


def listed(names: Sequence[str], most: int = 6) -> str:
    """The first few names, for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(repr(name[:80]) for name in names[:most]) + more
