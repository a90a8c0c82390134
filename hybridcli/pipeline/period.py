"""A plant's readings from some moment on, so that a night loads only the recent past.

A cycle's ``first`` and ``last`` count rows from its filter's first reading. A period opens, on
each filter, at the first row of a known cycle, which tells how many rows lie before it.
"""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from hybridcli.hydraulics.fleet import gather_fleet
from hybridcli.hydraulics.normalising import normalise
from hybridcli.hydraulics.operation import Operation

# Cycles loaded ahead of a period. The first is seen without its backwash, and the others show
# whether the period splits as the whole record did.
_LEAD_IN_CYCLES = 3
_LEAD_IN = np.timedelta64(1, "D")
# Enough to load a year of 16 filters only once. A larger plant's others are loaded again.
_MOST_KEPT_BYTES = 250_000_000


class StoredReadings(Protocol):
    """An archive, as the store serves it."""

    def readings(self, name: str, /, since: np.datetime64 | None = None) -> pd.DataFrame: ...

    def turbidity(
        self, name: str, /, since: np.datetime64 | None = None
    ) -> pd.DataFrame | None: ...


class Opening(NamedTuple):
    """A filter's first reading in a period: its true time, and its row in the whole record."""

    time: np.datetime64
    row: int


def openings(cycles: pd.DataFrame, since: np.datetime64 | None) -> dict[str, Opening]:
    """Where to open each filter to cover the cycles from ``since``. Absent: at its beginning."""
    if since is None or "began" not in cycles:
        return {}
    earlier = cycles[cycles["start"] < since - _LEAD_IN]
    rows = earlier[["filter", "began", "first"]].groupby("filter").nth(-1 - _LEAD_IN_CYCLES)
    return {name: Opening(time.to_datetime64(), row) for name, time, row in rows.to_numpy()}


class Period:
    """Loads filters one at a time, and keeps as many as fit. Threads may share it."""

    def __init__(self, source: StoredReadings, opens: Mapping[str, Opening]) -> None:
        self.source, self.opens = source, opens
        self._kept: dict[tuple[str, str], pd.DataFrame] = {}

    def readings(self, name: str) -> pd.DataFrame:
        if (readings := self._kept.get((name, "readings"))) is None:
            readings = self.source.readings(name, self._since(name))
            self.keep(name, readings)
        return readings

    def turbidity(self, name: str) -> pd.DataFrame | None:
        if (turbidity := self._kept.get((name, "turbidity"))) is None:
            turbidity = self.source.turbidity(name, self._since(name))
            if turbidity is not None:
                self.keep(name, turbidity, "turbidity")
        return turbidity

    def keep(self, name: str, table: pd.DataFrame, what: str = "readings") -> bool:
        """Serve ``table`` for this filter from now on, if there is room."""
        tables = self._kept | {(name, what): table}
        if 8 * sum(one.size for one in tables.values()) > _MOST_KEPT_BYTES:
            return False
        self._kept[name, what] = table
        return True

    def locate(self, cycles: pd.DataFrame) -> pd.DataFrame:
        """Those of ``cycles`` that lie in the period, with their rows among its readings."""
        if not self.opens:
            return cycles
        rows = pd.Series({name: opening.row for name, opening in self.opens.items()})
        before = rows.reindex(cycles["filter"], fill_value=0).to_numpy()
        cycles = cycles.assign(first=cycles["first"] - before, last=cycles["last"] - before)
        return cycles[cycles["first"] >= 0]

    def _since(self, name: str) -> np.datetime64 | None:
        return self.opens[name].time if name in self.opens else None


class JudgedPeriod:
    """A period's readings with the flow taken out. ``since`` is from when that is exact."""

    def __init__(
        self, period: Period, since: np.datetime64 | None, cycles: pd.DataFrame, how: Operation
    ) -> None:
        self.period, self.since, self.operation = period, since, how
        located = period.locate(cycles)
        self._cycles = {str(name): rows for name, rows in located.groupby("filter", sort=False)}
        self._none = located[:0]
        self._fleet = gather_fleet(located, period.readings, how)
        self._judged: set[str] = set()

    def cycles(self, name: str) -> pd.DataFrame:
        return self._cycles.get(name, self._none)

    def readings(self, name: str) -> pd.DataFrame:
        readings = self.period.readings(name)
        if name not in self._judged:
            readings = normalise(name, readings, self.cycles(name), self.operation, self._fleet)
            if self.period.keep(name, readings):
                self._judged.add(name)
        return readings

    def covers(self, cycles: pd.DataFrame) -> bool:
        return self.since is None or bool((cycles["start"] >= self.since).all())
