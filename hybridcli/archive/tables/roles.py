"""Which of a table's columns or tags are headloss, and which flow or on/off."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from hybridcli.archive.containers.table import NotReadings, Table
from hybridcli.archive.language.names import (
    Name,
    family,
    listed,
    looks_like_filter,
    pairing,
)
from hybridcli.archive.language.places import place_name, place_quantity
from hybridcli.archive.quantities import Channel as Channel
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.columns import is_called
from hybridcli.archive.tables.learned import Learned
from hybridcli.archive.tables.sawtooth import fall_together, is_sawtooth
from hybridcli.archive.values.numbers import NumberReader
from hybridcli.arrays import Floats
from hybridcli.errors import HeadlossError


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


def choose(
    context: Context, names: Sequence[Name], samples: Callable[[], list[Floats]]
) -> list[str]:
    """Each name's quantity: as the user says, else as the name says, else by shape."""
    sheet = context.table.sheet
    quantities = [stated_quantity(name, context.settings) for name in names]
    implied, firmly = place_quantity(sheet.path, sheet.name, sheet.label, context.table.title)
    if implied not in ("", "headloss"):
        if firmly or not (
            "headloss" in quantities or _shape_overrules(context, names, samples, implied)
        ):
            return [name.quantity or implied for name in names]
        implied = ""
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
        "flow": list(settings.flow_column),
        "on": list(settings.status_column),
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


def _shape_overrules(
    context: Context, names: Sequence[Name], samples: Callable[[], list[Floats]], implied: str
) -> bool:
    """Whether ``low flow week.csv`` holds headloss all the same. A level may look like it too."""
    unknown = [at for at, name in enumerate(names) if not name.quantity]
    values = samples() if unknown else []
    toothed = [names[at].text for at in unknown if is_sawtooth(values[at])]
    if len(toothed) <= len(unknown) / 2:
        return False
    if implied == "other":
        why = f"its name or title says another quantity, but {listed(toothed)} may be headloss"
        remedy = "If so, rename it or give --headloss-column; if not, give --ignore."
        raise NotReadings(context.table.label, why, remedy, warning=True)
    return True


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
