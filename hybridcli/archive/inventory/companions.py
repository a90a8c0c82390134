"""Gives each filter its flow, turbidity, temperature, on/off and pressures."""

from collections import defaultdict
from collections.abc import Sequence

from hybridcli.archive.inventory.behaviour import COUNTER, FLAT
from hybridcli.archive.inventory.entries import Filter, Tables, TagEntry
from hybridcli.archive.inventory.owners import Owners
from hybridcli.archive.inventory.rivals import SAME_LEVEL
from hybridcli.archive.inventory.tags import ROLES, USER
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import (
    filter_in,
    identity,
    made_of,
)
from hybridcli.archive.language.places import UNNAMED
from hybridcli.archive.quantities import QUANTITIES, SIDES
from hybridcli.archive.settings import toml_key

RIVALS = "another tag fits as well"
NOBODYS = "it goes with no filter"
_WHOLE_PLANT = words.WHOLE | words.WATER | words.FILTER
_AGREE = 1.15
"""Two of the plant's meters whose levels are within this factor measure the same water."""
_LONGEST_RAMP = 100  # readings for which a true flow may do nothing but rise
_WARMEST = 110
"""Degrees of either kind. Nothing warmer is a plant's water."""


def pair(entries: Sequence[TagEntry], filters: Sequence[Filter], tables: Tables) -> None:
    """Settles whom each of the ``entries`` serves, or why it is left out."""
    owners, options = Owners(filters, entries), defaultdict(list)
    measured = {each.name for each in filters if each.entries[0].quantity == "headloss"}
    peers = defaultdict(list)
    for entry in entries:
        peers[entry.quantity].append(entry)
    for entry in entries:
        names, loosely = _served(entry, owners, filters, peers[entry.quantity])
        entry.left_out = _unfit(entry, loosely) or ("" if names else NOBODYS)
        for name in names if not entry.left_out else ():
            pinned = QUANTITIES[entry.quantity].option in tables.get(name, {})
            if entry.quantity in SIDES and name in measured:
                entry.left_out = "that filter has a headloss"
            elif pinned and name not in entry.tables and not entry.from_release:
                entry.left_out = f"[filters.{toml_key(name)}] does not name it"
            else:
                flat = entry.behaviour.shape == FLAT and entry.quantity != "on"
                rank = (entry.evidence != USER, not entry.behaviour.readings, flat, loosely)
                options[name, entry.quantity].append(((*rank, entry.grade), entry))
    for (name, _), ranked in options.items():
        for entry in _choose(sorted(ranked, key=lambda option: option[0]), name):
            entry.serves.append(name)


def _served(
    entry: TagEntry, owners: Owners, filters: Sequence[Filter], peers: Sequence[TagEntry]
) -> tuple[list[str], bool]:
    """Whom a tag would serve, and whether its name fits only loosely. A flow may be the total."""
    if entry.tables:
        return [name for name in entry.tables if any(each.name == name for each in filters)], False
    owner, loosely = owners.of(entry)
    name, quantity = entry.tag.filter, entry.quantity
    if quantity == "total_flow":
        if owner and not loosely and entry.tag.place != name and entry.evidence != USER:
            entry.quantity = "flow"  # "Plant/FIT-301" beside "Plant/PDIT-301"
        return [owner if not loosely else ""], False
    alone = all(identity(peer.tag.title) == identity(entry.tag.title) for peer in peers)
    if quantity == "temperature":
        if owner and not (alone and entry.tag.place != name):
            return [owner], loosely
        return [""] * (alone or not filter_in(name) or not filter_in(entry.tag.title)), bool(name)
    if owner:
        return [owner], loosely
    common = is_common(entry, peers)
    if common and (entry.evidence == USER or len(filters) == 1 or quantity in SIDES):
        return [each.name for each in filters], entry.evidence != USER
    if quantity == "flow" and (common or made_of(name, _WHOLE_PLANT)) and not entry.from_release:
        entry.quantity = "total_flow"
        return [""], True
    # A lone filter owns whatever stands in its table and has no other's number.
    beside = len(filters) == 1 and entry.behaviour.shares_table(filters[0].entries[0].behaviour)
    return [filters[0].name] if beside and entry.tag.place == name else [], True


def is_common(entry: TagEntry, peers: Sequence[TagEntry]) -> bool:
    """Whether a tag names no filter, or is the only one that the user gave for its quantity."""
    if entry.evidence == USER and not entry.tables:
        return all(p.tag.title == entry.tag.title for p in peers if p.evidence == USER)
    return entry.tag.filter in ("", UNNAMED)


def _unfit(entry: TagEntry, loosely: bool) -> str:
    behaviour = entry.behaviour
    if entry.evidence == USER or entry.from_release:
        return ""
    if entry.grade > ROLES.index("summary"):
        return f"its name says {entry.role}"
    if entry.quantity == "temperature":
        return "it is too warm for water" if behaviour.median > _WARMEST else ""
    flow = entry.quantity in ("flow", "total_flow")
    doubted = loosely or entry.quantity == "total_flow" or behaviour.judged > _LONGEST_RAMP
    if flow and doubted and behaviour.shape == COUNTER:
        return "it counts up, as a totaliser does"
    # As the flow of a wash is, or the state of its valve.
    if loosely and entry.tag.filter != UNNAMED and behaviour.median <= behaviour.high / 10:
        return "it is mostly at nothing" * (flow or entry.quantity == "on")
    return ""


def _choose(ranked: Sequence[tuple[tuple[int, ...], TagEntry]], name: str) -> list[TagEntry]:
    """The best tag for one quantity of a filter, and those that only continue it."""
    best, taken = ranked[0][0], [ranked[0][1]]
    for rank, entry in ranked[1:]:
        ours = entry.behaviour
        rivals = [other for other in taken if ours.overlaps(other.behaviour)]
        like = all(ours.is_like(other.behaviour) for other in taken)
        given = entry.tables or entry.from_release or taken[0].from_release
        follows = not rivals and ours.readings and (like or rank[-2:] <= best[-2:])
        # Exports of one meter overlap, where two meters stand side by side in a table.
        beside = any(ours.shares_table(other.behaviour) for other in rivals)
        # As a meter and its controller do. But a per cent of a pressure is much of a headloss.
        agrees = rivals and ours.is_like(rivals[0].behaviour, SAME_LEVEL if name else _AGREE)
        agrees = agrees and entry.quantity not in SIDES
        if given or follows or (rank == best and like and name and not beside):
            taken.append(entry)
        elif rank > best or not rivals or agrees:
            entry.left_out = f"{taken[0].tag.title!r} is used"
        else:  # A wrong flow would explain events wrongly, so neither is taken.
            for _, each in ranked:
                each.left_out = f"{RIVALS}; choose with {QUANTITIES[entry.quantity].flag}"
            return []
    return taken
