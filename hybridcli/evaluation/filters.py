"""Matches the names that engineers type (``3``, ``Filter 3``) to the archive's (``F03``)."""

import re
from collections.abc import Sequence

from hybridcli.evaluation.words import FILTER, words

_GENERIC = FILTER | {"f", "fl", "filt", "no", "nr", "number"}


def match_filter(typed: str, names: Sequence[str]) -> list[str]:
    """The filters that ``typed`` could mean, by the strictest test that any of them passes."""
    wanted = _parts(typed)
    parts = {name: _parts(name) for name in names}
    own = _without_shared(parts)
    return (
        [name for name in names if name == typed]
        or [name for name in names if name.casefold() == typed.casefold()]
        or [name for name in names if wanted and parts[name] == wanted]
        or [name for name in names if _abbreviates(wanted, parts[name], own[name])]
    )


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
