"""Which tags may be a filter's headloss: by their names, or failing those by their shape."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from hybridcli.archive.inventory.behaviour import COUNTER, FLAT, SAWTOOTH, VARIED
from hybridcli.archive.inventory.entries import TagEntry
from hybridcli.archive.inventory.rivals import two_candidates
from hybridcli.archive.inventory.tags import BARE, HINT, PRESSURE, USER
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import family, filter_in, phrases
from hybridcli.archive.quantities import SIDES

OUTSIDER = "it is not one of the numbered filters"
_OF_ALL = words.WHOLE | words.ROLES["average"]
_UNRELATED = 10
"""Two sawteeth whose levels differ by this factor are not one quantity."""
_COMPARED = 60
"""Families of sawteeth that are compared in pairs."""


def named_as_headloss(entries: Sequence[TagEntry]) -> list[TagEntry]:
    """Those ``entries`` that the user or their names make headloss, less what is no filter's."""
    named = [entry for entry in entries if entry.quantity == "headloss"]
    readings = [entry for entry in named if entry.is_reading]
    bare = [entry for entry in entries if entry.evidence == BARE]
    # A file's name may mislead, as "low flow week" does. Nothing but a sawtooth overrules it.
    for members in _families([e for e in entries if e.evidence == HINT and e.quantity != "other"]):
        if len(_toothed(members)) > len(members) / 2 and not _beside(members, readings + bare):
            named += members
    for members in _families(bare):
        rivals = _beside(members, readings + _toothed(bare))
        continues = any(members[0].behaviour.continues(rival.behaviour) for rival in rivals)
        if _toothed(members) or _too_short(members) or continues or not rivals:
            named += members
    for members in _families([e for e in named if not e.is_reading and e.evidence != USER]):
        doubtful = not _toothed(members) and (readings or not _too_short(members))
        for entry in members:
            if doubtful or (readings and not filter_in(entry.tag.filter)):
                entry.left_out = f"its name says {entry.role}"
    numbered = {filter_in(entry.tag.filter) for entry in named if entry.is_reading} - {""}
    for entry in filter(is_outsider, named) if len(numbered) > 1 else ():
        entry.left_out = entry.left_out or OUTSIDER
    return [entry for entry in named if not entry.left_out]


def shaped_as_headloss(entries: Sequence[TagEntry], anything_else: bool) -> list[TagEntry]:
    """Where none of the ``entries`` is named as headloss: the sawteeth, and pressures first.

    A lone series is taken whatever its shape, unless the archive has ``anything_else`` beside it.
    """
    pressures = [entry for entry in entries if entry.evidence == PRESSURE]
    unknown = [entry for entry in entries if not entry.quantity and entry.evidence != BARE]
    if anything_else:  # A valve opens as its filter clogs, and is given in per cent.
        unknown = [entry for entry in unknown if entry.stored[0].unit != "%"]
    one_side = [entry for entry in entries if entry.quantity in SIDES]
    if toothed := _sawteeth(pressures + one_side) or _sawteeth(unknown):
        return toothed
    left = pressures or ([] if anything_else else unknown)
    lone = len({family(entry.tag.text) for entry in left}) == 1
    # "PT1" and "PT2" may be the two sides of one filter.
    owners = [filter_in(e.tag.filter) for e in left if pressures or filter_in(e.tag.filter)]
    sides = len(set(owners)) < len(owners)
    counts = any(entry.behaviour.shape == COUNTER and not entry.is_unnamed for entry in left)
    return left if lone and not (sides or counts) else []


def _sawteeth(entries: Sequence[TagEntry]) -> list[TagEntry]:
    """With them come those of their families that may be dead or idle."""
    best = min((entry.grade for entry in entries), default=0)
    families = list(filter(_toothed, _families([e for e in entries if e.grade == best])))
    for one, other in combinations([_toothed(members)[0] for members in families[:_COMPARED]], 2):
        same = filter_in(one.tag.filter) and one.number == other.number
        unlike = not one.behaviour.is_like(other.behaviour, _UNRELATED)
        if same or unlike or one.behaviour.falls_with(other.behaviour):
            raise two_candidates(one, other)
    members = (entry for members in families for entry in members)
    return [e for e in members if e.behaviour.shape != VARIED or filter_in(e.tag.filter)]


def is_outsider(entry: TagEntry) -> bool:
    """Whether this is as "Avg LOH" or "Cartridge DP" is beside "F1 LOH" and "F2 LOH"."""
    name = entry.tag.filter
    if entry.evidence == USER or entry.from_release or entry.tag.place or filter_in(name):
        return False
    if entry.behaviour.shape in (FLAT, COUNTER, VARIED):
        return True
    # A plain "Headloss" is left for the user to place.
    said = name or phrases(entry.tag.text, _OF_ALL)
    return bool(said) and not (entry.number or phrases(name, words.FILTER))


def _beside(members: Sequence[TagEntry], others: Sequence[TagEntry]) -> list[TagEntry]:
    """Those of the ``others`` that were logged while a family was."""
    return [e for e in others if e not in members and e.behaviour.overlaps(members[0].behaviour)]


def _toothed(entries: Sequence[TagEntry]) -> list[TagEntry]:
    return [entry for entry in entries if entry.behaviour.shape == SAWTOOTH]


def _too_short(entries: Sequence[TagEntry]) -> bool:
    return not any(entry.behaviour.shape for entry in entries)


def _families(entries: Sequence[TagEntry]) -> list[list[TagEntry]]:
    """Tags whose names differ only in their numbers are one quantity."""
    families = defaultdict(list)
    for entry in entries:
        families[family(entry.tag.title)].append(entry)
    return list(families.values())
