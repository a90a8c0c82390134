"""Pairs each flow, turbidity and the like with its filter, by the part of the name they share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from hybridcli.archive.inventory.behaviour import COUNTER, FLAT
from hybridcli.archive.inventory.entries import Entry, Filter
from hybridcli.archive.inventory.tags import ROLES, USER
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import (
    family,
    filter_in,
    identity,
    made_of,
    number_in,
    pairing,
)
from hybridcli.archive.language.places import UNNAMED
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.settings import toml_key

_SIDES = ("inlet", "outlet")
_WHOLE_PLANT = words.WHOLE | words.WATER | words.FILTER
_AGREE = 1.15
"""Two of the plant's meters whose levels are within this factor measure the same water."""
_WARMEST = 110
"""Degrees of either kind. Nothing warmer is a plant's water."""

Tables = Mapping[str, Mapping[str, Any]]


def filters_by_pressure(
    entries: Sequence[Entry], filters: Sequence[Filter], tables: Tables
) -> list[Filter]:
    """The filters that have no headloss, but a pressure on each side."""
    sides = {side: [entry for entry in entries if entry.quantity == side] for side in _SIDES}
    owners, found = _Owners(filters), dict[object, Filter]()
    for side, opposite in (_SIDES, _SIDES[::-1]):
        partners = {pairing(_name(entry)) for entry in sides[opposite]}
        common = any(_is_common(entry, sides[opposite]) for entry in sides[opposite])
        for entry in sides[side]:
            for name in entry.tables:
                if name not in (each.name for each in filters):
                    found.setdefault(pairing(name), Filter(name, pinned=True)).entries.append(entry)
            name = _name(entry)
            paired = pairing(name) in partners or (common and not _is_common(entry, sides[side]))
            wanted = not filters or filter_in(name) or entry.evidence == USER
            barred = tables.get(name, {}).get("headloss_column") == []
            if paired and wanted and not (entry.tables or barred or owners.of(entry)[0]):
                found.setdefault(pairing(name), Filter(name or UNNAMED)).entries.append(entry)
    return list(found.values())


def pair(entries: Sequence[Entry], filters: Sequence[Filter], tables: Tables) -> None:
    """Settles whom each of the ``entries`` serves, or why it is left out."""
    owners, options = _Owners(filters), defaultdict(list)
    measured = {each.name for each in filters if each.entries[0].quantity == "headloss"}
    peers = defaultdict(list)
    for entry in entries:
        peers[entry.quantity].append(entry)
    owners.add_loops(entries)
    for entry in entries:
        names, loosely = _served(entry, owners, filters, peers[entry.quantity])
        entry.left_out = _unfit(entry, loosely) or ("" if names else "it goes with no filter")
        for name in names if not entry.left_out else ():
            pinned = QUANTITIES[entry.quantity].option in tables.get(name, {})
            if entry.quantity in _SIDES and name in measured:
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


class _Owners:
    """Finds the filter that a name belongs to."""

    def __init__(self, filters: Sequence[Filter]) -> None:
        self._named: dict[str, str] = {}
        self._numbered = defaultdict(list)
        self._by_loop: dict[Entry, str] = {}
        for each in filters:
            names = {each.name: number_in(each.name)} | {
                e.tag.filter: e.number for e in each.entries
            }
            names |= {
                name: number_in(name)
                for name in filter(None, map(_name, each.entries))
                if name not in names
            }
            for name, number in names.items():
                self._named.setdefault(identity(name), each.name)
                self._numbered[number[:1]].append((name, number, each.name))

    def add_loops(self, entries: Sequence[Entry]) -> None:
        """Where each filter has its hundred, FIT-120 and FIT-220 go with PDIT-110 and PDIT-210."""
        numbers = {n[0]: own[0][2] for n, own in self._numbered.items() if n and len(n[0]) > 2}
        hundreds = {number[:-2]: owner for number, owner in numbers.items()}
        loops: dict[tuple[str, str], dict[str, Entry]] = defaultdict(dict)
        for entry in (entry for entry in entries if len(entry.number) == 1):
            (number,) = entry.number
            loops[family(entry.tag.text), number[-2:]][number[:-2]] = entry
        for loop in loops.values() if len(numbers) == len(hundreds) > 1 else ():
            if loop.keys() >= hundreds.keys():
                self._by_loop |= {loop[hundred]: owner for hundred, owner in hundreds.items()}

    def of(self, entry: Entry) -> tuple[str, bool]:
        """The filter or "", and whether the tag's name has words that the filter's lacks."""
        for name in dict.fromkeys(filter(None, [entry.tag.filter, _name(entry)])):
            if identity(name) in self._named:
                return self._named[identity(name)], False
            own, number = set(pairing(name)), number_in(name)
            scores: dict[str, tuple[int, int, int]] = {}
            for other, theirs, owner in self._numbered[number[:1]]:
                parts = set(pairing(other))
                shared = own & parts
                if _may_share(name, other, theirs in (number, entry.number)):
                    score = (len(shared), len(shared) - len(pairing(name)), -len(parts - own))
                    scores[owner] = max(score, scores.get(owner, score))
            best = [owner for owner in scores if scores[owner] == max(scores.values())]
            if len(best) == 1:
                return best[0], scores[best[0]][1] < 0
        return self._by_loop.get(entry, ""), entry in self._by_loop


def _may_share(name: str, other: str, same_number: bool) -> bool:
    """Whether a tag's name may mean the filter called ``other``. "Well 1" is not "Filter 1"."""
    own, parts = set(pairing(name)), set(pairing(other))
    plain = bool(filter_in(name))
    if own <= parts and len(pairing(name)) <= len(pairing(other)):
        return same_number
    if not plain:  # "mbr 1 mode 1" or "North XQ", where the filter's name is more than a number.
        return parts <= own and any(len(word) > 1 and word.isalpha() for word in parts)
    # Words before the number say where a filter is, so they must not be at odds.
    ours, theirs = (
        set(pairing(text[: text.find(filter_in(text))])) - {""} for text in (name, other)
    )
    return same_number and (ours <= theirs or theirs <= ours) and not (own ^ parts) >= words.STAGES


def _served(
    entry: Entry, owners: _Owners, filters: Sequence[Filter], peers: Sequence[Entry]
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
    common = _is_common(entry, peers)
    if common and (entry.evidence == USER or len(filters) == 1 or quantity in _SIDES):
        return [each.name for each in filters], entry.evidence != USER
    if quantity == "flow" and (common or made_of(name, _WHOLE_PLANT)) and not entry.from_release:
        entry.quantity = "total_flow"
        return [""], True
    # A lone filter owns whatever stands in its table and has no other's number.
    beside = len(filters) == 1 and entry.behaviour.shares_table(filters[0].entries[0].behaviour)
    return [filters[0].name] if beside and entry.tag.place == name else [], True


def _is_common(entry: Entry, peers: Sequence[Entry]) -> bool:
    """Whether a tag names no filter, or is the only one that the user gave for its quantity."""
    if entry.evidence == USER and not entry.tables:
        return all(p.tag.title == entry.tag.title for p in peers if p.evidence == USER)
    return entry.tag.filter in ("", UNNAMED)


def _name(entry: Entry) -> str:
    """The filter in a tag's name. If only the user knows its quantity, the name has that too."""
    if entry.evidence != USER or entry.tag.quantity == entry.quantity or entry.tag.place:
        return entry.tag.filter
    plain, wild = filter_in(entry.tag.text), entry.choices[0].wild_part(entry.tag.text)
    if plain and (not wild or pairing(wild) == pairing(plain)):
        return plain
    return f"Filter {wild}" if wild.isdecimal() else wild


def _unfit(entry: Entry, loosely: bool) -> str:
    behaviour = entry.behaviour
    if entry.evidence == USER or entry.from_release:
        return ""
    if entry.grade > ROLES.index("summary"):
        return f"its name says {entry.role}"
    if entry.quantity == "temperature":
        return "it is too warm for water" if behaviour.median > _WARMEST else ""
    flow = entry.quantity in ("flow", "total_flow")
    if flow and behaviour.shape == COUNTER and (loosely or entry.quantity == "total_flow"):
        return "it counts up, as a totaliser does"
    # As the flow of a wash is, or the state of its valve.
    if loosely and entry.tag.filter != UNNAMED and behaviour.median <= behaviour.high / 10:
        return "it is mostly at nothing" * (flow or entry.quantity == "on")
    return ""


def _choose(ranked: Sequence[tuple[tuple[int, ...], Entry]], name: str) -> list[Entry]:
    """The best tag for one quantity of a filter, and those that only continue it."""
    best, taken = ranked[0][0], [ranked[0][1]]
    for rank, entry in ranked[1:]:
        ours = entry.behaviour
        rivals = [other for other in taken if ours.overlaps(other.behaviour)]
        twins = [
            identity(entry.tag.text) == identity(other.tag.text)
            or not ours.shares_table(other.behaviour)
            for other in rivals
        ]
        like = all(ours.is_like(other.behaviour) for other in taken)
        if (
            entry.tables
            or entry.from_release
            or taken[0].from_release
            or (not rivals and (rank[-2:] <= best[-2:] or like) and ours.readings)
            or (rank == best and all(twins) and like and name)
        ):
            taken.append(entry)
        elif rank > best or not rivals or (not name and ours.is_like(rivals[0].behaviour, _AGREE)):
            entry.left_out = f"{taken[0].tag.title!r} is used"
        else:  # A wrong flow would explain events wrongly, so neither is taken.
            flag = QUANTITIES[entry.quantity].flag
            for _, each in ranked:
                each.left_out = f"{RIVALS}; choose with {flag}"
            return []
    return taken


RIVALS = "another tag fits as well"
