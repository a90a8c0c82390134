"""How two tags that could each be a headloss stand to each other."""

from enum import Enum, auto

from hybridcli.archive.inventory.behaviour import FLAT, SAWTOOTH
from hybridcli.archive.inventory.entries import TagEntry
from hybridcli.archive.inventory.tags import BARE, NAME, PLACE, USER
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.meaning import whole_name
from hybridcli.archive.language.names import filter_in, identity, pairing
from hybridcli.errors import HeadlossError

SAME_LEVEL = 1.02
"""Two exports of one sensor, cut at different times, agree within this factor."""


class Standing(Enum):
    SAME = auto()
    """One filter's headloss, under two names or in two files."""
    WORSE = auto()
    """About the same filter, but not its headloss."""
    RIVAL = auto()
    """Only the user can tell which is the filter's headloss."""
    APART = auto()
    """Two filters."""


def rank(entry: TagEntry) -> tuple[int, ...]:
    """The lower the better: the user's word, then the name, then behaviour."""
    shape, named = entry.behaviour.shape, entry.evidence in (USER, NAME, PLACE)
    flat = shape == FLAT or not entry.behaviour.readings  # A constant or a 0/1 is no rival.
    told = not entry.tables, entry.evidence != USER
    return entry.from_release, *told, entry.grade, not named, flat, shape != SAWTOOTH


def is_total(entry: TagEntry) -> bool:
    """Whether the ``entry`` is named as the headloss of the whole bed."""
    return not words.ALL_THE_BED.isdisjoint(pairing(entry.tag.filter))


def compare(entry: TagEntry, other: TagEntry) -> Standing:
    """How ``entry`` stands to an ``other`` with the same number, which ranks no lower."""
    one, two = entry.tag.filter, other.tag.filter
    namesake = identity(one) == identity(two)
    if entry.from_release:
        # It knew fewer words, so its name for a filter may be the whole tag.
        known = {identity(name) for name in (two, other.tag.text, whole_name(other.tag.text))}
        return Standing.SAME if identity(one) in known else Standing.APART
    if namesake and (identity(entry.tag.title), entry.role) == (
        identity(other.tag.title),
        other.role,
    ):
        return Standing.SAME
    a, b = set(pairing(one)), set(pairing(two))
    together = entry.behaviour.shares_table(other.behaviour)
    lesser = entry.grade > other.grade
    # As "F1 headloss rate" is to "F1 bed headloss", or "dP module" to a lone "TMP".
    if together and lesser and (filter_in(one) or other.is_unnamed) and not entry.is_reading:
        return Standing.WORSE
    # As "F1 top headloss" is to "F1 total headloss".
    layer = is_total(other) and not is_total(entry) and b - words.ALL_THE_BED < a
    if layer and entry.evidence != USER and entry.behaviour.falls_with(other.behaviour):
        return Standing.WORSE
    if not (a <= b or b <= a or (together and lesser and other.is_unnamed)):
        return Standing.APART
    if lesser and not entry.is_reading:
        return Standing.WORSE
    if not entry.behaviour.overlaps(other.behaviour):
        renamed = (
            entry.number and entry.behaviour.readings and entry.behaviour.is_like(other.behaviour)
        )
        return Standing.SAME if a == b or renamed else Standing.APART
    if together:
        return _in_one_table(entry, other, namesake)
    if a == b or _is_copy(entry, other):
        return _in_two_tables(entry, other)
    # Words before a filter's name may be another plant's; those after it are about that filter.
    shorter, longer = sorted([identity(one), identity(two)], key=len)
    qualified = entry.number and longer.startswith(shorter)
    if qualified or entry.behaviour.falls_with(other.behaviour):
        return _in_one_table(entry, other, namesake)
    return Standing.APART


def two_candidates(one: TagEntry, other: TagEntry) -> HeadlossError:
    names = [e.tag.title if one.tag.text == other.tag.text else e.tag.text for e in (one, other)]
    return HeadlossError(
        f"{other.behaviour.file}: {names[0]!r} and {names[1]!r} could each be one filter's "
        "headloss. Choose with --headloss-column."
    )


def _is_copy(entry: TagEntry, other: TagEntry) -> bool:
    ours, theirs = entry.behaviour, other.behaviour
    return ours.falls_with(theirs) and ours.is_like(theirs, SAME_LEVEL)


def _in_one_table(entry: TagEntry, other: TagEntry, namesake: bool) -> Standing:
    if (entry.grade, entry.evidence) != (other.grade, other.evidence):
        return Standing.WORSE
    # The rows of a long table say whose they are, as do columns called "Bed 1" and "Unit 1".
    by_rows = entry.tag.text == other.tag.text and entry.behaviour.shares_table(other.behaviour)
    if entry.evidence == USER or (not namesake and (by_rows or entry.evidence == BARE)):
        return Standing.APART
    units = {channel.unit for channel in (*entry.stored, *other.stored)} - {""}
    converted = namesake and len(units) > 1 and entry.behaviour.falls_with(other.behaviour)
    decided = rank(entry) > rank(other) or entry.behaviour.shape == FLAT or converted
    return Standing.WORSE if decided else Standing.RIVAL


def _in_two_tables(entry: TagEntry, other: TagEntry) -> Standing:
    ours, theirs = entry.behaviour, other.behaviour
    alike = identity(entry.tag.text) == identity(other.tag.text) and entry.grade == other.grade
    if alike and ours.continues(theirs):
        return Standing.SAME
    if rank(entry) > rank(other):
        more = ours.reaches_beyond(theirs.first, theirs.last) and ours.is_like(theirs)
        return Standing.SAME if more else Standing.WORSE
    return Standing.SAME if entry.evidence == NAME or ours.is_like(theirs) else Standing.RIVAL
