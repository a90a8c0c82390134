"""Finds the stored rows of each filter and quantity, and loads those from a given time on."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybridcli.archive import limits
from hybridcli.archive.merging.conversion import in_one_unit
from hybridcli.archive.merging.merge import Origin
from hybridcli.archive.merging.rows import FOREVER, Rows
from hybridcli.archive.quantities import QUANTITIES, Channel
from hybridcli.archive.storage.ledger import FileRecord, Part, short_hash
from hybridcli.archive.storage.packs import Group, Pack, groups_of, rows_of
from hybridcli.archive.values.ticks import DAY, NONE
from hybridcli.arrays import Ints

CONTEXT = 2 * DAY
"""How far off a row can bear on another, by a change of clock or as a finer table's."""

Served = Mapping[Channel, Sequence[Channel]]
"""What each stored channel is taken for."""


class Tables:
    """The parts in use, earliest written first, as arrays. A table may have several parts."""

    def __init__(self, ranked: Sequence[FileRecord], label: Callable[[str], str]) -> None:
        # The copy of a file shares its parts, which count once.
        owned = {part.id: (part, record.path) for record in ranked for part in record.parts}
        self.parts: list[Part] = [part for part, _ in owned.values()]
        self.ids = np.array(list(owned), np.int64)
        self.place = np.zeros(self.ids.max(initial=0) + 1, np.int64)
        """By a part's id, its place in ``parts``."""
        self.place[self.ids] = np.arange(len(self.ids))
        keys = [
            (path, part.id if part.continues is None else part.continues)
            for part, path in owned.values()
        ]
        numbers = {key: at for at, key in enumerate(dict.fromkeys(keys))}
        self.table = np.array([numbers[key] for key in keys], np.int64)
        """By a part's place, the number of its table."""
        self.lone = {numbers[key] for key, part in zip(keys, self.parts, strict=True) if part.lone}
        self.tags = np.array([int(part.tag, 16) for part in self.parts], np.uint64)
        self.spans = np.array([(p.first, p.last) for p in self.parts], np.int64).reshape(-1, 2)
        records = {part.id: at for at, record in enumerate(ranked) for part in record.parts}
        self._versions = dict(zip(self.table.tolist(), records.values(), strict=True))
        self._paths, self._label = [path for path, _ in numbers], label

    def label(self, table: int) -> str:
        return self._label(self._paths[table])

    def origin(self, table: int, spacing: int) -> Origin:
        return Origin(self.label(table), spacing, table in self.lone, self._versions[table])

    @cached_property
    def table_spans(self) -> Ints:
        first, last = np.full(len(self._paths), FOREVER), np.full(len(self._paths), NONE)
        np.minimum.at(first, self.table, self.spans[:, 0])
        np.maximum.at(last, self.table, self.spans[:, 1])
        return np.stack([first, last], axis=1)


class _Source(NamedTuple):
    pack: Pack
    group: Group
    served: Channel


class Holding:
    """What the store has of one quantity of one filter."""

    def __init__(self, sources: Sequence[_Source], tables: Tables) -> None:
        self._sources, self._tables = sources, tables
        self.filter, self.quantity = sources[0].served[:2]
        self.channels = sorted({(source.group.channel, source.served) for source in sources})
        """Each stored channel, with what it is taken for."""
        self.entries = np.concatenate([source.group.entries for source in sources])
        self._source = np.repeat(np.arange(len(sources)), [len(s.group.entries) for s in sources])
        self._place = tables.place[self.entries["part"]]
        self.tables = tables.table[self._place]
        """The table of each entry."""
        numbers = {stored: at for at, (stored, _) in enumerate(self.channels)}
        self._channel = np.array([numbers[source.group.channel] for source in sources])
        self._origin = self.tables * len(self.channels) + self._channel[self._source]

    @property
    def has_numbers(self) -> bool:
        return bool(self.entries["numbers"].any())

    def spans(self) -> Ints:
        """The first and last time of each table that logs it."""
        return self._tables.table_spans[np.unique(self.tables)]

    def latest(self) -> tuple[int, str]:
        """The table with the last row, and the tag there."""
        at = self.entries["last"].argmax()
        return int(self.tables[at]), self._sources[self._source[at]].served.tag

    @cached_property
    def history(self) -> tuple[Ints, np.ndarray]:
        """What it is made of, earliest written first: from when each bears on it, and a tag."""
        starts, tags = self._parts()
        firsts = np.full(len(self.channels), FOREVER)
        np.minimum.at(firsts, self._channel[self._source], self.entries["first"])
        meanings = [int(short_hash([stored, served[:3]]), 16) for stored, served in self.channels]
        return np.append(starts, firsts), np.append(tags, np.array(meanings, np.uint64))

    def _parts(self) -> tuple[Ints, np.ndarray]:
        tables = self._tables
        if QUANTITIES[self.quantity].held:
            # A value holds to the end of its table, also through rows appended with none.
            places = np.flatnonzero(np.isin(tables.table, self.tables))
            starts, ends = tables.spans[places].T.copy()
            grown = np.flatnonzero(np.diff(tables.table[places]) == 0)
            starts[grown + 1] = np.minimum(starts[grown + 1], ends[grown] + 1)
            return starts, tables.tags[places]
        starts = np.full(len(tables.parts), FOREVER)
        np.minimum.at(starts, self._place, self.entries["first"])
        places = np.unique(self._place)
        return starts[places], tables.tags[places]

    def load(self, unit: str, low: int = NONE, *, check: bool = False) -> tuple[Rows, list[Origin]]:
        """The rows in ``unit`` from ``low`` on, with all that bears on them."""
        if self.quantity not in ("headloss", "turbidity"):  # Its last value before may still hold.
            low = int(self.entries["first"].max(initial=NONE, where=self.entries["first"] < low))
        anchor = max(low - CONTEXT, NONE)
        wanted = np.isin(self._source, self._source[self.entries["last"] >= anchor])
        limits.enforce_readings(int(self.entries["count"][wanted].sum()), f"Filter {self.filter!r}")
        keys = np.unique(self._origin[wanted])
        by_pack: dict[Pack, list[int]] = defaultdict(list)
        for at in np.unique(self._source[wanted]).tolist():
            by_pack[self._sources[at].pack].append(at)
        pieces = []
        for pack, ats in by_pack.items():
            groups = [self._sources[at].group for at in ats]
            for at, rows in zip(ats, rows_of(pack, groups), strict=True):
                own = self._source == at
                numbers = np.searchsorted(keys, self._origin[own])
                numbered = rows._replace(part=np.repeat(numbers, self.entries["count"][own]))
                pieces.append((self._place[own].min(), at, numbered.where(rows.clock >= anchor)))
        pieces.sort(key=lambda piece: piece[:2])  # A table's rows keep the order of its file.
        origins = self._origins(keys)
        stated = [(self._sources[at].served.unit, rows) for _, at, rows in pieces]
        return in_one_unit(stated, unit, self.quantity, origins, check=check), origins

    def _origins(self, keys: Ints) -> list[Origin]:
        known = np.isin(self._origin, keys) & (self.entries["spacing"] > 0)
        spacings = np.full(len(keys), FOREVER)
        np.minimum.at(
            spacings, np.searchsorted(keys, self._origin[known]), self.entries["spacing"][known]
        )
        tables = keys // len(self.channels)
        spacings[spacings == FOREVER] = 0
        return list(map(self._tables.origin, tables.tolist(), spacings.tolist()))


def stored_channels(packs: Sequence[Pack], tables: Tables) -> list[Channel]:
    """The channels in use, in the order in which they were first parsed."""
    firsts: dict[Channel, int] = {}
    for _, group in groups_of(packs, tables.ids):
        first = int(group.entries["part"].min())
        firsts[group.channel] = min(first, firsts.get(group.channel, first))
    return sorted(firsts, key=firsts.__getitem__)


def holdings(
    packs: Sequence[Pack], tables: Tables, served: Served
) -> dict[tuple[str, str], Holding]:
    """By filter and quantity."""
    sources: dict[tuple[str, str], list[_Source]] = defaultdict(list)
    for pack, group in groups_of(packs, tables.ids):
        for channel in served.get(group.channel, ()):
            sources[channel.filter, channel.quantity].append(_Source(pack, group, channel))
    return {key: Holding(found, tables) for key, found in sources.items()}
