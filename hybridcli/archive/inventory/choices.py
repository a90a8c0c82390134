"""The columns and tags that the user has named, by a flag or in a filter's table."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from hybridcli.archive.files import matches
from hybridcli.archive.inventory.tags import PLACE, Tag
from hybridcli.archive.language.meaning import Name, read_name
from hybridcli.archive.language.names import listed
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.settings import ReadSettings
from hybridcli.errors import HeadlossError

IGNORED = "ignored"


class Choice(NamedTuple):
    pattern: str
    quantity: str
    """A key of ``QUANTITIES``, or ``IGNORED``."""
    filter: str = ""
    """The filter in whose table it stands; empty for a flag."""

    @property
    def is_glob(self) -> bool:
        return "*" in self.pattern or "?" in self.pattern

    def wild_part(self, text: str) -> str:
        """What the stars stand for: the ``F1`` of ``F1_PT2`` for the pattern ``*_PT2``."""
        parts = map(re.escape, re.split(r"[*?]+", self.pattern.strip()))
        found = re.fullmatch("(.*?)".join(parts), text, re.IGNORECASE)
        return " ".join(found.groups()).strip(" _-./\\") if found else ""


def is_called(title: str, pattern: str) -> bool:
    """Whether the user's pattern means this name."""
    return any(matches(spelling, pattern) for spelling in _spellings(title))


def choices_for(tag: Tag, settings: ReadSettings) -> list[Choice]:
    """All that name this tag, the one that counts most first."""
    places, globs = _index(settings)
    if not places:
        return []
    spellings = [*_spellings(tag.text), *tag.aliases, *_spellings(tag.title)]
    found = {entry for text in spellings for entry in places.get(text.strip().casefold(), ())}
    found |= {
        (at, choice)
        for at, choice in globs
        if is_called(
            tag.title if ": " in choice.pattern and tag.place else tag.text, choice.pattern
        )
    }
    # Columns called "F1" may be in the sheets "Flow" and "Headloss"; then the sheet must be named.
    return [
        choice
        for _, choice in sorted(found)
        if tag.evidence != PLACE
        or choice.quantity in (tag.quantity, IGNORED)
        or not is_called(tag.text, choice.pattern)
    ]


def stated_quantity(name: Name, settings: ReadSettings) -> str:
    """A column's quantity: the user's word, else its name's unless a flag names other columns."""
    for choice in choices_for(Tag(name.text, name.filter, name.quantity), settings):
        return "other" if choice.quantity == IGNORED else choice.quantity
    return "other" if patterns_for(name.quantity, settings) else name.quantity


def patterns_for(quantity: str, settings: ReadSettings) -> tuple[str, ...]:
    """Those of the quantity's flag."""
    return getattr(settings, QUANTITIES[quantity].option) if quantity in QUANTITIES else ()


def unmatched(settings: ReadSettings, label: str, names: Sequence[str]) -> dict[str, str]:
    """For each flag's pattern that matches none of a table's ``names``, a message that says so."""
    return {
        pattern: f"{label}: none of {listed(names)} matches {pattern!r}. Check {quantity.flag}."
        for quantity in QUANTITIES.values()
        for pattern in getattr(settings, quantity.option)
        if not any(is_called(name, pattern) for name in names)
    }


def check_matched(files: Sequence[Mapping[str, str]]) -> None:
    """Some files may lack a column that the user named, but not all of them."""
    for pattern, message in files[0].items() if files else ():
        if all(pattern in lacking for lacking in files):
            raise HeadlossError(message)


def all_choices(settings: ReadSettings) -> Iterator[Choice]:
    """Those to ignore, the filters' tables, then the flags. A wide glob for headloss is last."""
    yield from (Choice(pattern, IGNORED) for pattern in settings.ignore_column)
    for filter, table in (*settings.filters.items(), ("", vars(settings))):
        for name, quantity in reversed(QUANTITIES.items()):
            yield from (Choice(pattern, name, filter) for pattern in table.get(quantity.option, ()))


@lru_cache(maxsize=4)
def _index(
    settings: ReadSettings,
) -> tuple[dict[str, list[tuple[int, Choice]]], list[tuple[int, Choice]]]:
    """The choices with their rank: by their pattern, and those that may be globs."""
    literal, ranked = defaultdict(list), list(enumerate(all_choices(settings)))
    for at, choice in ranked:
        literal[choice.pattern.strip().casefold()].append((at, choice))
    return literal, [(at, c) for at, c in ranked if c.is_glob or "[" in c.pattern]


def _spellings(title: str) -> list[str]:
    """A unit in brackets may be left off."""
    short = title.replace("[", "(").rpartition("(")[0]
    return [title, short] if short and read_name(title).unit else [title]
