"""Finds the filter that a tag belongs to, by the part of the name that they share."""

from collections import defaultdict
from collections.abc import Sequence

from hybridcli.archive.inventory.entries import Entry, Filter
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import family, filter_in, identity, number_in, pairing


class Owners:
    def __init__(self, filters: Sequence[Filter], entries: Sequence[Entry]) -> None:
        """For these ``filters``, and these ``entries`` to be placed among them."""
        self._named: dict[str, str] = {}
        self._numbered = defaultdict(list)
        self._by_loop: dict[Entry, str] = {}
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

    def _add_loops(self, entries: Sequence[Entry]) -> None:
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
    # Words before the number say where a filter is, so they must not be at odds.
    ours, theirs = (
        set(pairing(text[: text.find(filter_in(text))])) - {""} for text in (name, other)
    )
    return same_number and (ours <= theirs or theirs <= ours) and not (own ^ parts) >= words.STAGES
