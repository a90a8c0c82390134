"""Follows each tag through a table: whether it is worth reading, and how it behaves."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hybridcli.archive.inventory.behaviour import Behaviour
from hybridcli.archive.inventory.choices import IGNORED, choices_for
from hybridcli.archive.inventory.tags import BARE, HINT, READING, ROLES, Tag
from hybridcli.archive.quantities import QUANTITIES, SIDES
from hybridcli.archive.tables.context import Context
from hybridcli.arrays import Floats, Ints

_SAMPLE_VALUES = 4_000_000
"""Kept from a table, to judge its tags by."""
_SAMPLE_READINGS = 30_000
"""And of one tag: two days at five seconds."""


@dataclass
class Track:
    """One tag of a table."""

    read_as: str
    """A key of ``QUANTITIES``."""
    stored: bool
    tallied: bool
    """Whether it is likely to be headloss, so that the user should hear what it loses."""
    behaviour: Behaviour
    room: int
    sample: list[tuple[Ints, Floats]] = field(default_factory=list)

    def add(self, clock: Ints, values: Floats) -> None:
        """Takes in some good readings."""
        self.behaviour.extend(clock)
        if self.tallied:
            self.behaviour.note_noons(clock, values)
        if self.room > 0 and not self.behaviour.settled:
            self.sample.append((clock[: self.room].copy(), values[: self.room].copy()))
            self.room -= len(clock)


class Tracker:
    """Chooses generously: the inventory decides later, and can leave out what is stored."""

    def __init__(self, context: Context, tags: Sequence[Tag]) -> None:
        self._context, self._tracks = context, dict[str, Track]()
        self._named = any(
            tag.quantity == "headloss" and tag.grade <= READING and not tag.site for tag in tags
        )
        self._unknown = not (
            self._named or context.learned.named or context.settings.headloss_column
        )
        self._table = hashlib.sha256(repr(sorted(tags)).encode()).hexdigest()[:8]
        self._room = min(_SAMPLE_VALUES // max(len(tags), 1), _SAMPLE_READINGS)

    def use_of(self, tag: Tag) -> tuple[str, bool]:
        """The quantity to read a ``tag`` as, or "" for none; and whether to store its readings."""
        settings = self._context.settings
        for choice in choices_for(tag, settings):
            return ("", False) if choice.quantity == IGNORED else (choice.quantity, True)
        if tag.evidence == HINT and tag.quantity != "on":  # It may prove to be headloss.
            return "headloss", tag.quantity in QUANTITIES
        if tag.quantity in QUANTITIES:
            useful = tag.quantity == "headloss" or tag.grade <= ROLES.index("summary")
            return tag.quantity * useful, useful
        if tag.quantity:
            return "", False
        by_column = bool(choices_for(Tag(tag.column, "", ""), settings))
        return "headloss", self._unknown or by_column or tag.evidence == BARE

    def track(self, tag: Tag) -> Track | None:
        """None for a ``tag`` that is of no use."""
        quantity, stored = self.use_of(tag)
        if quantity and tag.key not in self._tracks:
            known = self._context.learned.tags
            new = Behaviour(len(known) + len(self._tracks), self._context.table.label, stored)
            behaviour = Behaviour(**known[tag.key]) if tag.key in known else new
            behaviour.stored |= stored
            behaviour.seen_in(self._table)
            likely = tag.quantity in ("", "headloss") and tag.grade <= READING
            tallied = stored and quantity == "headloss" and likely
            self._tracks[tag.key] = Track(quantity, stored, tallied, behaviour, self._room)
        return self._tracks.get(tag.key)

    def finish(self) -> None:
        """Adds what the table has shown to what the archive has learned."""
        learned = self._context.learned
        learned.named |= self._named
        for key, track in self._tracks.items():
            if track.sample:
                clock, values = map(np.concatenate, zip(*track.sample, strict=True))
                track.behaviour.judge(clock, values, track.read_as in ("headloss", *SIDES))
            learned.tags[key] = vars(track.behaviour)
