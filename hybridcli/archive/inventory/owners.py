"""Finds the filter that a tag belongs to, by the part of the name that they share."""

from collections import defaultdict
from collections.abc import Sequence

from hybridcli.archive.inventory.entries import Filter, TagEntry
from hybridcli.archive.inventory.tags import USER
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import family, filter_in, identity, number_in, pairing


class Owners:
    def __init__(self, filters: Sequence[Filter], entries: Sequence[TagEntry]) -> None:
        """For these ``filters``, and these ``entries`` to be placed among them."""
        self._named: dict[str, str] = {}
        self._numbered = defaultdict(list)
        self._by_loop: dict[TagEntry, str] = {}
        for each in filters:
            names = {
                name: number_in(name) for name in (each.name, *(e.owner for e in each.entries))
            }
            names |= {entry.tag.filter: entry.number for entry in each.entries}
            names.pop("", None)
            for name, number in names.items():
                self._named.setdefault(identity(name), each.name)
                self._numbered[number[:1]].append((name, number, each.name))
        self._add_loops(entries)

    def _add_loops(self, entries: Sequence[TagEntry]) -> None:
        """FIT-311 and FIT-312 go with PDIT-301 and PDIT-302, being the same step from each.

        Another hundred is another part of the plant, unless the user has named the tags.
        """
        owners = {
            int(number[0]): own[0][2]
            for number, own in self._numbered.items()
            if number and number[0].isdecimal() and len(number[0]) > 2
        }
        families: dict[str, dict[int, TagEntry]] = defaultdict(dict)
        for entry in entries:
            if len(entry.number) == 1 and entry.number[0].isdecimal():
                families[family(entry.tag.text)][int(entry.number[0])] = entry
        for loops in families.values() if len(owners) > 1 else ():
            first = min(owners)
            steps = [
                number - first
                for number, entry in loops.items()
                if number // 100 == first // 100 or entry.evidence == USER
                if all(own + number - first in loops for own in owners)
            ]
            pairs = [(loops[own + step], owner) for step in steps for own, owner in owners.items()]
            if len(dict(pairs)) == len(pairs):  # Else a tag fits two filters.
                self._by_loop.update(pairs)

    def of(self, entry: TagEntry) -> tuple[str, bool]:
        """The filter or "", and whether the tag's name has words that the filter's lacks."""
        for name in dict.fromkeys(filter(None, [entry.tag.filter, entry.owner])):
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
    ours, theirs = _whereabouts(name), _whereabouts(other)
    return same_number and (ours <= theirs or theirs <= ours) and not (own ^ parts) >= words.STAGES


def _whereabouts(name: str) -> set[str]:
    """The words before a filter's name say where it is. An instrument's loop number does not."""
    before = pairing(name[: name.find(filter_in(name))])
    return {word for word in before if word and not (word.isdecimal() and len(word) > 2)}
