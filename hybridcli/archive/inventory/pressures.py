"""Filters whose headloss is the pressure before them less the pressure after."""

from collections.abc import Sequence

from hybridcli.archive.inventory.candidates import OUTSIDER, is_outsider
from hybridcli.archive.inventory.companions import is_common
from hybridcli.archive.inventory.entries import Filter, Tables, TagEntry
from hybridcli.archive.inventory.owners import Owners
from hybridcli.archive.inventory.tags import USER
from hybridcli.archive.language.names import filter_in, pairing
from hybridcli.archive.language.places import UNNAMED
from hybridcli.archive.quantities import SIDES


def with_pressures(
    entries: Sequence[TagEntry], filters: Sequence[Filter], tables: Tables
) -> list[Filter]:
    """The ``filters`` that have a headloss, and those that the other ``entries`` give."""
    owners = Owners(filters, ())
    chosen = [e for e in entries if e.evidence == USER and e.quantity in SIDES]
    given = {(name, e.quantity) for e in chosen for name in e.tables or owners.of(e)[:1]}
    for each in filters:
        guessed = not any(entry.evidence == USER or entry.from_release for entry in each.entries)
        if guessed and all((each.name, side) in given for side in SIDES):
            _leave_out(each, "the settings name two pressures for that filter")
    kept = [each for each in filters if not each.entries[0].left_out]
    added = _by_pressure(entries, kept, tables)
    for each in kept + added if sum(bool(filter_in(each.name)) for each in added) > 1 else ():
        if all(map(is_outsider, each.entries)):
            _leave_out(each, OUTSIDER)
    return [each for each in kept + added if not each.entries[0].left_out]


def _leave_out(filter: Filter, why: str) -> None:
    for entry in filter.entries:
        entry.left_out = why


def _by_pressure(
    entries: Sequence[TagEntry], filters: Sequence[Filter], tables: Tables
) -> list[Filter]:
    """The filters that have no headloss, but a pressure on each side."""
    sides = {side: [entry for entry in entries if entry.quantity == side] for side in SIDES}
    owners, found = Owners(filters, ()), dict[object, Filter]()
    by_loop = not filters and _pair_by_loop_alone(*sides.values())
    for side, opposite in (SIDES, SIDES[::-1]):
        partners = {pairing(entry.owner) for entry in sides[opposite]}
        common = any(is_common(entry, sides[opposite]) for entry in sides[opposite])
        for entry in sides[side]:
            for name in entry.tables:
                if name not in (each.name for each in filters):
                    found.setdefault(pairing(name), Filter(name, pinned=True)).entries.append(entry)
            name = entry.owner
            paired = pairing(name) in partners or (common and not is_common(entry, sides[side]))
            paired |= by_loop and side == "inlet"
            wanted = not filters or filter_in(name) or entry.evidence == USER
            barred = tables.get(name, {}).get("headloss_column") == []
            if paired and wanted and not (entry.tables or barred or owners.of(entry)[0]):
                found.setdefault(pairing(name), Filter(name or UNNAMED)).entries.append(entry)
    return list(found.values())


def _pair_by_loop_alone(inlets: Sequence[TagEntry], outlets: Sequence[TagEntry]) -> bool:
    """As "PIT-101 inlet" and "PIT-102 outlet" do, beside "PIT-201 inlet" and "PIT-202 outlet"."""
    if {entry.number for entry in inlets} & {entry.number for entry in outlets}:
        return False
    owners = Owners([Filter(entry.owner, [entry]) for entry in inlets], outlets)
    return {owners.of(entry)[0] for entry in outlets} >= {entry.owner for entry in inlets}
