"""The shapes of table: long by tag, long by filter, and wide."""

from collections import Counter, defaultdict
from collections.abc import Callable

import numpy as np

from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import Name, identity, made_of, read_name
from hybridcli.archive.language.units import find_unit
from hybridcli.archive.tables.body import Body
from hybridcli.archive.tables.channels import assign
from hybridcli.archive.tables.columns import Column
from hybridcli.archive.tables.keys import names_filter
from hybridcli.archive.tables.layout import Key, Layout, Series, check_series, groups
from hybridcli.archive.tables.roles import Channel, choose, stated_quantity, two_candidates
from hybridcli.archive.values.numbers import is_sentinel
from hybridcli.arrays import Floats

_SAMPLE_VALUES = 4_000_000


def by_tag(body: Body) -> Layout | None:
    """One column of values, whose quantity and filter are in the name of each row's tag."""
    value = _tag_values(body)
    if value is None:
        return None
    keys = body.keys + body.units
    names = {key: _tag_name(body, key, value) for key in _all_tags(body, keys)}
    # A tag may be spelled in two letter cases, or change its unit, and still be one tag.
    first: dict[str, Key] = {}
    for key, name in names.items():
        first.setdefault(identity(name.text), key)

    def samples() -> list[Floats]:
        found = _samples(body, [value], keys)
        return [found[key][0] for key in first.values()]

    named = stated_quantity(value.name, body.context.settings) == "headloss"
    context = body.context.without_headloss_flag() if named else body.context
    tags = [names[key] for key in first.values()]
    channels = dict(zip(first, assign(context, tags, samples), strict=True))
    routes = {
        key: [channel._replace(unit=name.unit) for channel in channels[identity(name.text)]]
        for key, name in names.items()
    }
    roles = {tag.text: channels[identity(tag.text)] for tag in tags}
    series = [body.series(value)]
    return Layout("long, by tag", series, lambda key, _: routes.get(key, []), keys, roles)


def by_filter(body: Body) -> Layout | None:
    """A column that names the filter, and a column for each quantity."""
    if not body.keys:
        return None

    def samples() -> list[Floats]:
        return max(_samples(body, body.values, body.keys).values(), key=lambda own: len(own[0]))

    quantities = choose(body.context, [column.name for column in body.values], samples)
    used: dict[Column, str] = {}
    for quantity in ("headloss", "flow", "on"):
        found = [c for c, q in zip(body.values, quantities, strict=True) if q == quantity]
        found = [column for column in found if not column.name.second_best] or found
        if len(found) > 1 and quantity == "headloss":
            raise two_candidates(found[0].name, found[1].name)
        found = [column for column in found if not column.name.filter] or found
        if len(found) == 1:
            used[found[0]] = quantity

    def route(key: Key, series: Series) -> list[Channel]:
        name, column = _join(key[: len(body.keys)]), series.column
        channel = Channel(name, used[column], column.name.unit)
        return [_with_row_unit(body, key, channel)] if name else []

    series = [body.series(column, quantity != "on") for column, quantity in used.items()]
    roles = {c.title: [Channel("", used[c], c.name.unit)] if c in used else [] for c in body.values}
    return Layout("long", series, route, body.keys + body.units, roles)


def wide(body: Body) -> Layout:
    """A column for each filter and quantity. One series alone is the narrowest case."""
    names = [
        column.name
        if column.name.text
        else column.name._replace(text=column.title, filter=column.title)
        for column in body.values
    ]
    channels = assign(body.context, names, lambda: _samples(body, body.values, [])[()])
    routes = dict(zip(body.values, channels, strict=True))

    def route(key: Key, series: Series) -> list[Channel]:
        return [_with_row_unit(body, key, channel) for channel in routes[series.column]]

    series = [body.series(c, found[0].quantity != "on") for c, found in routes.items() if found]
    roles = {column.title: found for column, found in routes.items()}
    return Layout("wide", series, route, body.units, roles)


SHAPES: tuple[Callable[[Body], Layout | None], ...] = (by_tag, by_filter, wide)
"""The first that fits is taken."""


def _tag_values(body: Body) -> Column | None:
    """The column of values, if it is the keys that say what the values are."""
    named = [c for c in body.values if stated_quantity(c.name, body.context.settings) == "headloss"]
    if not body.keys or any(column.name.quantity for column in named):
        return None
    telling = any(read_name(cell).quantity for key in body.keys for cell in key.sample)
    has_flow = any(column.name.quantity == "flow" for column in body.values)
    if not telling and (named or has_flow or any(map(names_filter, body.keys))):
        return None
    numbers = [c for c in body.values if c.kind == "number" and not c.name.quantity]
    numbers = [column for column in numbers if not column.measured] or numbers
    plain = [column for column in body.values if made_of(column.title, words.NOISE)]
    found = named or [column for column in plain if column in numbers] or plain or numbers
    if len(found) > 1 and not plain:
        raise two_candidates(found[0].name, found[1].name)
    return found[0] if found else None


def _all_tags(body: Body, keys: list[Column]) -> list[Key]:
    table = body.context.table
    found: dict[Key, None] = {}
    for batch in table.batches():
        found.update((key, None) for key, _ in groups(batch, keys, table.label))
        check_series(len(found), table.label)
    # WinCC's $RT_OFF$ and the like are messages, not tags.
    return [key for key in found if key[0] not in ("", keys[0].title) and key[0][0] != "$"]


def _tag_name(body: Body, key: Key, value: Column) -> Name:
    name = read_name(_join(key[: len(body.keys)]))
    return name.with_unit(find_unit(key[-1]) if body.units else value.name.unit)


def _with_row_unit(body: Body, key: Key, channel: Channel) -> Channel:
    if body.units and channel.quantity == "headloss" and not channel.unit:
        return channel._replace(unit=find_unit(key[-1]))
    return channel


def _join(cells: Key) -> str:
    """A filter's name. A gap in a column of numbers turns its 3 into 3.0."""
    whole = (cell.removesuffix(".0") if cell[:-2].isdecimal() else cell for cell in cells)
    return " ".join(" ".join(whole).split())


def _samples(body: Body, columns: list[Column], keys: list[Column]) -> dict[Key, list[Floats]]:
    """The first values of these columns under each key, in order of time."""
    table, reader = body.context.table, body.context.number_reader()
    found, sizes = defaultdict(list), Counter[Key]()
    for batch in table.batches():
        reader.settle(column.figures(batch) for column in columns)
        clock = body.times[0].read(batch, body.context.learned.order).clock
        values = np.array([clock, *(column.numbers(batch, reader) for column in columns)])
        for key, rows in groups(batch, keys, table.label):
            if sizes[key] * len(values) * len(sizes) < _SAMPLE_VALUES:
                found[key].append(values[:, rows])
                sizes[key] += found[key][-1].shape[1]
    joined = {key: np.hstack(pieces) for key, pieces in found.items()}
    return {
        key: [np.where(is_sentinel(row, ()), np.nan, row) for row in both[1:, both[0].argsort()]]
        for key, both in joined.items()
    }
