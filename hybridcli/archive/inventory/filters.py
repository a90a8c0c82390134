"""The tags that may be headloss -> the filters."""

from collections import defaultdict
from collections.abc import Sequence

from hybridcli.archive.inventory.entries import Filter, Tables, TagEntry
from hybridcli.archive.inventory.rivals import Standing, compare, is_total, rank, two_candidates
from hybridcli.archive.inventory.tags import BARE, NAME, PLACE, SHAPE, USER
from hybridcli.archive.language.meaning import read_name, whole_name
from hybridcli.archive.language.names import identity
from hybridcli.archive.settings import toml_key

_KEY = "headloss_column"


def find_filters(chosen: Sequence[TagEntry], tables: Tables) -> list[Filter]:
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
    by_number: dict[tuple[str, ...], list[tuple[Filter, TagEntry]]] = defaultdict(list)
    for entry in sorted(chosen, key=lambda entry: (rank(entry), not is_total(entry))):
        entry.quantity = "headloss"
        entry.evidence = entry.evidence if entry.evidence in (USER, NAME, PLACE, BARE) else SHAPE
        homes = [pinned[name] for name in entry.tables]
        owner = claimed.get(identity(entry.tag.filter))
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
            each.name = _filter_name(min(each.entries, key=lambda entry: entry.behaviour.order))
    _check_unnamed(found)
    return _told_apart(found)


def _filter_name(entry: TagEntry) -> str:
    tag = entry.tag
    # The first release read "SP_WTP_F1_LOH" only at the user's word, and under that whole name.
    if entry.evidence == USER and tag.site and not tag.place:
        return whole_name(tag.text) if read_name(tag.text).quantity == "other" else tag.filter
    return tag.whole_name or tag.filter


def _homes(entry: TagEntry, near: Sequence[tuple[Filter, TagEntry]]) -> list[Filter]:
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
