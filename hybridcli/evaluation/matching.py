"""Ties each row of the key to the cycles that it could mean."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from hybridcli.errors import HeadlossError
from hybridcli.evaluation.filters import Tags, TypedFilter, filters_meant
from hybridcli.evaluation.key import Entry, Key
from hybridcli.evaluation.moments import CYCLE_ID, DAY, NO_TIME, read_moments

_SLACK_READINGS = 5
_SLACK_SHARE = 0.025
"""Of a typical cycle: what five readings are at the paper's plant."""
_INSTANT = np.timedelta64(1, "us")
_MINUTE = np.timedelta64(1, "m")


@dataclass(frozen=True)
class NamedTime:
    """The time that a row names, both ends included. A moment begins and ends at once."""

    begin: np.datetime64
    end: np.datetime64
    dates: int = 0
    """How many of its ends were typed as a date alone."""
    moment: np.datetime64 = NO_TIME
    """The time of the anomaly within it, if the row gives that too."""

    def narrowed(self) -> "NamedTime":
        return self if np.isnat(self.moment) else NamedTime(self.moment, self.moment)


_UNKNOWN = NamedTime(NO_TIME, NO_TIME)


@dataclass(frozen=True)
class Match:
    """What a row says of one filter."""

    entry: Entry
    cycle_ids: tuple[str, ...]
    period: NamedTime
    """NaT at both ends if the row gives no time that can be read."""
    why: str = ""
    """What is wrong, unless the row matches exactly one cycle."""


def match_key(key: Key, cycles: pd.DataFrame, tags: Tags) -> list[list[Match]]:
    """For each row of ``key``, a match for each filter that it lists.

    ``cycles`` must not be empty. A row may name a filter by one of its ``tags``.
    """
    archive = _Archive(cycles, {entry.filter.name for entry in key.entries} - {""}, tags)
    by_time = [entry for entry in key.entries if entry.cycle_id not in archive.ids]
    periods = dict(zip(by_time, _periods(by_time, key, cycles), strict=True))
    # A spreadsheet may have respelled the times beside an id. They count if they still fit it.
    by_id = [entry for entry in key.entries if entry.cycle_id in archive.ids and entry.end.date]
    with suppress(HeadlossError):
        for entry, period in zip(by_id, _periods(by_id, key, cycles), strict=True):
            if abs(period.begin - _split_id(entry.cycle_id)[1]) < _MINUTE:
                periods[entry] = period
    return [archive.match(entry, periods.get(entry, _UNKNOWN)) for entry in key.entries]


def _periods(entries: list[Entry], key: Key, cycles: pd.DataFrame) -> list[NamedTime]:
    span = np.array([cycles["start"].min(), cycles["end"].max()], dtype="datetime64[us]")
    typed = [time for entry in entries for time in (entry.start, entry.end, entry.moment)]
    times, whole = (
        column.reshape(-1, 3) for column in read_moments(typed, key.dayfirst, span, key.source)
    )
    periods = []
    for entry, (begin, end, moment), dates in zip(entries, times, whole, strict=True):
        if not entry.end.date:
            end, dates[1] = begin, dates[0]
        if dates[1]:
            end += DAY - _INSTANT
        elif end < begin and entry.end.date == entry.start.date:  # 22:00 to 06:00
            end += DAY
        inside = begin <= moment <= end and not dates[2]
        count = int(dates[: 2 if entry.end.date else 1].sum())
        periods.append(NamedTime(begin, end, count, moment if inside else NO_TIME))
    return periods


class _Filter:
    """One filter's cycles."""

    def __init__(self, cycles: pd.DataFrame) -> None:
        self.ids = cycles["cycle_id"].to_numpy()
        self.start = cycles["start"].to_numpy("datetime64[us]")
        self.end = cycles["end"].to_numpy("datetime64[us]")
        length = self.end - self.start
        self.paused = np.zeros(len(cycles), dtype=bool)
        if "service_hours" in cycles:
            in_service = pd.to_timedelta(cycles["service_hours"], "h").to_numpy("timedelta64[us]")
            self.paused = in_service < length - _MINUTE
            length = np.where(self.paused, in_service, length)
        spacing = length / np.maximum(cycles["readings"].to_numpy() - 1, 1)
        self.slack = max(_SLACK_READINGS * np.median(spacing), _SLACK_SHARE * np.median(length))

    def successors(self, start: np.datetime64) -> tuple[str, ...]:
        """What became of the cycle that once began then: it may be part of one that pauses."""
        near = np.abs(self.start - start) <= self.slack
        around = self.paused & (self.start <= start) & (start <= self.end)
        return tuple(self.ids[near if near.any() else around])

    def during(self, period: NamedTime) -> tuple[str, ...]:
        """The cycles of a period, by the strictest test that any of them passes."""
        overlap = np.minimum(self.end, period.end) - np.maximum(self.start, period.begin)
        touching = overlap >= np.timedelta64(0, "us")
        if period.dates == 2:
            same_dates = (self.start - period.begin < DAY) & (period.end - self.end < DAY)
            inside = (period.begin <= self.start) & (self.end <= period.end)
            tests = [same_dates & inside, touching]
        elif period.dates == 1:
            tests = [touching]
        else:
            # Times read off a chart may graze the cycles on either side.
            mostly = 2 * overlap >= np.minimum(self.end - self.start, period.end - period.begin)
            tests = [touching & mostly, touching, overlap >= -self.slack]
        return next((tuple(self.ids[test]) for test in tests if test.any()), ())


class _Archive:
    def __init__(self, cycles: pd.DataFrame, typed_names: set[str], tags: Tags) -> None:
        self.ids = dict(zip(cycles["cycle_id"], map(str, cycles["filter"]), strict=True))
        self.filters = {
            str(name): _Filter(group) for name, group in cycles.groupby("filter", observed=True)
        }
        names = list(self.filters)
        # A lone series is named after its column or file, which the key need not know.
        anonymous = len(names) == 1 >= len(typed_names) and not any(map(str.isdigit, names[0]))
        self.meant = cache(
            lambda typed: (
                [(typed.name, names)]
                if anonymous or not typed.name
                else filters_meant(typed, names, tags)
            )
        )

    def match(self, entry: Entry, period: NamedTime) -> list[Match]:
        name, started = _split_id(entry.cycle_id)
        if found := self._by_id(entry, name, started, period):
            return [found]
        if entry.cycle_id and not entry.start.date:
            return [Match(entry, (), NamedTime(started, started), "no cycle has this id")]
        typed = entry.filter if entry.filter.name else TypedFilter(name)
        return [self._by_time(entry, text, names, period) for text, names in self.meant(typed)]

    def _by_id(
        self, entry: Entry, name: str, started: np.datetime64, period: NamedTime
    ) -> Match | None:
        """The moment outranks the id, which stays with the first half of a cycle that splits."""
        known = entry.cycle_id in self.ids
        if not known and not name:
            return None
        names = [self.ids[entry.cycle_id]] if known else self.meant(TypedFilter(name))[0][1]
        if len(names) != 1:
            return None
        cycles = self.filters[names[0]]
        found = () if np.isnat(period.moment) else cycles.during(period.narrowed())
        if len(found) != 1:
            found = (entry.cycle_id,) if known else cycles.successors(started)
        return Match(entry, found, period) if len(found) == 1 else None

    def _by_time(self, entry: Entry, name: str, names: list[str], period: NamedTime) -> Match:
        if why := _unusable(entry, name, names, period):
            return Match(entry, (), period, why)
        cycles = self.filters[names[0]]
        found = cycles.during(period.narrowed()) or cycles.during(period)
        if len(found) > 1:
            listed = ", ".join(found[:3]) + (", ..." if len(found) > 3 else "")
            why = f"matches {len(found)} cycles ({listed}); give a time inside one"
        elif not found:
            why = f"{names[0]} has no cycle at that time"
        return Match(entry, found, period, why)


def _unusable(entry: Entry, name: str, names: list[str], period: NamedTime) -> str:
    if not entry.start.date:
        return "gives no date and no cycle_id"
    for typed, time in ((entry.start, period.begin), (entry.end, period.end)):
        if np.isnat(time):
            return f"cannot read {str(typed)!r} as a date or time"
    if period.end < period.begin:
        return "ends before it starts"
    if not names:
        return f"no filter with cycles is named {name!r}"
    if len(names) > 1:
        return f"{name!r} could be {' or '.join(names[:4])}" if name else "names no filter"
    return ""


def _split_id(cycle_id: str) -> tuple[str, np.datetime64]:
    if parts := CYCLE_ID.fullmatch(cycle_id):
        try:
            return parts[1], np.datetime64(parts.expand(r"\2-\3-\4T\5:\6:\7"), "us")
        except ValueError:
            pass
    return "", NO_TIME
