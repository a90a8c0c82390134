"""Ties each row of the key to the cycles that it could mean."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from hybridcli.evaluation.filters import match_filter
from hybridcli.evaluation.key import Entry, Key
from hybridcli.evaluation.moments import CYCLE_ID, DAY, NO_TIME, read_moments

_SLACK_READINGS = 5
_SLACK_SHARE = 0.025
"""Of a typical cycle: what five readings are at the paper's plant."""
_INSTANT = np.timedelta64(1, "us")


@dataclass(frozen=True)
class Period:
    """The time that a row names, both ends included. A moment begins and ends at once."""

    begin: np.datetime64
    end: np.datetime64
    dates: int = 0
    """How many of its ends were typed as a date alone."""


@dataclass(frozen=True)
class Match:
    entry: Entry
    cycle_ids: tuple[str, ...]
    period: Period
    """NaT at both ends if the row gives no time that can be read."""
    why: str = ""
    """What is wrong, unless the row matches exactly one cycle."""


def match_key(key: Key, cycles: pd.DataFrame) -> list[Match]:
    """One match for each row of the key. ``cycles`` must not be empty."""
    archive = _Archive(cycles, {entry.filter for entry in key.entries} - {""})
    # A spreadsheet may have respelled the times beside an id; they are not needed then.
    by_time = [entry for entry in key.entries if entry.cycle_id not in archive.ids]
    periods = dict(zip(by_time, _periods(by_time, key, cycles), strict=True))
    unknown = Period(NO_TIME, NO_TIME)
    return [archive.match(entry, periods.get(entry, unknown)) for entry in key.entries]


def _periods(entries: list[Entry], key: Key, cycles: pd.DataFrame) -> list[Period]:
    span = np.array([cycles["start"].min(), cycles["end"].max()], dtype="datetime64[us]")
    typed = [moment for entry in entries for moment in (entry.start, entry.end)]
    times, whole = read_moments(typed, key.dayfirst, span, key.source)
    periods = []
    for i, entry in enumerate(entries):
        ends = [2 * i, 2 * i + 1] if entry.end.date else [2 * i]
        begin, end = times[ends[0]], times[ends[-1]]
        if whole[ends[-1]]:
            end += DAY - _INSTANT
        elif end < begin and entry.end.date == entry.start.date:  # 22:00 to 06:00
            end += DAY
        periods.append(Period(begin, end, int(whole[ends].sum())))
    return periods


class _Filter:
    """One filter's cycles."""

    def __init__(self, cycles: pd.DataFrame) -> None:
        self.ids = cycles["cycle_id"].to_numpy()
        self.start = cycles["start"].to_numpy("datetime64[us]")
        self.end = cycles["end"].to_numpy("datetime64[us]")
        length = self.end - self.start
        spacing = length / np.maximum(cycles["readings"].to_numpy() - 1, 1)
        self.slack = max(_SLACK_READINGS * np.median(spacing), _SLACK_SHARE * np.median(length))

    def starting_near(self, time: np.datetime64) -> tuple[str, ...]:
        return tuple(self.ids[np.abs(self.start - time) <= self.slack])

    def during(self, period: Period) -> tuple[str, ...]:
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
    def __init__(self, cycles: pd.DataFrame, typed_names: set[str]) -> None:
        self.ids = set(cycles["cycle_id"])
        self.filters = {
            str(name): _Filter(group) for name, group in cycles.groupby("filter", observed=True)
        }
        names = list(self.filters)
        # A lone series is named after its column or file, which the key need not know.
        anonymous = len(names) == 1 >= len(typed_names) and not any(map(str.isdigit, names[0]))
        self.named = cache(lambda typed: names if anonymous else match_filter(typed, names))

    def match(self, entry: Entry, period: Period) -> Match:
        if entry.cycle_id in self.ids:
            return Match(entry, (entry.cycle_id,), period)
        name, started = _split_id(entry.cycle_id)
        by_id = not np.isnat(started)
        names = self.named(name) if by_id else []
        if len(names) == 1 and len(near := self.filters[names[0]].starting_near(started)) == 1:
            return Match(entry, near, Period(started, started))
        if entry.cycle_id and not entry.start.date:
            return Match(entry, (), Period(started, started), "no cycle has this id")
        return self._by_time(entry, entry.filter or name, period)

    def _by_time(self, entry: Entry, name: str, period: Period) -> Match:
        names = self.named(name) if name else list(self.filters)
        if why := _unusable(entry, name, names, period):
            return Match(entry, (), period, why)
        found = self.filters[names[0]].during(period)
        if len(found) > 1:
            listed = ", ".join(found[:3]) + (", ..." if len(found) > 3 else "")
            why = f"matches {len(found)} cycles ({listed}); give a time inside one"
        elif not found:
            why = f"{names[0]} has no cycle at that time"
        return Match(entry, found, period, why)


def _unusable(entry: Entry, name: str, names: list[str], period: Period) -> str:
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
