"""What there is to know of a filter's whole record, kept up to date from its recent past."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from hybridcli.archive.merging import scale
from hybridcli.archive.merging.clock import Clock, learn_clock, unskipped_hours
from hybridcli.archive.merging.merge import Merged, Origin
from hybridcli.archive.merging.rows import FOREVER, Rows
from hybridcli.archive.merging.strays import Stretch, credible, joined, stretches_of
from hybridcli.archive.merging.zeros import stray_zeros
from hybridcli.archive.storage.marks import Mark
from hybridcli.archive.values.ticks import DAY, NONE

PERIOD = 28 * DAY
"""Tallies are kept for periods this long, so that a night redoes only the last."""
_REACH = (2 * scale.REACH + 3) * DAY
"""How far off a reading can bear on a finding."""
GIVEN_WAY = ("repeats", "conflicts", "coarser")
_SUMS = ("total", "magnitude", "trend", "zeros", "stated")
_TALLIES = ("start", "readings", "first", "last", *_SUMS, *GIVEN_WAY)

Load = Callable[[int], tuple[Rows, list[Origin]]]
"""Gives the rows of headloss from a time on."""
Merge = Callable[[Rows, Clock, Sequence[Origin], int], Merged]
"""Merges those rows."""


@dataclass
class Findings:
    """Each list is in order of time, and all times are on the plant's clock."""

    mark: Mark = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    """Of all rows, believed or not."""
    credible: list[int] = field(default_factory=lambda: [NONE, FOREVER])
    periods: list[list[Any]] = field(default_factory=list)
    changes: list[list[int]] = field(default_factory=list)
    """Of the clock: when, and by how much."""
    unskipped: list[int] = field(default_factory=list)
    rescalings: list[list[Any]] = field(default_factory=list)

    def total(self, tally: str) -> Any:
        at = _TALLIES.index(tally)
        return sum(period[at] for period in self.periods)

    @property
    def first(self) -> int:
        return self.periods[0][_TALLIES.index("first")] if self.periods else NONE

    @property
    def last(self) -> int:
        return self.periods[-1][_TALLIES.index("last")] if self.periods else NONE

    @property
    def reversed(self) -> bool:
        return scale.is_reversed(*map(self.total, ("readings", "total", "magnitude", "trend")))

    @property
    def strays(self) -> list[Stretch]:
        low, high = self.credible
        return [stretch for stretch in self.stretches if not low <= stretch[0] <= high]


def examine(
    old: Findings, changed: int, load: Load, merge: Merge, zone: str | None, now: int
) -> Findings:
    """The findings now, where ``old`` were those of readings that differ from ``changed`` on.

    It raises now whatever would make the readings unfit to serve.
    """
    start = max((changed - _REACH) // PERIOD * PERIOD, NONE)
    low = max(start - _REACH, NONE)
    rows, origins = load(low)
    rows = rows.where(rows.clock >= low)
    earlier = [[first, min(last, low + DAY)] for first, last in old.stretches if first < low]
    stretches = joined(earlier + stretches_of(rows.clock[~np.isnan(rows.values)]), DAY)
    window = credible(stretches, now)
    if window != old.credible and start != NONE:
        return examine(Findings(), NONE, load, merge, zone, now)
    rows = rows.where((rows.clock >= window[0]) & (rows.clock <= window[1]))
    clock = learn_clock(rows.where(~np.isnan(rows.values)), zone)
    merged = merge(rows, clock, origins, low)

    def renewed(kept: list[list[Any]], found: Sequence[Sequence[Any]]) -> list[list[Any]]:
        return [one for one in kept if one[0] < start] + [
            [*one] for one in found if one[0] >= start
        ]

    ordered = np.maximum.accumulate(merged.clock)
    findings = Findings(
        stretches=stretches,
        credible=window,
        periods=renewed(old.periods, _tallies(merged, ordered, stated=_is_stated(rows))),
        changes=renewed(old.changes, [(int(c.start), int(c.jump)) for c in clock.changes]),
        unskipped=[hour for hour in old.unskipped if hour < start]
        + [hour for hour in unskipped_hours(ordered) if hour >= start],
        rescalings=renewed(old.rescalings, scale.rescalings(merged.clock, merged.values)),
    )
    if not zone and 0 < findings.total("stated") < len(findings.periods):
        # Times with and without an offset can be reconciled, or refused, only as a whole.
        return examine(Findings(), NONE, load, merge, zone, now)
    return findings


def _is_stated(rows: Rows) -> bool:
    return bool((rows.offset[:1] != NONE).any())


def _tallies(merged: Merged, ordered: np.ndarray, *, stated: bool) -> list[list[Any]]:
    periods = ordered // PERIOD
    edges = np.flatnonzero(np.diff(periods, prepend=NONE // 2, append=FOREVER // 2)).tolist()
    found = []
    for low, high in pairwise(edges):
        values, period = merged.values[low:high], int(periods[low])
        size = np.abs(values)
        dropped = (merged.dropped.get(reason, ordered[:0]) // PERIOD for reason in GIVEN_WAY)
        found.append(
            [
                *(period * PERIOD, high - low, int(merged.clock[low]), int(merged.clock[high - 1])),
                *(float(f"{values.sum():.4g}"), float(f"{size.sum():.4g}"), scale.trend(values)),
                *(stray_zeros(size), int(stated), *(int((at == period).sum()) for at in dropped)),
            ]
        )
    return found
