"""Matches the names that engineers type (``3``, ``Filter 3``) to the archive's (``F03``)."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from hybridcli.archive.language.meaning import read_name
from hybridcli.evaluation.words import FILTER, words

Tags = Mapping[str, Sequence[str]]
"""For each filter, what the archive calls its channels."""

_GENERIC = FILTER | {"f", "fl", "filt", "no", "nr", "number"}
_ALL = re.compile(r"(?i)(?:all|both|every|alle|tous|todos)(?: (?:the )?filt\w+)?")
_AND = re.compile(r"(?i)(?:\s*(?:[,;&+\n]|\b(?:and|und|et|en|y)\b)\s*)+")
_WEAK_AND = re.compile(r"\s*/\s*|(?<=\d)\s+(?=[^\W\d]*\d)")
"""These also occur inside one name, as in ``Train 1/2``."""
_RANGE = re.compile(r"(?i)(\D*)(\d{1,3}) ?(?:[-\u2013]|to|thru|through|bis) ?(?:\1)?(\d{1,3})")


class TypedFilter(NamedTuple):
    """A row's filter, and what other columns add to it: ``North``, ``3``, ``A``."""

    name: str
    place: str = ""
    part: str = ""


def filters_meant(
    typed: TypedFilter, names: Sequence[str], tags: Tags
) -> list[tuple[str, list[str]]]:
    """Each filter that a row lists, as it was typed and with those of ``names`` it could mean."""
    if typed.name in names and not (typed.place or typed.part):
        return [(typed.name, [typed.name])]
    if _ALL.fullmatch(typed.name):
        return [(name, [name]) for name in names if _fits(name, typed, names)]

    def each(listed: Sequence[str]) -> list[tuple[str, list[str]]]:
        parts = _AND.split(typed.part)
        ones = [TypedFilter(name, typed.place, part) for name in listed for part in parts]
        return [(" ".join(filter(None, _in_order(one))), _one(one, names, tags)) for one in ones]

    whole = each([typed.name])
    listed = each(_listed(typed.name, names, tags))
    plainly_listed = _AND.search(typed.name) and all(found for _, found in listed)
    if not plainly_listed and any(found for _, found in whole):
        return whole
    return listed if any(found for _, found in listed) else whole


def match_filter(typed: str, names: Sequence[str], tags: Tags | None = None) -> list[str]:
    """Those of ``names`` that ``typed`` could mean, by the strictest test that any passes."""
    wanted = _parts(typed)
    parts = {name: _parts(name) for name in names}
    own = _without_shared(parts)
    # A tag or a column's header is read as the archive's were.
    in_tag = _parts(read_name(typed).filter)
    return (
        [name for name in names if name == typed]
        or [name for name in names if name.casefold() == typed.casefold()]
        or [name for name in names if wanted and parts[name] == wanted]
        or [name for name in names if wanted in map(_parts, (tags or {}).get(name, ()))]
        or [name for name in names if _abbreviates(wanted, parts[name], own[name])]
        or [name for name in names if in_tag and parts[name] == in_tag]
        or [name for name in names if _abbreviates(in_tag, parts[name], own[name])]
    )


def _listed(cell: str, names: Sequence[str], tags: Tags) -> list[str]:
    """``1, 3-5`` as four names, and ``North 1 & 2`` as ``North 1`` and ``North 2``."""
    listed: list[str] = []
    for item in filter(None, _AND.split(cell)):
        if match_filter(item, names, tags):
            pieces = [item]
        elif (span := _RANGE.fullmatch(item)) and int(span[2]) < int(span[3]):
            pieces = [f"{span[1]}{number}" for number in range(int(span[2]), int(span[3]) + 1)]
        else:
            pieces = _WEAK_AND.split(item)
        for piece in pieces:
            bare = re.fullmatch(r"(\d+[^\W\d]?)|[^\W\d]", piece)
            ending = r"\d+[^\W\d]?$" if bare and bare[1] else r"(?<![^\W\d])[^\W\d]$"
            stem = re.search(ending, listed[-1]) if bare and listed else None
            listed.append(listed[-1][: stem.start()] + piece if stem else piece)
    return listed


def _in_order(typed: TypedFilter) -> list[str]:
    return [typed.place, typed.name, typed.part]


def _one(typed: TypedFilter, names: Sequence[str], tags: Tags) -> list[str]:
    place, part = (text if _tells(text, names) else "" for text in (typed.place, typed.part))
    joined = match_filter(f"{place} {typed.name} {part}", names, tags) if place or part else []
    return joined or [n for n in match_filter(typed.name, names, tags) if _fits(n, typed, names)]


def _tells(text: str, names: Sequence[str]) -> bool:
    """Whether the filters' names make use of it. A column ``Unit`` may just say ``ft``."""
    said = set(_parts(text))
    return bool(said) and any(len(_parts(n)) > 1 and said <= set(_parts(n)) for n in names)


def _fits(name: str, typed: TypedFilter, names: Sequence[str]) -> bool:
    telling = [text for text in (typed.place, typed.part) if _tells(text, names)]
    return all(set(_parts(text)) <= set(_parts(name)) for text in telling)


@lru_cache(maxsize=1 << 12)
def _parts(name: str) -> list[str]:
    """Words and numbers, without leading zeros and without the words that just mean "filter"."""
    whole = re.sub(r"^(\d+)[.,]0$", r"\1", name)  # A spreadsheet's way to write 3.
    whole = re.sub(r"(?i)\bn[°º]", " ", whole)
    found = [word.lstrip("0") or "0" for word in words(whole)]
    # The last word stays: "Filter F" is a name, and so is "3F".
    return [word for word in found[:-1] if word not in _GENERIC] + found[-1:]


def _without_shared(parts: dict[str, list[str]]) -> dict[str, list[str]]:
    """Drop what all names begin or end with, such as the plant in ``WTP1.FLT03.LOH``."""
    while len(parts) > 1 and all(len(found) > 1 for found in parts.values()):
        if len({found[0] for found in parts.values()}) == 1:
            parts = {name: found[1:] for name, found in parts.items()}
        elif len({found[-1] for found in parts.values()}) == 1:
            parts = {name: found[:-1] for name, found in parts.items()}
        else:
            break
    return parts


def _abbreviates(wanted: list[str], full: list[str], own: list[str]) -> bool:
    """Whether ``wanted`` is ``full`` with parts left out, but not the filter's own number."""
    rest = iter(full)
    if not all(part in rest for part in wanted):
        return False
    numbers = [part for part in own if part.isdigit()]
    return numbers[-1] in wanted if numbers else not set(own).isdisjoint(wanted)
