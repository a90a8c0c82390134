"""The series that a filter's condition is judged from: one level for each cycle, or each block."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.health.blocks import BLOCK, at_usual_flow
from hybridcli.health.groups import DAY, HOUR, Ranked, like_for_like, micros, runs

YEAR = 365 * DAY
FEWEST = 10
"""With fewer levels than this, no trend is given."""

# A membrane has thousands of cycles a month. Their medians show the same drift, and sooner.
_MOST = 600
# Blocks mix a cycle's climb with the bed's drift, so they are used only where cycles are rare.
_BLOCKS_WORTH = 0.25


class Levels(NamedTuple):
    """One filter's normalised headloss over the last year."""

    filter: str
    measure: str
    """``clean_bed`` or ``blocks``."""
    time: Ints
    log: Floats
    """In logs, since the season and a change of flow act by a factor."""
    viscosity: Floats
    cycle_id: np.ndarray
    poor_wash: Mask
    flow_known: bool

    @property
    def temperature_known(self) -> bool:
        return bool(np.isfinite(self.viscosity).all())

    def take(self, rows: Ints | Mask) -> "Levels":
        return Levels._make(x[rows] if isinstance(x, np.ndarray) else x for x in self)


def levels_by_filter(cycles: pd.DataFrame, blocks: pd.DataFrame, now: int) -> dict[str, Levels]:
    """Each filter's clean beds, or its blocks where those cover far more of the year to ``now``."""
    beds = cycles[["filter", "time", "level", "cycle_id", "poor_wash", "viscosity", "flow_known"]]
    beds = beds.assign(covers=cycles["hours"] * HOUR)
    blocks = at_usual_flow(blocks).assign(
        cycle_id="", poor_wash=False, covers=BLOCK * _BLOCKS_WORTH
    )
    found = [*_each_filter(beds, "clean_bed", now), *_each_filter(blocks, "blocks", now)]
    return {one.filter: _thinned(one) for _, one in sorted(found, key=lambda pair: pair[0])}


def _each_filter(table: pd.DataFrame, measure: str, now: int) -> Iterator[tuple[float, Levels]]:
    table = table[(table["level"] > 0) & (micros(table["time"]) > now - YEAR)]
    time, kind, covers = micros(table["time"]), like_for_like(table), table["covers"].to_numpy()
    columns = (
        np.log(table["level"].to_numpy(float)),
        table["viscosity"].to_numpy(float),
        table["cycle_id"].to_numpy(object),
        table["poor_wash"].to_numpy(bool, na_value=False),
    )
    flow_known = table["flow_known"].to_numpy(bool)
    for name, rows in table.groupby("filter", sort=False).indices.items():
        # A meter that came or went would look like a step, so keep to what is measured now.
        alike = rows[kind[rows] == np.bincount(kind[rows[-2 * FEWEST :]]).argmax()]
        alike = alike[np.unique(time[alike], return_index=True)[1]]
        whole = Levels(str(name), measure, time, *columns, bool(flow_known[alike[0]]))
        yield float(covers[alike].sum()), whole.take(alike)


def _thinned(levels: Levels) -> Levels:
    if len(levels.time) <= _MOST:
        return levels
    width = BLOCK * 2.0 ** np.ceil(np.log2(np.ptp(levels.time) / BLOCK / _MOST))
    spans, group = runs((levels.time // width).astype(np.int64))
    (log,) = Ranked(levels.log).quantiles(group, len(spans), 0.5)
    firsts = levels.take(np.searchsorted(group, np.arange(len(spans))))
    return firsts._replace(
        log=log, cycle_id=np.full(len(log), "", object), poor_wash=np.zeros(len(log), bool)
    )
