"""What a column's or tag's name says: which filter, quantity, role and unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import (
    BRACKETS,
    MARKS,
    Token,
    filter_in,
    made_of,
    phrases,
    tokens,
    without,
)
from hybridcli.archive.language.units import HEADLOSS_UNITS, LENGTHS, find_unit
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.values.dates import fold

MEASUREMENT = "measurement"
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_AFTER_COMMA = re.compile(r", ([^,(]+)(?= \()")  # As HOBO loggers write it.
_SERVER = re.compile(r"^(?:\[\w+\](?=\w)|\\\\[^\\]+\\|ns=\d+;s=)")
_DEGREES = re.compile(r"[\s_,(\[]+(?:deg\w*\W*)?([CF])[)\]]?$", re.IGNORECASE)
_PER_TIME = re.compile(r"\b(?:ft|in|c?m|mm|psi|k?pa|m?bar)/(?:hr?|d|day|min)\b", re.IGNORECASE)
_KNOWN = words.OTHER.union(*(quantity.words for quantity in QUANTITIES.values()))
_STEMS = sorted((w for w in _KNOWN if len(w) > 7 or w > "\u3000"), key=lambda w: (-len(w), w))
"""Words that are safe to look for inside a longer one."""
_UNSAID = words.NOISE | words.LINKS | words.SECOND_BEST
_UNSAID_BESIDE = _UNSAID | words.WATER
_PLANT_FLOW = words.WHOLE | words.FILTER | words.FLOW | _UNSAID_BESIDE
_SIDES = {"inlet": words.INLET, "outlet": words.OUTLET}


class Name(NamedTuple):
    text: str
    quantity: str
    """A key of ``QUANTITIES``, "quality", "other", or "" where the name does not say."""
    filter: str
    unit: str
    role: str = MEASUREMENT
    """A key of ``vocabulary.ROLES``."""
    site: str = ""
    """Its first words, if they were passed over and would have given another quantity or role."""

    def with_unit(self, unit: str) -> "Name":
        """With a unit that is stated elsewhere, and may give the quantity away."""
        implied = self.quantity or _quantity(self.text, unit)[0]
        return self._replace(quantity=implied, unit=self.unit or unit)


@lru_cache(maxsize=1 << 14)
def read_name(text: str, site: str = "") -> Name:
    """All that the name ``text`` says. What is left of it is taken to name the filter.

    The ``site`` with which it begins says nothing of its quantity or role.
    """
    bare, unit = _split_unit(text[:300].translate(_WIDE_BRACKETS))
    telling = bare.removeprefix(site).rjust(len(bare))
    quantity, said = _quantity(telling, unit)
    rest = _filter(text, bare, quantity, said, unit)
    return Name(text, quantity, rest, unit, _role(telling, quantity, unit), site)


def whole_name(text: str) -> str:
    """The filter that ``text`` would name if none of its words were known for a quantity's."""
    bare, unit = _split_unit(text[:300])
    return _filter(text, bare, "", [], unit)


def _filter(text: str, bare: str, quantity: str, said: list[Token], unit: str) -> str:
    """``bare`` is the ``text`` less its unit, and ``said`` the parts that give its quantity."""
    if quantity or unit:
        server = [Token("", *found.span()) for found in _SERVER.finditer(bare)]
        noise = _find(bare, _UNSAID if quantity in ("headloss", "") else _UNSAID_BESIDE)
        rest = without(bare, [*server, *said, *noise])
    else:  # Only a last word such as "Value" goes, since this may be any name at all.
        last = [part for part in phrases(bare, words.NOISE) if part.end == len(bare)]
        rest = without(bare, [part for part in last if len(part.word) > 1])
    if rest != text:
        rest = _without_idle_filter_words(rest)
        rest = f"Filter {rest}" if rest.isdecimal() else rest
    return rest


def says_pressure(name: Name) -> bool:
    """Whether a name or its unit could be that of a headloss."""
    return name.unit in HEADLOSS_UNITS or bool(phrases(name.text, words.PRESSURE))


def _role(text: str, quantity: str, unit: str) -> str:
    about = [role for role, vocabulary in words.ABOUT.items() if _find(text, vocabulary)]
    if quantity == "headloss" and _PER_TIME.search(text):
        return "derived"
    if unit == "%" or (quantity == "headloss" and unit not in ("", *HEADLOSS_UNITS)):
        about.append("stand-in")  # As the sensor's own milliamps are.
    text = without(text, phrases(text, words.KINDS_OF_FILTER))
    if quantity in ("flow", "total_flow"):
        text = without(text, phrases(text, {"rate"}))
    elif quantity in _SIDES:
        text = without(text, phrases(text, _SIDES[quantity]))
    said = [role for role, vocabulary in words.ROLES.items() if phrases(text, vocabulary)]
    return max([MEASUREMENT, *about, *said], key=list(words.ROLES).index)


def _split_unit(text: str) -> tuple[str, str]:
    for found in (*BRACKETS.finditer(text), *_AFTER_COMMA.finditer(text)):
        if unit := find_unit(found[1]):
            return without(text, [Token("", *found.span())]), unit
    degrees = _DEGREES.search(text)
    warmth = degrees and (text[: degrees.start()] == "T" or _find(text, words.TEMPERATURE))
    if degrees and warmth and not filter_in(text).endswith(degrees[1]):
        return text[: degrees.start()], f"°{degrees[1].upper()}"
    starts = [token.start for token in tokens(text)[1:]][-6:]
    for start in [*starts, len(text) - 1]:
        unit = find_unit(text[start:])
        whole = text[start - 1 : start] in MARKS or len(text) - start > 2 or unit == "%"
        # "Filter M" is a filter, "FT" may be a flow transmitter, and "pressure in" has an "out".
        doubtful = text[start:] in ("M", "H", "V", "FT") or (
            text[start:].lower() in ("in", "meter")
            and phrases(text, words.PRESSURE | {"p", "flow", "turbidity"})
        )
        if unit and start and whole and not (doubtful and not phrases(text, words.HEADLOSS)):
            return text[:start].rstrip(MARKS), unit
    return text, ""


def _quantity(text: str, unit: str) -> tuple[str, list[Token]]:
    """The quantity, and the parts of the name that say it."""
    said = {name: _find(text, quantity.words) for name, quantity in QUANTITIES.items()}
    said["flow"] = [p for p in said["flow"] if p.word != "ft" or text[p.start : p.end] == "FT"]
    measured = [part for name in said if name != "on" for part in said[name]]
    quality = _find(text, words.QUALITY) or (said["on"] if measured else [])
    # "LOH.Quality" is a quality, but "Water quality/F1/LOH" is a headloss.
    if quality and all(part.end <= quality[-1].end for part in measured):
        return "quality", [*quality, *measured]
    if any(_find(text, vocabulary) for vocabulary in words.ABOUT.values()):
        return "other", []
    if said["headloss"]:
        return "headloss", said["headloss"]
    foreign = any(fold(found[1]).strip() in words.OTHER_UNITS for found in BRACKETS.finditer(text))
    last = max((part.start for part in measured), default=0)
    # "Current flow" is the flow now, where "flow current" is its transmitter's signal.
    if foreign or any(p.word != "current" or p.end > last for p in _find(text, words.OTHER)):
        return "other", []
    by_unit = [name for name, quantity in QUANTITIES.items() if unit in quantity.units]
    by_word = [name for name in said if said[name] and (name in by_unit or not by_unit)]
    if by_word == ["on"] and _has_other_letters(text):
        return "other", []
    if not by_word and unit not in HEADLOSS_UNITS:
        by_word = by_unit
    if by_word:
        # "FT" and "Q" turn up in all sorts of names, so a flow is the last guess but on/off.
        quantity = next((name for name in by_word if name in ("turbidity", "temperature")), "")
        return _of_filtrate(text, quantity or by_word[0], said[quantity or by_word[0]])
    if unit not in (*HEADLOSS_UNITS, "", "%") or _has_other_letters(text):
        return "other", []
    pressure = _find(text, words.PRESSURE | {"p"})
    sides = {side: found for side in _SIDES if (found := _find(text, _SIDES[side]))}
    if len(sides) == 1 and (pressure or (unit in HEADLOSS_UNITS and unit not in LENGTHS)):
        ((side, found),) = sides.items()
        return _of_filtrate(text, side, pressure + found)
    # At US plants "IFE" alone is the individual filter effluent's turbidity.
    effluent = [] if pressure or unit else phrases(text, {"ife"})
    return "turbidity" * bool(effluent), effluent


def _of_filtrate(text: str, quantity: str, said: list[Token]) -> tuple[str, list[Token]]:
    """The quantity, unless it is that of the wash water, the air or the like."""
    if quantity == "temperature":
        return ("other", []) if _find(text, words.NOT_WATER) else (quantity, said)
    unfiltered = quantity == "turbidity" and _find(text, words.NOT_FILTERED | words.INLET - {"in"})
    if unfiltered or _find(text, words.NOT_FILTRATE):
        return "other", []
    whole = _find(text, words.WHOLE)
    if quantity != "flow" or not whole:
        return quantity, said
    if filter_in(text):  # One filter's total is a count of what it has passed.
        return (
            ("other", [])
            if _find(text, words.WHOLE - {"plant", "works", "station"})
            else (quantity, said)
        )
    # Whatever comes first may be the plant's name, but "Plant service flow" is something else.
    rest = re.sub(r"\d", "", text[whole[0].start :])
    return ("total_flow" if made_of(rest, _PLANT_FLOW) else quantity), said


def _has_other_letters(text: str) -> bool:
    return any(token.word in words.OTHER_LETTERS for token in tokens(text))


def _find(text: str, vocabulary: frozenset[str]) -> list[Token]:
    found = [part for part in phrases(text, vocabulary) if not _is_letter(text, part)]
    return found or [part for part in _inside_words(text) if part.word in vocabulary][:1]


@lru_cache(maxsize=1 << 12)
def _inside_words(text: str) -> list[Token]:
    """For compounds such as ``Filterdruckverlust``, and scripts with no spaces."""
    return [
        Token(stem, token.start + at, token.start + at + len(stem))
        for token in tokens(text)
        if len(token.word) == token.end - token.start
        and (len(token.word) > 7 or not token.word.isascii())
        for stem in _STEMS
        if (at := token.word.find(stem)) >= 0
    ]


def _is_letter(text: str, part: Token) -> bool:
    """Whether this is the Q of ``Filter Q``."""
    before = tokens(text[: part.start]) if len(part.word) == 1 else ()
    return bool(before) and before[-1].word in words.FILTER


def _without_idle_filter_words(name: str) -> str:
    """``Filters/Filter 1`` is ``Filter 1``, and ``Filter`` alone names none."""
    found = [token for token in tokens(name) if token.word in words.FILTER]
    if len(found) == len(tokens(name)) and all(len(token.word) > 1 for token in found):
        return "" if found else name
    return without(name, [token for token in found[:-1] if token.word.endswith("s")])
