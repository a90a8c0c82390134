"""Follows each tag through a table: whether it is worth reading, and how it behaves."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hybridcli.archive.inventory.behaviour import Behaviour
from hybridcli.archive.inventory.choices import IGNORED, choices_for
from hybridcli.archive.inventory.tags import BARE, HINT, ROLES, Tag
from hybridcli.archive.quantities import QUANTITIES, Channel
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
        settings, sound = context.settings, ROLES.index("stand-in")
        named = any(t.quantity == "headloss" and ROLES.index(t.role) <= sound for t in tags)
        self._unknown = not (named or context.learned.named or settings.headloss_column)
        self._named = named
        self._table = hashlib.sha256(repr(sorted(tags)).encode()).hexdigest()[:8]
        self._room = min(_SAMPLE_VALUES // max(len(tags), 1), _SAMPLE_READINGS)

    def use_of(self, tag: Tag) -> tuple[str, bool]:
        """The quantity to read a tag as, or "" for none; and whether to store its readings."""
        for choice in choices_for(tag, self._context.settings):
            return ("", False) if choice.quantity == IGNORED else (choice.quantity, True)
        if tag.quantity in QUANTITIES:
            useful = tag.quantity == "headloss" or ROLES.index(tag.role) <= ROLES.index("summary")
            return "headloss" if tag.evidence == HINT else tag.quantity * useful, useful
        if not tag.quantity or tag.evidence == HINT:
            by_value = any(choices_for(Tag(tag.column, "", ""), self._context.settings))
            return "headloss", not tag.quantity and (
                self._unknown or by_value or tag.evidence == BARE
            )
        return "", False

    def track(self, tag: Tag, channel: Channel) -> Track | None:
        quantity, stored = self.use_of(tag)
        if quantity and channel.tag not in self._tracks:
            known = self._context.learned.tags
            order = len(known) + len(self._tracks)
            behaviour = Behaviour(
                **known.get(
                    channel.tag,
                    {"order": order, "file": self._context.table.label, "stored": stored},
                )
            )
            behaviour.stored |= stored
            behaviour.seen_in(self._table)
            likely = tag.quantity in ("", "headloss") and ROLES.index(tag.role) < ROLES.index(
                "summary"
            )
            quantity = tag.quantity if tag.evidence == HINT and tag.quantity == "on" else quantity
            tallied = stored and quantity == "headloss" and likely
            self._tracks[channel.tag] = Track(quantity, stored, tallied, behaviour, self._room)
        return self._tracks.get(channel.tag)

    def finish(self) -> None:
        """Adds what the table has shown to what the archive has learned."""
        learned = self._context.learned
        learned.named |= self._named
        for key, track in self._tracks.items():
            if track.sample:
                clock, values = map(np.concatenate, zip(*track.sample, strict=True))
                track.behaviour.judge(
                    clock, values, track.read_as in ("headloss", "inlet", "outlet")
                )
            learned.tags[key] = vars(track.behaviour)
