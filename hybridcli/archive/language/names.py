"""What a column's or tag's name says: which filter, which quantity, which unit."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.units import FLOW_UNITS, HEADLOSS_UNITS, find_unit
from hybridcli.archive.values.dates import fold

_MARKS = " _-./\\:,;|#'"
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_AFTER_COMMA = re.compile(r", ([^,(]+)(?= \()")  # As HOBO loggers write it.
_SERVER = re.compile(r"^(?:\[\w+\](?=\w)|\\\\[^\\]+\\|ns=\d+;s=)")
_STEMS = sorted(
    (word for word in words.HEADLOSS | words.FLOW if len(word) > 7 or word > "\u3000"),
    key=lambda word: (-len(word), word),
)
"""Words that are safe to look for inside a longer one."""
_UNTELLING = (words.FILTER | words.ID) - words.STAGES


class Token(NamedTuple):
    word: str
    start: int
    end: int


class Name(NamedTuple):
    text: str
    quantity: str
    """"headloss", "flow", "on", "quality", "other", or "" where the name does not say."""
    filter: str
    unit: str
    second_best: bool = False
    """Such as a maximum or an inlet flow: used only for want of a better column."""

    def with_unit(self, unit: str) -> "Name":
        """With a unit that is stated elsewhere, and may give the quantity away."""
        implied = "flow" if unit in FLOW_UNITS else "other" * _is_foreign(unit)
        return self._replace(quantity=self.quantity or implied, unit=self.unit or unit)


@lru_cache(maxsize=1 << 14)
def tokens(text: str) -> tuple[Token, ...]:
    """Words and numbers, also where they are run together as in ``Flt03HeadLoss``."""
    classes = "".join(
        "9" if c.isdecimal() else "A" if c.isupper() else "a" if c.isalpha() or c == "∆" else " "
        for c in text
    )
    found = re.finditer(r"9+|A?a+|A+(?!a)", classes)
    return tuple(Token(fold(text[m.start() : m.end()]), m.start(), m.end()) for m in found)


def squash(text: str) -> str:
    """The form in which the vocabulary holds a phrase."""
    return "".join(token.word for token in tokens(text))


def phrases(text: str, vocabulary: Collection[str]) -> list[Token]:
    """The longest runs of tokens that spell a word of the vocabulary."""
    parts, found, at = tokens(text), [], 0
    while at < len(parts):
        runs = (parts[at : at + size] for size in range(min(4, len(parts) - at), 0, -1))
        run = next((run for run in runs if "".join(t.word for t in run) in vocabulary), None)
        if run:
            found.append(Token("".join(t.word for t in run), run[0].start, run[-1].end))
        at += len(run) if run else 1
    return found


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
    marks = re.escape(_MARKS)
    text = re.sub(rf"[(\[{{][\0{marks}]*[)\]}}]", "\0", text)
    text = re.sub(rf"([{marks}]*)\0[\0{marks}]*", lambda gap: gap[1] or " ", text).strip(_MARKS)
    bracketed = _BRACKETS.fullmatch(text)
    return bracketed[1] if bracketed else text


@lru_cache(maxsize=1 << 14)
def read_name(text: str) -> Name:
    bare, unit = _split_unit(text[:300])
    quantity, said = _quantity(bare, unit)
    noise = phrases(bare, words.NOISE | words.SECOND_BEST | words.LINKS)
    if quantity or unit:
        server = [Token("", *found.span()) for found in _SERVER.finditer(bare)]
        rest = without(bare, [*server, *said, *(p for p in noise if not _is_letter(bare, p))])
    else:  # Only a last word such as "Value" goes, since this may be any name at all.
        last = [part for part in phrases(bare, words.NOISE) if part.end == len(bare)]
        rest = without(bare, [part for part in last if len(part.word) > 1])
    if rest != text:
        rest = _without_idle_filter_words(rest)
        rest = f"Filter {rest}" if rest.isdecimal() else rest
    second_best = any(part.word in words.SECOND_BEST - {"in"} for part in noise)
    return Name(text, quantity, rest, unit, second_best)


def looks_like_filter(text: str) -> bool:
    """Whether a name is a filter's and nothing else, such as ``F01`` or ``Filter No. 3A``."""
    parts = [token.word for token in tokens(text) if token.word not in words.ID]
    if len(parts) not in (2, 3) or parts[0] not in words.FILTER or len(parts[-1]) > 4:
        return False
    return all(part.isdecimal() or len(part) == 1 for part in parts[1:])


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


def family(name: str) -> str:
    """What the columns of one quantity have in common: their name without its numbers."""
    return re.sub(r"\d+", "#", identity(name))


def listed(names: Sequence[str], most: int = 6) -> str:
    """The first few names, for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(repr(name[:80]) for name in names[:most]) + more


def _split_unit(text: str) -> tuple[str, str]:
    for found in (*_BRACKETS.finditer(text), *_AFTER_COMMA.finditer(text)):
        if unit := find_unit(found[1]):
            return without(text, [Token("", *found.span())]), unit
    starts = [token.start for token in tokens(text)[1:]][-6:]
    for start in [*starts, len(text) - 1]:
        unit = find_unit(text[start:])
        whole = text[start - 1 : start] in _MARKS or len(text) - start > 2 or unit == "%"
        # "Filter M" is a filter, and "FT" may be a flow transmitter.
        doubtful = text[start:] in ("M", "H", "V", "FT") and not phrases(text, words.HEADLOSS)
        if unit and start and whole and not doubtful:
            return text[:start].rstrip(_MARKS), unit
    return text, ""


def _quantity(text: str, unit: str) -> tuple[str, list[Token]]:
    """The quantity, and the parts of the name that say it."""

    def find(vocabulary: frozenset[str]) -> list[Token]:
        found = [part for part in phrases(text, vocabulary) if not _is_letter(text, part)]
        return found or _inside_words(text, vocabulary)

    headloss, flow, status = find(words.HEADLOSS), find(words.FLOW), find(words.STATUS)
    flow = [part for part in flow if part.word != "ft" or text[part.start : part.end] == "FT"]
    other = find(words.OTHER)
    quality = find(words.QUALITY) or (status if headloss or flow else [])
    # "LOH.Quality" is a quality, but "Water quality/F1/LOH" is a headloss.
    if quality and all(part.end <= quality[-1].end for part in headloss + flow):
        return "quality", [*quality, *headloss, *flow]
    if find(words.ABOUT):
        return "other", []
    if headloss:
        return "headloss", headloss
    if (flow and unit not in HEADLOSS_UNITS) or (unit in FLOW_UNITS):
        return ("other", []) if other or find(words.NOT_FILTRATE) else ("flow", flow)
    if other or _is_foreign(unit):
        return "other", []
    if status:
        return ("other", []) if find(words.NOT_FILTRATE) else ("on", status)
    return "", []


def _is_foreign(unit: str) -> bool:
    """Whether headloss is never given in this unit. It may be a percentage of the span."""
    return unit not in HEADLOSS_UNITS and unit not in ("", "%")


def _inside_words(text: str, vocabulary: frozenset[str]) -> list[Token]:
    """For compounds such as ``Filterdruckverlust``, and scripts with no spaces."""
    for token in tokens(text):
        for stem in _STEMS if len(token.word) == token.end - token.start else ():
            if stem in vocabulary and (at := token.word.find(stem)) >= 0:
                return [Token(stem, token.start + at, token.start + at + len(stem))]
    return []


def _is_letter(text: str, part: Token) -> bool:
    """Whether this is the Q of ``Filter Q``."""
    before = [token.word for token in tokens(text[: part.start])]
    return len(part.word) == 1 and bool(before) and before[-1] in words.FILTER


def _without_idle_filter_words(name: str) -> str:
    """``Filters/Filter 1`` is ``Filter 1``, and ``Filter`` alone names none."""
    found = [token for token in tokens(name) if token.word in words.FILTER]
    if len(found) == len(tokens(name)) and all(len(token.word) > 1 for token in found):
        return "" if found else name
    return without(name, [token for token in found[:-1] if token.word.endswith("s")])
