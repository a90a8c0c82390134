"""The stored readings, filter by filter."""

import time
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from hybridcli.archive.files import natural
from hybridcli.archive.language.names import identity
from hybridcli.archive.merging.clock import (
    Clock,
    ClockChange,
    learn_clock,
    plant_clock,
    shared_changes,
    with_first_offset,
)
from hybridcli.archive.merging.merge import Merged, Origin, at_readings, merge
from hybridcli.archive.merging.rows import FOREVER, Rows
from hybridcli.archive.merging.strays import credible
from hybridcli.archive.quantities import QUANTITIES, Channel
from hybridcli.archive.storage.contents import CONTEXT, Holding, Tables, holdings
from hybridcli.archive.storage.findings import Findings, examine
from hybridcli.archive.storage.ledger import Forgotten, Ledger
from hybridcli.archive.storage.marks import Mark, Marker
from hybridcli.archive.storage.packs import Pack
from hybridcli.archive.tables.extract import located
from hybridcli.archive.values.ticks import NONE
from hybridcli.arrays import Floats
from hybridcli.version import code_digest

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("flow", "on", "total_flow", "temperature")
"""The quantities that are given at each reading of headloss."""
EARLIEST = np.datetime64("1678-01-01", "us")
"""Before any reading, and within what pandas can compare with."""
_OTHER_SIDE = {"inlet": "outlet", "outlet": "inlet"}


class Catalogue:
    """Serves what a ledger lists. It does not change once made, so threads may share it.

    Times called ``since`` are true times, as in the column ``time``.
    """

    def __init__(
        self, ledger: Ledger, tables: Tables, packs: Sequence[Pack], zone: str | None
    ) -> None:
        served = {Channel(*stored): [Channel(*c) for c in own] for stored, *own in ledger.served}
        self.tables, self.holdings = tables, holdings(packs, tables, served)
        self.areas, self.units = ledger.areas, ledger.learned.units()
        self._zone, self._forgotten = zone, ledger.forgotten
        names = sorted({name for name, _ in self.holdings if self.headloss_of(name)}, key=natural)
        self._histories = {name: self._history(name) for name in names}
        self.findings = {
            name: self._examine(name, Findings(**ledger.findings.get(name, {}))) for name in names
        }
        self.filters = tuple(name for name in names if self.findings[name].periods)
        self.retired = tuple(name for name in names if self.is_retired(name))
        """Filters that are forgotten from some time on, and so are not expected to report."""
        seen = {ClockChange(*c) for found in self.findings.values() for c in found.changes}
        self._changes = {
            name: shared_changes([ClockChange(*c) for c in found.changes], found.unskipped, seen)
            for name, found in self.findings.items()
        }

    @property
    def unit(self) -> str:
        return self.units["headloss"]

    @property
    def flow_unit(self) -> str:
        return self.units["flow"] if self.has("flow") or self.has("total_flow") else ""

    def has(self, quantity: str) -> bool:
        return any(self._holding(name, quantity) for name in self.findings)

    def is_retired(self, name: str) -> bool:
        return any(rule.filter and rule.end == FOREVER for rule in self._rules(name))

    def headloss_of(self, name: str) -> Holding | None:
        """The filter's headloss; else the one of its two pressures that sets the times."""
        sides = [self._holding(name, side) for side in _OTHER_SIDE]
        found = [self._holding(name, "headloss"), *(sides if all(sides) else ())]
        return next((holding for holding in found if holding and holding.filter), None)

    def mark(self, name: str) -> Mark:
        """Plain JSON, to give to :meth:`changed_since` on a later run."""
        return self._marker(name).mark(self.findings[name].last)

    def changed_since(self, name: str, mark: Mark) -> np.datetime64 | None:
        """A true time before which all the filter's quantities are as marked; None if all are."""
        changed = self._marker(name).changed_since(mark)
        if changed is None:
            return None
        return np.datetime64(max(changed, _ticks(EARLIEST)), "us")

    def readings(self, name: str, since: np.datetime64 | None = None) -> "pd.DataFrame":
        """``time``, ``clock`` and ``headloss``, and those of ``COLUMNS`` that the filter has."""
        low, found = _low(since), self.findings[name]
        with located(f"Filter {name!r}"):
            rows, origins = self._believed(name, self._own(name), low)
            headloss = self._headloss(name, rows, self._clock(name, rows), origins, low)
            columns = {"headloss": -headloss.values if found.reversed else headloss.values}
            for quantity in COLUMNS:
                if (holding := self._holding(name, quantity)) and holding.has_numbers:
                    columns[quantity] = self._at(headloss, name, holding, low)
        return _table(headloss, columns, since)

    def turbidity(self, name: str, since: np.datetime64 | None = None) -> "pd.DataFrame | None":
        """``time``, ``clock`` and ``turbidity`` as they were logged, if they were."""
        holding = self._holding(name, "turbidity")
        if not (holding and holding.has_numbers):
            return None
        with located(f"Filter {name!r}"):
            rows, origins = self._believed(name, holding, _low(since))
            merged = merge(rows, self._clock(name, rows), origins)
        return _table(merged, {"turbidity": merged.values}, since)

    def _holding(self, name: str, quantity: str) -> Holding | None:
        """The filter's own, else the plant's."""
        plant = None if quantity in ("headloss", "turbidity") else self.holdings.get(("", quantity))
        return self.holdings.get((name, quantity), plant)

    def _own(self, name: str) -> Holding:
        holding = self.headloss_of(name)
        assert holding is not None
        return holding

    def _rules(self, name: str) -> list[Forgotten]:
        return [rule for rule in self._forgotten if identity(rule.filter) in ("", identity(name))]

    def _rows(self, holding: Holding, low: int, check: bool = False) -> tuple[Rows, list[Origin]]:
        rows, origins = holding.load(self.units[holding.quantity], low, check=check)
        if not self._zone and any(not stored.tag for stored, _ in holding.channels):
            rows = with_first_offset(rows)  # Format 1 took no notice of an offset in a header.
        return rows, origins

    def _load(
        self, name: str, holding: Holding, low: int, check: bool = False
    ) -> tuple[Rows, list[Origin]]:
        rows, origins = self._rows(holding, low, check)
        for rule in self._rules(name):
            clock = plant_clock(rows, self._zone)
            rows = rows.where((clock < rule.start) | (clock > rule.end))
        return rows, origins

    def _believed(self, name: str, holding: Holding, low: int) -> tuple[Rows, list[Origin]]:
        rows, origins = self._load(name, holding, low)
        first, last = self.findings[name].credible
        return rows.where((rows.clock >= first) & (rows.clock <= last)), origins

    def _clock(self, name: str, rows: Rows) -> Clock:
        return learn_clock(rows, self._zone) if self._zone else Clock(0, self._changes[name], None)

    def _at(
        self, headloss: Merged, name: str, holding: Holding, low: int, clock: Clock | None = None
    ) -> Floats:
        rows, origins = self._rows(holding, low)
        clock = self._clock(name, rows) if self._zone or not clock else clock
        return at_readings(merge(rows, clock, origins, held=True), headloss, holding.spans())

    def _headloss(
        self,
        name: str,
        rows: Rows,
        clock: Clock,
        origins: Sequence[Origin],
        low: int,
        check: bool = False,
    ) -> Merged:
        merged, side = merge(rows, clock, origins, check=check), self._own(name).quantity
        if other := side != "headloss" and self._holding(name, _OTHER_SIDE[side]):
            difference = merged.values - self._at(merged, name, other, low, clock)
            merged = merged._replace(values=difference if side == "inlet" else -difference)
            return merged.where(~np.isnan(difference))
        return merged

    def _history(self, name: str) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        found = {quantity: self._holding(name, quantity) for quantity in QUANTITIES}
        return {quantity: holding.history for quantity, holding in found.items() if holding}

    def _treatment(self, name: str) -> list[object]:
        rules = [[rule.start, rule.end] for rule in self._rules(name)]
        return [code_digest("archive"), name, self.units, self._zone, rules]

    def _marker(self, name: str) -> Marker:
        found = self.findings[name]
        changes = np.array([] if self._zone else self._changes[name], np.int64).reshape(-1, 2)
        histories = [*self._histories[name].values(), (changes[:, 0], changes)]
        columns = [q for q in QUANTITIES if (held := self._holding(name, q)) and held.has_numbers]
        decided = found.credible, found.reversed, found.total("stated") > 0, columns
        return Marker(histories, [self._treatment(name), decided])

    def _examine(self, name: str, found: Findings) -> Findings:
        histories = [h for q, h in self._histories[name].items() if q in ("headloss", *_OTHER_SIDE)]
        marker, now = Marker(histories, self._treatment(name)), time.time_ns() // 1000
        changed = marker.changed_since(found.mark)
        if changed is None and credible(found.stretches, now) == found.credible:
            return found
        load = partial(self._load, name, self._own(name), check=True)
        merged = partial(self._headloss, name, check=True)
        with located(f"Filter {name!r}"):
            found = examine(found, changed or NONE, load, merged, self._zone, now)
        found.mark = marker.mark(found.last)
        return found


def _low(since: np.datetime64 | None) -> int:
    """A time on the plant's clock that is surely earlier."""
    return NONE if since is None else _ticks(since) - CONTEXT


def _ticks(moment: np.datetime64) -> int:
    return int(moment.astype("M8[us]").astype(np.int64))


def _table(
    merged: Merged, columns: dict[str, Floats], since: np.datetime64 | None
) -> "pd.DataFrame":
    import pandas as pd

    start = 0 if since is None else np.searchsorted(merged.time, _ticks(since))
    times = {"time": merged.time.view("M8[us]"), "clock": merged.clock.view("M8[us]")}
    return pd.DataFrame({name: column[start:] for name, column in (times | columns).items()})
