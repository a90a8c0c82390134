"""The stored readings, filter by filter."""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hybridcli.archive import limits
from hybridcli.archive.files import natural
from hybridcli.archive.language.names import identity, pairing
from hybridcli.archive.merging.clock import learn_clock
from hybridcli.archive.merging.conversion import in_one_unit
from hybridcli.archive.merging.merge import Origin, merge, readings_table
from hybridcli.archive.merging.rows import Rows
from hybridcli.archive.merging.zeros import stray_zeros
from hybridcli.archive.storage.ledger import Ledger, short_hash
from hybridcli.archive.storage.packs import Group, Pack, alive, channels
from hybridcli.archive.tables.extract import located

if TYPE_CHECKING:
    import pandas as pd

Shelf = dict[Pack, list[Group]]


class Catalogue:
    """Finds the row groups of each filter. It does not change, so threads may share it."""

    def __init__(
        self, ledger: Ledger, packs: Sequence[Pack], zone: str | None, label: Callable[[Path], str]
    ) -> None:
        self.zone, self.ends = zone, ledger.ends()
        ranked = list(ledger.ranked())
        self.parts = [part for _, part in ranked]
        self.origins = [Origin(label(Path(path)), p.first, p.last, p.lone) for path, p in ranked]
        self.rank = np.zeros(ledger.next_part, np.int64)
        self.rank[[part.id for part in self.parts]] = np.arange(len(self.parts))
        live = channels(packs, self.ends)
        ledger.learned.fill_units(live)
        self.units = ledger.learned.units()
        names = {identity(c.filter): c.filter for c in reversed(live) if c.quantity == "headloss"}
        self.filters = tuple(sorted(names.values(), key=natural))
        self._shelves = _shelve(packs, self.ends.keys(), names.keys())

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

    def readings(self, name: str, since: np.datetime64 | None = None) -> "pd.DataFrame":
        if name not in self.filters:
            raise KeyError(name)
        with located(f"Filter {name!r}"):
            others = {
                quantity: self._rows(name if self._logs(name, quantity) else "", quantity)
                for quantity in ("flow", "on", "total_flow", "temperature")
            }
            table = readings_table(self._rows(name, "headloss"), others, self.origins, self.zone)
        return table if since is None else table[table["time"] >= since].reset_index(drop=True)

    def turbidity(self, name: str, since: np.datetime64 | None = None) -> "pd.DataFrame | None":
        if not self._logs(name, "turbidity"):
            return None
        table = readings_table(self._rows(name, "turbidity"), {}, self.origins, self.zone)
        table = table.rename(columns={"headloss": "turbidity"}).dropna()
        return (table if since is None else table[table["time"] >= since]).reset_index(drop=True)

    def _logs(self, name: str, quantity: str) -> bool:
        return (identity(name), quantity) in self._shelves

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
            "zeros": stray_zeros(merged.values),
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
        return in_one_unit(pieces, self.units.get(quantity, ""), quantity, self.origins)


def _shelve(
    packs: Sequence[Pack], parts: Set[int], filters: Set[str]
) -> dict[tuple[str, str], Shelf]:
    """The live row groups by filter and quantity. The flow of "Filter 3" may go to "F03"."""
    owners = defaultdict(list)
    for name in filters:
        owners[pairing(name)].append(name)
    shelves: dict[tuple[str, str], Shelf] = {}
    for pack in packs:
        for group in pack.groups:
            name = identity(group.channel.filter)
            if name not in filters and len(owners[pairing(name)]) == 1:
                name = owners[pairing(name)][0]
            if not parts.isdisjoint(group.counts):
                shelf = shelves.setdefault((name, group.channel.quantity), {})
                shelf.setdefault(pack, []).append(group)
    return shelves
