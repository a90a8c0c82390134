"""The stored channels -> what each one is. No file is opened, so a later file can overturn a guess.

The evidence counts in this order: what the user says, names and units, behaviour.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from hybridcli.archive.inventory.behaviour import SAWTOOTH
from hybridcli.archive.inventory.candidates import named_as_headloss, shaped_as_headloss
from hybridcli.archive.inventory.companions import pair
from hybridcli.archive.inventory.entries import Filter, TagEntry, check_sites, list_entries, obey
from hybridcli.archive.inventory.filters import find_filters
from hybridcli.archive.inventory.pressures import with_pressures
from hybridcli.archive.inventory.remarks import inventory_notes
from hybridcli.archive.inventory.tags import BARE, USER
from hybridcli.archive.language.names import identity, listed
from hybridcli.archive.quantities import QUANTITIES, SIDES, Channel
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.learned import Learned
from hybridcli.errors import HeadlossError
from hybridcli.notes import Note

_FREEZING, _TROPICAL = 32, 45
"""Water that reads between these is in F at a plant that uses feet, and in C elsewhere."""


@dataclass(frozen=True)
class Inventory:
    entries: list[TagEntry]
    served: dict[Channel, tuple[Channel, ...]]
    areas: dict[str, float]
    """In m2, by filter."""
    notes: list[Note]

    def channels(self, stored: Channel) -> tuple[Channel, ...]:
        """What a ``stored`` channel is served as: nothing, or one for each filter it serves."""
        return self.served.get(stored, ())


def take_inventory(
    stored: Sequence[Channel], learned: Learned, settings: ReadSettings
) -> Inventory:
    """Decides what the ``stored`` channels are, from what was ``learned`` of their tags.

    Raises an error that names an option where ``settings`` must decide.
    """
    entries = list_entries(stored, learned.behaviours())
    check_sites(entries)
    obey(entries, settings)
    filters = _filters([entry for entry in entries if entry.stored], settings)
    for each in filters:
        for entry in each.entries:
            entry.serves += [each.name] * (entry.quantity == "headloss")
    others = [e for e in entries if e.stored and e.quantity in QUANTITIES.keys() - {"headloss"}]
    pair([entry for entry in others if not entry.left_out], filters, settings.filters)
    _check(entries, filters, settings)
    us = any(channel.unit in ("ft", "in", "psi", "MGD", "gpm") for channel in stored)
    served = {
        channel: tuple(
            Channel(
                name, entry.quantity, _unit(entry, channel, name, settings, us), entry.tag.title
            )
            for name in entry.serves
        )
        for entry in entries
        for channel in entry.stored
    }
    notes = list(inventory_notes(entries, filters, settings))
    return Inventory(entries, served, settings.per_filter("filter_area"), notes)


def _filters(entries: Sequence[TagEntry], settings: ReadSettings) -> list[Filter]:
    candidates = [entry for entry in entries if not entry.left_out]
    named = named_as_headloss(candidates)
    filters = find_filters(named, settings.filters)
    taken = set(named)
    candidates = [entry for entry in candidates if not entry.left_out and entry not in taken]
    filters = with_pressures(candidates, filters, settings.filters)
    firm = (e.evidence != BARE or e.behaviour.shape == SAWTOOTH for f in filters for e in f.entries)
    if not any(firm) and not any("headloss_column" in table for table in settings.filters.values()):
        shaped = shaped_as_headloss(
            candidates, any(entry.quantity for entry in entries) or bool(named)
        )
        if shaped:
            for entry in named:
                entry.left_out = "it shows no backwash"
            filters = find_filters(shaped, settings.filters)
    spelled = {identity(name): name for name in settings.filters}
    for each in filters:
        each.name = spelled.get(identity(each.name), each.name)
    return filters


def _check(entries: Sequence[TagEntry], filters: Sequence[Filter], settings: ReadSettings) -> None:
    """There must be a filter, and what the user has named must be of use to one."""
    if entries and not filters:
        names = dict.fromkeys(name for e in entries for name in (e.tag.title, e.tag.column) if name)
        wanted = " or ".join(map(repr, settings.headloss_column))
        raise HeadlossError(
            f"{entries[-1].behaviour.file}: none of {listed(list(names))} "
            f"{f'matches {wanted}' if wanted else 'is headloss, by its name or its shape'}. Name "
            "the right one with --headloss-column, or two pressures with --inlet-column and "
            "--outlet-column."
        )
    for name, quantity in QUANTITIES.items():
        chosen = [e for e in entries if e.evidence == USER and e.quantity == name and e.stored]
        if (
            name != "headloss"
            and chosen
            and not any(entry.serves or entry.tables for entry in chosen)
        ):
            raise HeadlossError(
                f"{chosen[0].behaviour.file}: cannot tell which filter has the {quantity.title} "
                f"{listed([entry.tag.title for entry in chosen])}. Check {quantity.flag}, or give "
                f"{quantity.option} in each filter's table in the config."
            )
    sides = {(name, e.quantity) for e in entries for name in e.serves}
    for each in filters:
        if (each.name, "headloss") not in sides:
            for side in SIDES:
                if (each.name, side) not in sides:
                    raise HeadlossError(
                        f"{each.entries[0].behaviour.file}: cannot tell which tag is the {side} "
                        f"pressure of {each.name}. Name it with --{side}-column."
                    )


def _unit(entry: TagEntry, stored: Channel, name: str, settings: ReadSettings, us: bool) -> str:
    if entry.quantity == "temperature":
        if stored.unit in QUANTITIES["temperature"].units:
            return stored.unit
        return "°F" if entry.behaviour.median > (_FREEZING if us else _TROPICAL) else "°C"
    if entry.quantity in ("headloss", *SIDES):
        return str(settings.filters.get(name, {}).get("unit", stored.unit))
    return QUANTITIES[entry.quantity].served_in or stored.unit
