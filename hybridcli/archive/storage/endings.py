"""Warns of a filter that the exports stop supplying, or that seems to go on under another name."""

import time
from collections.abc import Collection, Iterator
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from hybridcli.archive.language.names import filter_in
from hybridcli.archive.merging.rows import FOREVER
from hybridcli.archive.storage.catalogue import Catalogue
from hybridcli.archive.storage.ledger import Ledger
from hybridcli.archive.values.ticks import DAY, HOUR, NONE, show
from hybridcli.notes import Note

LEAST_ABSENCE = 12 * HOUR
"""Longer than a backwash or a night's stop, in which some historians log nothing."""
BLANK_EVERY = 6 * HOUR
"""Blank rows that are fewer than this are a footer or a wrong date, and no export that goes on."""
HANDOVER = DAY
"""How far from the old tag's last reading a new tag's first may lie."""


class _Supply(NamedTuple):
    name: str
    first: int
    last: int
    absence: float
    """For how long it can be missing without having ended."""
    tables: frozenset[int]
    last_table: int
    tag: str
    own_files: bool
    """Whether it has files to itself, which are named for it."""


def ending_notes(catalogue: Catalogue, explained: Collection[str]) -> Iterator[Note]:
    """``explained`` are the filters whose end has been remarked on already."""
    supplies = [_supply(catalogue, name) for name in catalogue.filters]
    end = max((supply.last for supply in supplies), default=0)
    for old in supplies:
        if old.last == end or old.name in (*catalogue.retired, *explained):
            continue
        day, heirs = show(old.last)[:16], [new for new in supplies if _succeeds(old, new)]
        if heirs:
            new = max(heirs, key=lambda new: SequenceMatcher(None, old.tag, new.tag).ratio())
            text = (
                f"{old.tag!r} ends at {day}, and {new.tag!r} takes up there as {new.name}. If they "
                "are one filter, list both tags in its table in headloss.toml ('headloss init')."
            )
            yield Note("renamed", text, old.name, warning=True)
        elif later := [other for other in supplies if _goes_on_without(old, other)]:
            text = (
                f"{catalogue.tables.label(later[0].last_table)} no longer supplies {old.tag!r}: "
                f"{old.name} ends at {day}. Check the sensor and the export, or retire it with "
                "'headloss forget --filter NAME --from DATE'."
            )
            yield Note("ended", text, old.name, warning=True)


def blank_until(catalogue: Catalogue, ledger: Ledger) -> str:
    """The time of the last row, if all headloss has been blank or bad for over a day before it."""
    ends = [last for found in catalogue.findings.values() for _, last in found.stretches]
    ends += [rule.end for rule in ledger.forgotten if rule.end != FOREVER]
    since, now, until = max(ends, default=FOREVER), time.time_ns() // 1000, NONE
    for record in ledger.ranked():
        first, last = min(p.first for p in record.parts), max(p.last for p in record.parts)
        blanks = sum(record.dropped.get(reason, 0) for reason in ("missing", "sentinel", "quality"))
        # A sheet may have its times filled in ahead.
        if since + DAY < last <= now + DAY and blanks * BLANK_EVERY > last - max(first, since):
            until = max(until, last)
    return show(until)[:19].replace(" ", "T") if until != NONE else ""


def _supply(catalogue: Catalogue, name: str) -> _Supply:
    found, holding = catalogue.findings[name], catalogue.headloss_of(name)
    assert holding is not None
    believed = [stretch for stretch in found.stretches if stretch not in found.strays]
    longest = max((after[0] - before[1] for before, after in pairwise(believed)), default=0)
    table, tag = holding.latest()
    absence = max(LEAST_ABSENCE, 1.5 * longest)
    tables = frozenset(holding.tables.tolist())
    return _Supply(
        name,
        found.first,
        found.last,
        absence,
        tables,
        table,
        tag or name,
        tables <= catalogue.tables.lone,
    )


def _succeeds(old: _Supply, new: _Supply) -> bool:
    if not (old.first < new.first <= old.last + HANDOVER and new.last > old.last):
        return False
    if old.own_files and new.own_files and filter_in(old.name) and filter_in(new.name):
        return False  # As filter_1.csv of June and filter_2.csv of July.
    # An export of the last few weeks brings the new tag with readings that the old one had.
    overlapping = old.tables.isdisjoint(new.tables) and new.last > old.last + old.absence
    return overlapping or (new.first > old.last - HANDOVER and new.last > old.last + HOUR)


def _goes_on_without(old: _Supply, other: _Supply) -> bool:
    """Whether a filter that was exported with this one is now in a table that lacks it."""
    return (
        other.last > old.last + old.absence
        and other.last_table not in old.tables
        and not other.tables.isdisjoint(old.tables)
    )
