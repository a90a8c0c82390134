"""Which of a table's columns or tags are headloss, and which flow or on/off goes with each."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

from hybridcli.archive.containers.table import NotReadings, Table
from hybridcli.archive.language.names import (
    Name,
    family,
    filter_in,
    identity,
    listed,
    looks_like_filter,
    pairing,
    tokens,
)
from hybridcli.archive.language.places import place_name, place_quantity
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.columns import is_called
from hybridcli.archive.tables.learned import Learned
from hybridcli.archive.tables.sawtooth import fall_together, is_sawtooth
from hybridcli.archive.values.numbers import Floats, NumberReader
from hybridcli.errors import HeadlossError


class Channel(NamedTuple):
    """One quantity of one filter."""

    filter: str
    quantity: str
    unit: str


class Undecided(NotReadings):
    """No column is plainly headloss. Another file of the archive may yet show which is."""


@dataclass(frozen=True)
class Context:
    table: Table
    settings: ReadSettings
    learned: Learned
    last_resort: bool = False
    """Whether a column may be taken for headloss merely because there is no other."""

    @property
    def place(self) -> str:
        sheet = self.table.sheet
        return place_name(sheet.path, sheet.name, self.table.title, self.settings.filter_pattern)

    def number_reader(self) -> NumberReader:
        pins = self.table.sheet.pins
        return NumberReader(pins.get("decimal") or self.settings.decimal, pins.get("delimiter", ""))

    def without_headloss_flag(self) -> "Context":
        return replace(self, settings=replace(self.settings, headloss_column=()))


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
    return channels


def choose(
    context: Context, names: Sequence[Name], samples: Callable[[], list[Floats]]
) -> list[str]:
    """Each name's quantity: as the user says, else as the name says, else by shape."""
    sheet = context.table.sheet
    quantities = [stated_quantity(name, context.settings) for name in names]
    implied, firmly = place_quantity(sheet.path, sheet.name)
    if implied not in ("", "headloss") and (firmly or "headloss" not in quantities):
        return [name.quantity or implied for name in names]
    if context.settings.headloss_column:
        return quantities
    named = {pairing(n.filter) for n, q in zip(names, quantities, strict=True) if q == "headloss"}
    unknown = [at for at, quantity in enumerate(quantities) if not quantity]
    plain = [at for at in unknown if _is_bare_filter(names[at].filter)]
    if named:  # "F2" beside "F1 headloss" is one more filter; "F1" would be something else.
        more = {at for at in plain if pairing(names[at].filter) not in named}
        return ["headloss" if at in more else quantity for at, quantity in enumerate(quantities)]
    if not plain:
        plain = unknown if implied else [at for at in unknown if not names[at].filter]
    rest = sorted(set(unknown) - set(plain))
    chosen = {*plain, *_by_shape(context, names, rest, samples, optional=bool(plain))}
    return ["headloss" if at in chosen else quantity for at, quantity in enumerate(quantities)]


def stated_quantity(name: Name, settings: ReadSettings) -> str:
    """A flag for a quantity overrules whatever the names say about that quantity."""
    flags = {
        "flow": [settings.flow_column] if settings.flow_column else [],
        "on": [settings.status_column] if settings.status_column else [],
        "headloss": list(settings.headloss_column),
    }
    for quantity, patterns in flags.items():
        if any(is_called(name.text, pattern) for pattern in patterns):
            return quantity
    return "other" if flags.get(name.quantity) else name.quantity


def two_candidates(one: Name, other: Name) -> HeadlossError:
    if one.text == other.text:
        return HeadlossError(f"two columns are called {one.text!r}. Rename or remove one.")
    return HeadlossError(
        f"{one.text!r} and {other.text!r} could each be one filter's headloss. "
        "Choose with --headloss-column."
    )


def _is_bare_filter(name: str) -> bool:
    return looks_like_filter(name) or (name.isdecimal() and len(name) < 4)


def _by_shape(
    context: Context,
    names: Sequence[Name],
    unknown: list[int],
    samples: Callable[[], list[Floats]],
    optional: bool,
) -> list[int]:
    known = context.learned.families
    families = defaultdict(list)
    for at in unknown:
        families[family(names[at].text)].append(at)
    if len(families) == 1 and not optional and context.last_resort:
        known += families
    if not families.keys() <= set(known):
        values = samples()
        toothed = [at for at in unknown if is_sawtooth(values[at])]
        for one, other in combinations(toothed[:60], 2):
            differ = family(names[one].text) != family(names[other].text)
            if differ and fall_together(values[one], values[other]):
                raise two_candidates(names[one], names[other])
        known += [
            key
            for key, members in families.items()
            if key not in known and set(members) & set(toothed)
        ]
    chosen = [at for key in families if key in known for at in families[key]]
    if unknown and not chosen and not optional:
        shown = listed([names[at].text for at in unknown])
        why = f"nothing in name or shape marks {shown} as headloss"
        sizeable = max(map(len, samples())) > 100
        raise Undecided(
            context.table.label, why, "Name it with --headloss-column.", warning=sizeable
        )
    return chosen


def _name_filters(context: Context, found: dict[int, Name]) -> dict[int, str]:
    best = {pairing(name.filter) for name in found.values() if not name.second_best}
    if not context.settings.headloss_column:
        found = {
            at: n for at, n in found.items() if not (n.second_best and pairing(n.filter) in best)
        }
    if len(found) == 1:
        ((at, name),) = found.items()
        return {at: _lone_name(context, name)}
    clash = _clash(list(found.values()))
    if clash and (not context.settings.headloss_column or clash[0].text == clash[1].text):
        raise two_candidates(*clash)
    return {at: name.text if clash else name.filter for at, name in found.items()}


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
        elif name.filter or not filters:  # Its headloss may be in another file.
            options[name.filter or context.place].append(at)
    best = {
        name: [at for at in ats if not found[at].second_best] or ats
        for name, ats in options.items()
    }
    # Of two equal rivals neither is taken: a wrong flow would explain events wrongly.
    return {name: ats[0] for name, ats in best.items() if len(ats) == 1}
