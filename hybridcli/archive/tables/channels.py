"""Names each headloss column's filter, and finds the flow and on/off that go with it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations

from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import (
    Name,
    filter_in,
    identity,
    made_of,
    pairing,
    phrases,
    tokens,
)
from hybridcli.archive.tables.roles import Channel, Context, choose, two_candidates
from hybridcli.arrays import Floats


def assign(
    context: Context, names: Sequence[Name], samples: Callable[[], list[Floats]]
) -> list[list[Channel]]:
    """The channels that each name feeds. ``samples`` gives each one's values, if need be."""
    quantities = choose(context, names, samples)
    filters = _name_filters(
        context, {at: names[at] for at, q in enumerate(quantities) if q == "headloss"}
    )
    channels = [
        [Channel(filters[at], "headloss", name.unit)] if at in filters else []
        for at, name in enumerate(names)
    ]
    for quantity, pattern in (
        ("flow", context.settings.flow_column),
        ("on", context.settings.status_column),
    ):
        found = {at: names[at] for at, q in enumerate(quantities) if q == quantity}
        for name, at in _pair(context, found, list(filters.values()), bool(pattern)).items():
            channels[at].append(Channel(name, quantity, names[at].unit))
    for at, name in enumerate(names):
        owner = filter_in(name.text)
        if phrases(name.text, words.TURBIDITY) and owner:
            channels[at] = [Channel(owner, "turbidity", "NTU")]
        elif phrases(name.text, words.TEMPERATURE):
            channels[at] = [Channel(owner, "temperature", "°C")]
        elif phrases(name.text, {"totalflow"}) and not owner:
            channels[at] = [Channel("", "total_flow", name.unit)]
    return channels


def _name_filters(context: Context, found: dict[int, Name]) -> dict[int, str]:
    best = {pairing(name.filter) for name in found.values() if not name.second_best}
    if not context.settings.headloss_column:
        found = {
            at: n for at, n in found.items() if not (n.second_best and pairing(n.filter) in best)
        }
        if sum(bool(filter_in(name.filter)) for name in found.values()) > 1:
            found = {at: n for at, n in found.items() if not _is_summary(n)}
    if len(found) == 1:
        ((at, name),) = found.items()
        return {at: _lone_name(context, name)}
    clash = _clash(list(found.values()))
    if clash and (not context.settings.headloss_column or clash[0].text == clash[1].text):
        raise two_candidates(*clash)
    alike = len({identity(name.filter) for name in found.values()} - {""}) < len(found)
    return {at: name.text if alike else name.filter for at, name in found.items()}


def _is_summary(name: Name) -> bool:
    """Whether this is "Avg LOH" or "Total headloss" rather than one filter's."""
    return bool(phrases(name.text, words.SUMMARY)) and (
        not name.filter or made_of(name.filter, words.SUMMARY | words.FILTER)
    )


def _lone_name(context: Context, name: Name) -> str:
    """With one series to a file, the file's name says more than a column called "Bed DP"."""
    place = context.place
    if name.text.startswith("column ") or not name.filter:
        return place
    if context.settings.filter_pattern or (
        filter_in(place) and not any(map(str.isdigit, name.filter))
    ):
        return place
    return name.filter


def _clash(names: list[Name]) -> tuple[Name, Name] | None:
    """Two names for one filter: the same, or one of them the other with words added."""
    seen: dict[str, Name] = {}
    numbered = defaultdict(list)
    for name in names:
        if identity(name.filter) in seen:
            return seen[identity(name.filter)], name
        seen[identity(name.filter)] = name
        if not name.filter:
            return name, next(other for other in names if other is not name)
        if name.quantity:
            numbered[tuple(t.word for t in tokens(name.filter) if t.word.isdecimal())].append(name)
    for group in numbered.values():
        for one, other in combinations(group[:60], 2):
            a, b = set(pairing(one.filter)), set(pairing(other.filter))
            if (a <= b or b <= a) and all(len(word) > 1 for word in a ^ b):
                return one, other
    return None


def _pair(
    context: Context, found: dict[int, Name], filters: list[str], named: bool
) -> dict[str, int]:
    """For each filter, the one of these columns that goes with it."""
    by_pairing = {pairing(name): name for name in filters}
    options = defaultdict(list)
    for at, name in found.items():
        if pairing(name.filter) in by_pairing:
            options[by_pairing[pairing(name.filter)]].append(at)
        elif filters and ((named and len(found) == 1) or (not name.filter and len(filters) == 1)):
            for each in filters:
                options[each].append(at)
        elif owner := _only_owner(name, by_pairing):
            options[owner].append(at)
        elif name.filter or not filters:  # Its headloss may be in another file.
            options[name.filter or context.place].append(at)
    best = {
        name: [at for at in ats if not found[at].second_best] or ats
        for name, ats in options.items()
    }
    # Of two equal rivals neither is taken: a wrong flow would explain events wrongly.
    return {name: ats[0] for name, ats in best.items() if len(ats) == 1}


def _only_owner(name: Name, filters: dict[tuple[str, ...], str]) -> str:
    """The one filter whose name is this one with words added: "Widerstand SF1" for "SF1"."""
    own = set(pairing(name.filter))
    owners = [
        each
        for parts, each in filters.items()
        if own < set(parts) and all(len(w) > 2 and w.isalpha() for w in set(parts) - own)
    ]
    return owners[0] if len(owners) == 1 and any(map(str.isdecimal, own)) else ""
