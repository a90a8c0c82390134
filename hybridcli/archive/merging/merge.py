"""One quantity's rows from every file -> one value for each moment."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridcli.archive.merging.clock import Clock, true_times
from hybridcli.archive.merging.rows import Rows
from hybridcli.archive.values.ticks import DAY, MINUTE, show
from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.errors import HeadlossError

_GRADE = 1.15
"""Spacings are graded in steps of this ratio. Two grades tell 10 minutes from 15, and are more
than the jitter of a logger's clock."""


class Origin(NamedTuple):
    """A table, or one tag of it, that rows came from. ``Rows.part`` indexes a list of these."""

    label: str
    """Of its file. The list has the earliest written first."""
    spacing: int = 0
    lone: bool = False
    version: int = 0
    """Equal for the sheets or members of one version of a file."""


class Merged(NamedTuple):
    time: Ints
    clock: Ints
    values: Floats
    dropped: dict[str, Ints]
    """The clock times of the rows that gave way, by reason."""

    def where(self, keep: Mask) -> "Merged":
        if keep.all():
            return self
        return Merged(self.time[keep], self.clock[keep], self.values[keep], self.dropped)


def merge(
    rows: Rows, clock: Clock, origins: Sequence[Origin], *, held: bool = False, check: bool = False
) -> Merged:
    """The finer table wins, and then the later.

    A later table's NaN withdraws a reading, unless the quantity is ``held`` from one entry to the
    next: there any number beats a NaN, and the NaNs stay. With ``check``, rows that are not one
    series are refused.
    """
    time, local = true_times(rows, clock)
    if (time[1:] > time[:-1]).all():
        merged = Merged(time, local, rows.values, {})
    else:
        known = ~np.isnan(rows.values)
        order = np.lexsort((rows.part, known, time) if held else (known, rows.part, time))
        time, rows = time[order], rows._replace(clock=local).take(order)
        coarse = _outdone(time, rows, origins, held)
        dropped = {"coarser": rows.clock[coarse]}
        time, rows = time[~coarse], rows.where(~coarse)
        same = time[1:] == time[:-1]
        if check:
            dropped |= _doubles(rows, np.flatnonzero(same), origins)
        merged = Merged(time, rows.clock, rows.values, dropped).where(np.append(~same, True))
    return merged if held else merged.where(~np.isnan(merged.values))


def file_numbers(origins: Sequence[Origin]) -> Ints:
    """Equal for the tables, and the versions, of one file."""
    return np.unique([origin.label for origin in origins], return_inverse=True)[1]


def is_coarser(one: Ints, other: Ints) -> Mask:
    """Of spacings, where 0 is unknown and so neither coarser nor finer."""
    return (other > 0) & (_grade(one) >= _grade(other) + 2)


def at_readings(other: Merged, headloss: Merged, spans: Ints) -> Floats:
    """A quantity at each reading: the value logged with it, else the one that still held.

    ``spans`` has the first and last time of each table that logs the quantity.
    """
    time = headloss.time
    if np.array_equal(other.time, time):
        return other.values
    if not len(other.time) or not len(time):
        return np.full(len(time), np.nan)
    at = np.searchsorted(other.time, time, "right") - 1
    following = np.minimum(at + 1, len(other.time) - 1)
    wait = np.abs(other.time[following] - time)
    # Tags of one scan are often stamped a moment apart.
    moment = np.minimum(np.diff(time, prepend=time[0] - 4 * MINUTE) // 4, MINUTE)
    at = np.where((wait <= moment) & ((at < 0) | (wait < time - other.time[at])), following, at)
    # A value is not carried on into files that do not log it.
    first, last = spans[np.argsort(spans[:, 0])].T
    inside = np.searchsorted(first, headloss.clock + moment, "right") - 1
    covered = (inside >= 0) & (headloss.clock <= np.maximum.accumulate(last)[inside] + moment)
    return np.where(
        (at >= 0) & (covered | (np.abs(time - other.time[at]) <= moment)), other.values[at], np.nan
    )


def _grade(spacing: Ints) -> Floats:
    return np.round(np.log(np.maximum(spacing, 1)) / np.log(_GRADE))


def _outdone(time: Ints, rows: Rows, origins: Sequence[Origin], held: bool) -> Mask:
    """The rows, in order of time, that fall among the readings of a finer table."""
    spacings = np.array([origin.spacing for origin in origins])
    grades, outdone = _grade(spacings), np.zeros(len(time), bool)
    for grade in np.unique(grades):
        finer = is_coarser(spacings[grades == grade].min(keepdims=True), spacings)
        if not finer.any():
            continue
        fine = time[finer[rows.part] & ~(held & np.isnan(rows.values))]
        own = np.flatnonzero((grades == grade)[rows.part])
        before = np.searchsorted(fine, time[own], "right") - 1
        after = np.searchsorted(fine, time[own])
        among = (before >= 0) & (after < len(fine))
        own, gaps = own[among], fine[after[among]] - fine[before[among]]
        # It may still fill an outage of the finer table.
        outdone[own] = gaps <= np.minimum(spacings[rows.part[own]], DAY)
    return outdone


def _doubles(rows: Rows, doubled: Ints, origins: Sequence[Origin]) -> dict[str, Ints]:
    """The rows that the next repeats or contradicts. A file may revise itself without remark."""
    files, versions = file_numbers(origins), np.array([origin.version for origin in origins])
    earlier, later = rows.part[doubled], rows.part[doubled + 1]
    doubled = doubled[(versions[earlier] == versions[later]) | (files[earlier] != files[later])]
    doubled = doubled[~np.isnan(rows.values[doubled] + rows.values[doubled + 1])]
    equal = np.isclose(rows.values[doubled], rows.values[doubled + 1], rtol=1e-6, atol=0)
    if (~equal).sum() > 10:
        _check_one_series(rows, doubled[~equal], origins)
    return {"repeats": rows.clock[doubled[equal]], "conflicts": rows.clock[doubled[~equal]]}


def _check_one_series(rows: Rows, clashes: Ints, origins: Sequence[Origin]) -> None:
    """Corrections change some readings. Two filters taken for one differ nearly everywhere."""
    sizes = np.bincount(rows.part)
    earlier, later = rows.part[clashes], rows.part[clashes + 1]
    for part, count in Counter(earlier[earlier == later].tolist()).items():
        if count > max(0.25 * sizes[part], 10):
            start = show(rows.clock[clashes[earlier == part][0]])
            raise HeadlossError(
                f"{origins[part].label} has different readings for the same time, {count:,} times "
                f"from {start} on. Name the column that tells them apart with --filter-column, "
                "give each filter a file, or export the times in full."
            )
    height = np.nanmax(rows.values) - np.nanmin(rows.values)
    far = np.abs(rows.values[clashes] - rows.values[clashes + 1]) > 0.02 * height
    pairs = Counter(zip(earlier[far].tolist(), later[far].tolist(), strict=True))
    for (one, other), count in pairs.items():
        lone = origins[one].lone and origins[other].lone
        if lone and count > max(0.5 * sizes[one], 0.5 * sizes[other], 10):
            raise HeadlossError(
                f"{origins[one].label} and {origins[other].label} give different readings for the "
                "same times. If they are different filters, name them as filter_1.csv or give "
                "--filter-pattern."
            )
