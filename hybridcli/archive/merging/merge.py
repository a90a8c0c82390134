"""One filter's rows from every file -> its table of readings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hybridcli.archive.merging.clock import Clock, learn_clock, true_times
from hybridcli.archive.merging.rows import Rows
from hybridcli.archive.values.ticks import MINUTE, show
from hybridcli.arrays import Floats, Ints
from hybridcli.errors import HeadlossError

if TYPE_CHECKING:
    import pandas as pd


class Origin(NamedTuple):
    """A table that rows came from. ``Rows.part`` indexes a list of these, earliest first."""

    label: str
    first: int
    last: int
    lone: bool = False


class Merged(NamedTuple):
    time: Ints
    clock: Ints
    values: Floats
    repeats: int = 0
    """Rows merged with an equal one."""
    conflicts: int = 0
    """Rows overruled by a later one."""


def merge(rows: Rows, clock: Clock, origins: Sequence[Origin] = ()) -> Merged:
    """One value for each moment. With ``origins``, refuses rows that are not one series."""
    time, local = true_times(rows, clock)
    if (np.diff(time) > 0).all():
        return Merged(time, local, rows.values)
    order = np.lexsort((rows.part, ~np.isnan(rows.values), time))
    time, rows = time[order], rows._replace(clock=local).take(order)
    same = np.diff(time) == 0
    differ = same & ~np.isclose(rows.values[:-1], rows.values[1:], rtol=1e-6, atol=0)
    if origins and differ.sum() > 10:
        _check_one_series(rows, np.flatnonzero(differ), origins)
    last = np.append(~same, True)
    return Merged(
        time[last],
        rows.clock[last],
        rows.values[last],
        int((same & ~differ).sum()),
        int(differ.sum()),
    )


def readings_table(
    headloss: Rows, others: Mapping[str, Rows], origins: Sequence[Origin], zone: str | None
) -> "pd.DataFrame":
    import pandas as pd

    clock = learn_clock(headloss, zone)
    merged = merge(headloss, clock, origins)
    columns = {
        "time": merged.time.view("datetime64[us]"),
        "clock": merged.clock.view("datetime64[us]"),
        "headloss": merged.values,
    }
    for quantity, rows in others.items():
        if not np.isnan(rows.values).all():
            spans = [origins[part] for part in np.flatnonzero(np.bincount(rows.part)).tolist()]
            columns[quantity] = _at_readings(merge(rows, clock), merged, spans)
    return pd.DataFrame(columns)


def _at_readings(other: Merged, headloss: Merged, spans: Sequence[Origin]) -> Floats:
    """A flow or state at each reading: the one logged with it, else the one that still held."""
    time = headloss.time
    if np.array_equal(other.time, time):
        return other.values
    at = np.searchsorted(other.time, time, "right") - 1
    following = np.minimum(at + 1, len(other.time) - 1)
    wait = np.abs(other.time[following] - time)
    # Tags of one scan are often stamped a moment apart.
    moment = np.minimum(np.diff(time, prepend=time[0] - MINUTE) // 4, MINUTE)
    at = np.where((wait <= moment) & ((at < 0) | (wait < time - other.time[at])), following, at)
    # A value is not carried on into files that do not log it.
    first, last = np.array(sorted((span.first, span.last) for span in spans)).T
    inside = np.searchsorted(first, headloss.clock + moment, "right") - 1
    covered = (inside >= 0) & (headloss.clock <= np.maximum.accumulate(last)[inside] + moment)
    return np.where(
        (at >= 0) & (covered | (np.abs(time - other.time[at]) <= moment)), other.values[at], np.nan
    )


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
    far = np.abs(rows.values[clashes] - rows.values[clashes + 1]) > 0.02 * np.ptp(rows.values)
    pairs = Counter(zip(earlier[far].tolist(), later[far].tolist(), strict=True))
    for (one, other), count in pairs.items():
        lone = origins[one].lone and origins[other].lone
        if lone and count > max(0.5 * sizes[one], 0.5 * sizes[other], 10):
            raise HeadlossError(
                f"{origins[one].label} and {origins[other].label} give different readings for the "
                "same times. If they are different filters, name them as filter_1.csv or give "
                "--filter-pattern."
            )
