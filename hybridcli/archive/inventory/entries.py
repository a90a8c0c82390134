"""The lines of the inventory, and what the user's settings make of them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import Any

from hybridcli.archive.inventory.behaviour import FLAT, SAWTOOTH, VARIED, Behaviour
from hybridcli.archive.inventory.choices import (
    IGNORED,
    Choice,
    choices_for,
    is_called,
    patterns_for,
)
from hybridcli.archive.inventory.tags import BARE, HINT, READING, ROLES, USER, Tag
from hybridcli.archive.language.meaning import read_name
from hybridcli.archive.language.names import filter_in, identity, listed, number_in, pairing
from hybridcli.archive.quantities import QUANTITIES, SIDES, Channel
from hybridcli.archive.settings import ReadSettings, toml_key
from hybridcli.errors import HeadlossError

Tables = Mapping[str, Mapping[str, Any]]
"""The config's table for each filter."""


@dataclass(eq=False)
class TagEntry:
    """One tag of the archive: what its table said, and what has been decided since."""

    tag: Tag
    behaviour: Behaviour
    stored: list[Channel]
    """One for each unit that it has been given in."""
    quantity: str
    evidence: str
    role: str
    choices: list[Choice] = field(default_factory=list)
    serves: list[str] = field(default_factory=list)
    """Filters by name, or "" for the whole plant."""
    left_out: str = ""
    """Why, if it is."""

    @property
    def from_release(self) -> bool:
        """Whether the first release stored it, which kept no more than its filter's name."""
        return bool(self.stored) and not self.stored[0].tag

    @property
    def grade(self) -> int:
        return ROLES.index(self.role)

    @property
    def is_reading(self) -> bool:
        return self.grade <= READING

    @property
    def tables(self) -> list[str]:
        """The filters whose tables in the config name it."""
        return list(dict.fromkeys(choice.filter for choice in self.choices if choice.filter))

    @property
    def is_unnamed(self) -> bool:
        """Whether its own text names no filter."""
        return not read_name(self.tag.text).filter

    @property
    def owner(self) -> str:
        """The filter in its name, less the part that only the user knows for a quantity."""
        if self.evidence != USER or self.tag.quantity == self.quantity or self.tag.place:
            return self.tag.filter
        plain, wild = filter_in(self.tag.text), self.choices[0].wild_part(self.tag.text)
        if plain and (not wild or pairing(wild) == pairing(plain)):
            return plain
        return f"Filter {wild}" if wild.isdecimal() else wild

    @cached_property
    def number(self) -> tuple[str, ...]:
        """Its filter's. ``F1 LOH 24h`` is left with the name ``F1 24h``, but its number is 1."""
        own = number_in(self.tag.filter)
        written = number_in(self.tag.text) if filter_in(self.tag.text) else own
        shared = takewhile(lambda pair: pair[0] == pair[1], zip(own, written, strict=False))
        return tuple(mark for mark, _ in shared) or own


@dataclass(eq=False)
class Filter:
    name: str
    entries: list[TagEntry] = field(default_factory=list)
    """Those that give its headloss, or its two pressures."""
    pinned: bool = False
    """Whether its table in the config says which those are."""


def list_entries(stored: Sequence[Channel], known: Mapping[str, Behaviour]) -> list[TagEntry]:
    """An entry for each tag with readings, and for each that was only watched. Oldest first."""
    channels = defaultdict(list)
    for channel in dict.fromkeys(stored):
        channels[Tag.of(channel), channel.tag].append(channel)
    found = [(tag, known.get(key, Behaviour()), own) for (tag, key), own in channels.items()]
    keys = {key for _, key in channels}
    found += [(Tag.parse(k), b, []) for k, b in known.items() if not b.stored and k not in keys]
    entries = [TagEntry(tag, b, own, tag.quantity, tag.evidence, tag.role) for tag, b, own in found]
    return sorted(entries, key=lambda entry: entry.behaviour.order)


def check_sites(entries: Sequence[TagEntry]) -> None:
    """A tag's first words name a site only if every live headloss begins with them.

    Otherwise they mean what they say, as in a file of setpoints or of daily maxima.
    """
    live = [
        entry
        for entry in entries
        if entry.quantity in ("headloss", *SIDES) or entry.evidence == BARE
        if entry.is_reading and entry.behaviour.shape != FLAT and not entry.from_release
    ]
    shown = any(
        e.behaviour.shape == SAWTOOTH or (e.quantity in SIDES and e.behaviour.shape == VARIED)
        for e in live
    )
    sites = {
        site
        for site in {entry.tag.site for entry in entries}
        if shown and all(entry.tag.text.startswith(site) for entry in live)
    }
    for entry in entries:
        if entry.tag.site and entry.tag.site not in sites:
            whole = read_name(entry.tag.text)
            entry.role = max(entry.role, whole.role, key=ROLES.index)
            entry.quantity = "other" if whole.quantity == "other" else entry.quantity


def obey(entries: Sequence[TagEntry], settings: ReadSettings) -> None:
    """What the user says comes first, and a flag for a quantity rules out every other tag."""
    named = defaultdict(list)
    for entry in entries:
        for choice in choices_for(entry.tag, settings) if not entry.from_release else ():
            named[choice].append(entry)
    meant = {choice: set(_meant(choice, found)) for choice, found in named.items()}
    for entry in entries:
        if entry.from_release:
            continue
        found = [c for c in choices_for(entry.tag, settings) if entry in meant[c]]
        entry.choices = [choice for choice in found if choice.quantity == found[0].quantity]
        patterns = patterns_for(entry.quantity, settings)
        if found and found[0].quantity == IGNORED:
            entry.left_out = "--ignore-column names it"
        elif found:
            if not all(choice.is_glob for choice in entry.choices):
                entry.role = ROLES[0]
            elif entry.evidence != HINT and entry.quantity not in (
                "",
                found[0].quantity,
            ):  # A glob catches more than is meant.
                entry.role = max(entry.role, "derived", key=ROLES.index)
            entry.quantity, entry.evidence = found[0].quantity, USER
        elif patterns_for("headloss", settings) and not entry.quantity:
            patterns = settings.headloss_column
        by_column = entry.tag.column and any(is_called(entry.tag.column, p) for p in patterns)
        if patterns and not found and not by_column:
            flag = QUANTITIES[entry.quantity or "headloss"].flag
            entry.left_out = f"{flag} does not name it"


def _meant(choice: Choice, found: list[TagEntry]) -> list[TagEntry]:
    """Of columns with one name: the readings, not their summary; in a filter's table, its own."""
    if not choice.is_glob:
        best = min(entry.grade for entry in found)
        found = [entry for entry in found if entry.grade == best]
    if not choice.filter or len({identity(entry.tag.filter) for entry in found}) < 2:
        return found
    own = [entry for entry in found if identity(entry.tag.filter) == identity(choice.filter)]
    own = own or [entry for entry in found if pairing(entry.tag.filter) == pairing(choice.filter)]
    if not own and not choice.is_glob:
        raise HeadlossError(
            f"In [filters.{toml_key(choice.filter)}], {choice.pattern!r} could be any of "
            f"{listed([entry.tag.title for entry in found])}. Write one of those."
        )
    return own or found
