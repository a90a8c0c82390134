"""Which tags are headloss, and which of those are one filter's."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from hybridcli.archive.inventory.behaviour import COUNTER, FLAT, SAWTOOTH, VARIED
from hybridcli.archive.inventory.entries import Entry, Filter
from hybridcli.archive.inventory.rivals import Standing, compare, rank, two_candidates
from hybridcli.archive.inventory.tags import BARE, HINT, NAME, PLACE, PRESSURE, SHAPE, USER
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.meaning import read_name
from hybridcli.archive.language.names import family, filter_in, identity, phrases
from hybridcli.archive.settings import toml_key

_OF_ALL = words.WHOLE | words.ROLES["average"]
_KEY = "headloss_column"
_UNRELATED = 10
"""Two sawteeth whose levels differ by this factor are not one quantity."""


def named_as_headloss(entries: Sequence[Entry]) -> list[Entry]:
    """Those that the user or their names make headloss, less the ones that are no filter's."""
    named = [entry for entry in entries if entry.quantity == "headloss"]
    sound = [entry for entry in named if entry.is_reading]
    bare = [entry for entry in entries if entry.evidence == BARE]
    # A file's name may mislead, as "low flow week" does. Nothing but a sawtooth overrules it.
    hinted = [entry for entry in entries if entry.evidence == HINT and entry.quantity != "other"]
    for members in _families(hinted):
        toothed = sum(entry.behaviour.shape == SAWTOOTH for entry in members) > len(members) / 2
        beside = (entry.behaviour.overlaps(members[0].behaviour) for entry in sound + bare)
        named += members if toothed and not any(beside) else []
    better = sound or any(entry.behaviour.shape == SAWTOOTH for entry in bare)
    for members in _families(bare):
        shapes = {entry.behaviour.shape for entry in members}
        if (
            SAWTOOTH in shapes
            or not better
            or shapes == {""}
            or not _is_another_series(members, sound + bare)
        ):
            named += members
    lesser = [entry for entry in named if not entry.is_reading and entry.evidence != USER]
    for members in _families(lesser):
        shapes = {entry.behaviour.shape for entry in members}
        for entry in members if SAWTOOTH not in shapes and (sound or shapes != {""}) else ():
            entry.left_out = f"its name says {entry.role}"
    numbered = len({filter_in(entry.tag.filter) for entry in named if entry.is_reading} - {""}) > 1
    for entry in named:
        if entry.evidence != USER and not entry.from_release:
            entry.left_out = entry.left_out or _no_filter(entry, numbered, bool(sound))
    return [entry for entry in named if not entry.left_out]


def shaped_as_headloss(entries: Sequence[Entry], anything_else: bool) -> list[Entry]:
    """Where nothing is named as headloss: the sawteeth, and first of all the pressures.

    A lone series is taken whatever its shape, unless the archive has ``anything_else`` beside it.
    """
    pressures = [e for e in entries if e.evidence == PRESSURE or e.quantity in ("inlet", "outlet")]
    unknown = [entry for entry in entries if not entry.quantity and entry.evidence != BARE]
    # A valve opens as its filter clogs, and is the likeliest sawtooth to be given in per cent.
    unknown = [entry for entry in unknown if entry.stored[0].unit != "%" or not anything_else]
    for tier in (pressures, unknown):
        best = min((entry.grade for entry in tier), default=0)
        families = _families([entry for entry in tier if entry.grade == best])
        toothed = [[e for e in members if e.behaviour.shape == SAWTOOTH] for members in families]
        for one, other in combinations([found[0] for found in toothed if found][:60], 2):
            same = filter_in(one.tag.filter) and one.number == other.number
            unlike = not one.behaviour.is_like(other.behaviour, _UNRELATED)
            if same or unlike or one.behaviour.falls_with(other.behaviour):
                raise two_candidates(one, other)
        if any(toothed):  # With them, those of their families that may be dead or idle.
            chosen = (group for group, found in zip(families, toothed, strict=True) if found)
            return [
                e
                for group in chosen
                for e in group
                if e.behaviour.shape != VARIED or filter_in(e.tag.filter)
            ]
    left = [entry for entry in unknown if entry.evidence == PRESSURE] or (
        [] if anything_else else unknown
    )
    # "PT1" and "PT2" may be the two sides of one filter.
    unnumbered = {
        e.tag.title for e in left if e.evidence == PRESSURE and not filter_in(e.tag.filter)
    }
    lone = len({family(entry.tag.text) for entry in left}) == 1 and len(unnumbered) < 2
    counts = any(entry.behaviour.shape == COUNTER and not entry.is_unnamed for entry in left)
    return left if lone and not counts else []


def find_filters(chosen: Sequence[Entry], tables: Mapping[str, Mapping[str, Any]]) -> list[Filter]:
    """Each of the ``chosen`` joins a filter, begins one, or gives way to a better tag.

    ``tables`` are the config's, by filter.
    """
    listed = {name: table[_KEY] for name, table in tables.items() if _KEY in table}
    pinned = {name: Filter(name, pinned=True) for name in listed}
    claimed = {
        identity(claim): name
        for name, patterns in listed.items()
        for claim in (*(read_name(pattern).filter for pattern in patterns), name)
    }
    by_number: dict[tuple[str, ...], list[tuple[Filter, Entry]]] = defaultdict(list)
    for entry in sorted(chosen, key=rank):
        entry.quantity = "headloss"
        entry.evidence = entry.evidence if entry.evidence in (USER, NAME, PLACE, BARE) else SHAPE
        homes, owner = (
            [pinned[name] for name in entry.tables],
            claimed.get(identity(entry.tag.filter)),
        )
        if owner and entry.from_release and listed[owner]:
            homes = [pinned[owner]]
        elif owner and not homes:
            entry.left_out = f"[filters.{toml_key(owner)}] does not name it"
        elif not homes:
            homes = _homes(entry, by_number[entry.number])
        for home in homes:
            home.entries.append(entry)
            by_number[entry.number].append((home, entry))
    found = list({home: 0 for pairs in by_number.values() for home, _ in pairs})
    for each in found:
        if not each.pinned:  # The first name stays, since cycle ids are made from it.
            each.name = min(each.entries, key=lambda entry: entry.behaviour.order).tag.filter
    _check_unnamed(found)
    return _told_apart(found)


def _no_filter(entry: Entry, numbered: bool, better: bool) -> str:
    """Why a tag with a headloss's name is no filter's, if it is not."""
    name, shape = entry.tag.filter, entry.behaviour.shape
    if not entry.is_reading and better and not filter_in(name):
        return f"its name says {entry.role}"
    if not numbered or filter_in(name):
        return ""
    if entry.tag.place:
        return ""
    if (
        not entry.number
        and not phrases(name, words.FILTER)
        and (name or phrases(entry.tag.text, _OF_ALL))
    ):
        return "it names no filter, as the others do"
    return "it names no filter and shows no backwash" * (shape in (FLAT, COUNTER, VARIED))


def _homes(entry: Entry, near: Sequence[tuple[Filter, Entry]]) -> list[Filter]:
    """The filter that a tag belongs to, which may be a new one; none if it is left out."""
    name = identity(entry.tag.filter)
    near = sorted(near, key=lambda pair: identity(pair[1].tag.filter) != name)
    standings = [(home, other, compare(entry, other)) for home, other in near]
    for home, other, standing in standings:
        if standing is Standing.RIVAL:
            raise two_candidates(other, entry)
        if standing is Standing.WORSE or (standing is Standing.SAME and home.pinned):
            entry.left_out = f"{other.tag.title!r} is that filter's headloss"
            return []
    same = [home for home, _, standing in standings if standing is Standing.SAME]
    return same[:1] or [Filter(entry.tag.filter)]


def _check_unnamed(filters: Sequence[Filter]) -> None:
    """A column called "Headloss" beside "F1 headloss" may be a filter, or a copy of that one."""
    entries = [entry for each in filters for entry in each.entries if entry.evidence == NAME]
    for entry in (entry for entry in entries if entry.is_unnamed):
        for other in entries if not entry.from_release else ():
            beside = entry.behaviour.shares_table(other.behaviour) and not other.tag.place
            if beside and other.tag.filter != entry.tag.filter and other.grade == entry.grade:
                raise two_candidates(entry, other)


def _told_apart(filters: list[Filter]) -> list[Filter]:
    """Two columns that the user has chosen and that leave one name go by their whole names."""
    namesakes = defaultdict(list)
    for each in filters:
        namesakes[identity(each.name)].append(each)
    for group in namesakes.values():
        for each in group if len(group) > 1 else ():
            each.name = each.name if each.pinned else each.entries[0].tag.title
    return filters


def _is_another_series(members: Sequence[Entry], others: Sequence[Entry]) -> bool:
    """A file that only continues the others may not show a sawtooth, and need not."""
    own = members[0].behaviour
    beside = [e.behaviour for e in others if e not in members and own.overlaps(e.behaviour)]
    return bool(beside) and not any(map(own.continues, beside))


def _families(entries: Sequence[Entry]) -> list[list[Entry]]:
    """Tags whose names differ only in their numbers are one quantity."""
    families = defaultdict(list)
    for entry in entries:
        families[family(entry.tag.title)].append(entry)
    return list(families.values())
