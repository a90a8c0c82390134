"""The stored readings, filter by filter."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hybridcli.archive import limits
from hybridcli.archive.clock import learn_clock
from hybridcli.archive.conversion import in_one_unit
from hybridcli.archive.extract import located
from hybridcli.archive.files import natural
from hybridcli.archive.ledger import Ledger, short_hash
from hybridcli.archive.merge import Origin, merge, readings_table
from hybridcli.archive.names import identity, pairing
from hybridcli.archive.packs import Group, Pack, alive
from hybridcli.archive.rows import Rows

if TYPE_CHECKING:
    import pandas as pd

Shelf = dict[Pack, list[Group]]


class Catalogue:
    """Finds the row groups of each filter. It does not change, so threads may share it."""

    def __init__(
        self, ledger: Ledger, packs: Sequence[Pack], zone: str | None, label: Callable[[Path], str]
    ) -> None:
        self.zone, self.ends = zone, ledger.ends()
        self.units = ledger.learned.units()
        ranked = list(ledger.ranked())
        self.parts = [part for _, part in ranked]
        self.origins = [
            Origin(label(Path(path)), part.first, part.last, part.lone) for path, part in ranked
        ]
        self.rank = np.zeros(ledger.next_part, np.int64)
        self.rank[[part.id for part in self.parts]] = np.arange(len(self.parts))
        self._shelves: dict[tuple[str, str], Shelf] = defaultdict(lambda: defaultdict(list))
        spellings = []
        for pack in packs:
            for group in pack.groups:
                if live := [part for part in group.counts if part in self.ends]:
                    name, quantity, _ = group.channel
                    self._shelves[identity(name), quantity][pack].append(group)
                    if quantity == "headloss":
                        spellings.append((min(live), name))
        names = {identity(name): name for _, name in sorted(spellings, reverse=True)}
        self.filters = tuple(sorted(names.values(), key=natural))
        self._adopt_strays(set(names))
        self._shelves = dict(self._shelves)

    def _adopt_strays(self, filters: set[str]) -> None:
        """Give a filter the flow and on/off that other files hold under a like name."""
        owners = defaultdict(list)
        for name in filters:
            owners[pairing(name)].append(name)
        for (name, quantity), shelf in list(self._shelves.items()):
            if name not in filters and len(owners[pairing(name)]) == 1:
                for pack, groups in shelf.items():
                    self._shelves[owners[pairing(name)][0], quantity][pack] += groups

    def has(self, quantity: str) -> bool:
        return any((identity(name), quantity) in self._shelves for name in self.filters)

    def fingerprint(self, name: str) -> str:
        ids = {
            part
            for quantity in self.units
            for groups in self._shelves.get((identity(name), quantity), {}).values()
            for group in groups
            for part in group.counts
        }
        parts = [(part.tag, part.until) for part in self.parts if part.id in ids]
        return short_hash([name, parts, self.units, self.zone])

    def readings(self, name: str) -> "pd.DataFrame":
        if name not in self.filters:
            raise KeyError(name)
        with located(f"Filter {name!r}"):
            others = {quantity: self._rows(name, quantity) for quantity in ("flow", "on")}
            return readings_table(self._rows(name, "headloss"), others, self.origins, self.zone)

    def examine(self, name: str) -> dict[str, Any]:
        """What merging finds. It raises now whatever :meth:`readings` would raise later."""
        with located(f"Filter {name!r}"):
            rows = self._rows(name, "headloss")
            clock = learn_clock(rows, self.zone)
            merged = merge(rows, clock, self.origins)
        span = merged.clock[[0, -1]].tolist() if len(merged.clock) else [0, 0]
        stated = {
            g.channel.unit for gs in self._shelves[identity(name), "headloss"].values() for g in gs
        }
        return {
            "readings": len(merged.time),
            "repeats": merged.repeats,
            "conflicts": merged.conflicts,
            "changes": [
                [int(c.start), int(c.jump)] for c in clock.changes if span[0] < c.start < span[1]
            ],
            "converted": sorted(stated - {"", self.units["headloss"]}),
        }

    def _rows(self, name: str, quantity: str) -> Rows:
        shelf = self._shelves.get((identity(name), quantity), {})
        size = sum(sum(group.counts.values()) for groups in shelf.values() for group in groups)
        limits.enforce(
            size,
            limits.FILTER_READINGS,
            f"Filter {name!r}",
            "readings",
            "Export it at a wider spacing.",
        )
        pieces = []
        for pack, groups in shelf.items():
            for channel, stored in pack.read(groups):
                rows = alive(stored, self.ends)
                pieces.append((channel.unit, rows._replace(part=self.rank[rows.part])))
        return in_one_unit(pieces, self.units[quantity], quantity, self.origins)
