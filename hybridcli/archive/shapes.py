"""The shapes of table: long by tag, long by filter, and wide."""

from collections.abc import Callable

from hybridcli.archive import vocabulary as words
from hybridcli.archive.body import Body, names_filter
from hybridcli.archive.columns import Column
from hybridcli.archive.layout import Key, Layout, Series, check_series, groups
from hybridcli.archive.names import Name, identity, made_of, read_name
from hybridcli.archive.numbers import Floats
from hybridcli.archive.roles import Channel, assign, choose, stated_quantity, two_candidates
from hybridcli.archive.units import find_unit


def by_tag(body: Body) -> Layout | None:
    """One column of values, whose quantity and filter are in the name of each row's tag."""
    settings, table = body.context.settings, body.context.table
    named = [c for c in body.values if stated_quantity(c.name, settings) == "headloss"]
    plain = [c for c in body.values if made_of(c.title, words.NOISE) and c.kind != "text"]
    numbers = [c for c in body.values if c.kind == "number" and not c.name.quantity]
    value = next(iter([c for c in named if not c.name.quantity] or plain or numbers), None)
    if not body.keys or value is None or any(column.name.quantity for column in named):
        return None
    telling = any(read_name(cell).quantity for key in body.keys for cell in key.sample)
    if len(body.keys) == 1 and not telling and (named or names_filter(body.keys[0])):
        return None
    if len(numbers) > 1 and not (plain or named):
        raise two_candidates(numbers[0].name, numbers[1].name)
    keys = [*body.keys, *filter(None, [body.unit])]
    tags = _all_tags(body, keys)
    names = {key: _tag_name(key, len(body.keys), value) for key in tags}
    # A tag may be spelled in two letter cases, or change its unit, and still be one tag.
    first = {identity(name.text): key for key, name in reversed(names.items())}
    chosen = sorted(first.values(), key=tags.index) if len(first) < len(tags) else tags
    context = body.context.without_headloss_flag() if named else body.context

    def samples() -> list[Floats]:
        found = body.samples([value], keys)
        return [found[key][0] for key in chosen]

    channels = dict(
        zip(chosen, assign(context, [names[key] for key in chosen], samples), strict=True)
    )
    routes = {
        key: [
            c._replace(unit=name.unit * (c.quantity != "on"))
            for c in channels[first[identity(name.text)]]
        ]
        for key, name in names.items()
    }
    check_series(len(routes), table.label)
    roles = {names[key].text: routes[key] for key in chosen}
    return Layout(
        "long, by tag", [body.series(value)], lambda key, _: routes.get(key, []), keys, roles
    )


def by_filter(body: Body) -> Layout | None:
    """A column that names the filter, and a column for each quantity."""
    if not body.keys:
        return None

    def samples() -> list[Floats]:
        longest = body.samples(body.values, body.keys).values()
        return max(longest, key=lambda series: len(series[0]))

    quantities = choose(body.context, [column.name for column in body.values], samples)
    used: dict[Column, str] = {}
    for quantity in ("headloss", "flow", "on"):
        found = [c for c, q in zip(body.values, quantities, strict=True) if q == quantity]
        found = [column for column in found if not column.name.second_best] or found
        found = (
            found if quantity == "headloss" else [c for c in found if not c.name.filter] or found
        )
        if len(found) > 1 and quantity == "headloss":
            raise two_candidates(found[0].name, found[1].name)
        if len(found) == 1:
            used[found[0]] = quantity

    def route(key: Key, series: Series) -> list[Channel]:
        name, quantity = _join(key[: len(body.keys)]), used[series.column]
        unit = find_unit(key[-1]) if body.unit and quantity == "headloss" else ""
        return [Channel(name, quantity, series.column.name.unit or unit)] if name else []

    series = [body.series(column, quantity != "on") for column, quantity in used.items()]
    roles = {c.title: [Channel("", used[c], c.name.unit)] if c in used else [] for c in body.values}
    return Layout("long", series, route, [*body.keys, *filter(None, [body.unit])], roles)


def wide(body: Body) -> Layout:
    """A column for each filter and quantity. One series alone is the narrowest case."""
    names = [column.name._replace(text=column.title) for column in body.values]
    names = [
        name._replace(filter=name.text) if not c.name.text else name
        for name, c in zip(names, body.values, strict=True)
    ]
    channels = assign(body.context, names, lambda: body.samples(body.values, [])[()])
    routes = dict(zip(body.values, channels, strict=True))
    series = [
        body.series(column, found[0].quantity != "on") for column, found in routes.items() if found
    ]

    def route(key: Key, series: Series) -> list[Channel]:
        unit = find_unit(key[0]) if key else ""
        return [
            c._replace(unit=c.unit or unit * (c.quantity == "headloss"))
            for c in routes[series.column]
        ]

    roles = {column.title: found for column, found in routes.items()}
    return Layout("wide", series, route, list(filter(None, [body.unit])), roles)


SHAPES: tuple[Callable[[Body], Layout | None], ...] = (by_tag, by_filter, wide)
"""The first that fits is taken."""


def _all_tags(body: Body, keys: list[Column]) -> list[Key]:
    table = body.context.table
    found: dict[Key, None] = {}
    for batch in table.batches():
        found.update((key, None) for key, _ in groups(batch, keys, table.label))
        check_series(len(found), table.label)
    header = tuple(column.title for column in keys)
    # WinCC's $RT_OFF$ and the like are messages, not tags.
    return [key for key in found if key[0] and key != header and not key[0].startswith("$")]


def _tag_name(key: Key, parts: int, value: Column) -> Name:
    name = read_name(_join(key[:parts]))
    unit = find_unit(key[-1]) if len(key) > parts else ""
    return name.with_unit(unit or value.name.unit)


def _join(cells: Key) -> str:
    return " ".join(
        " ".join(
            cell.removesuffix(".0") if cell[:-2].isdecimal() else cell for cell in cells
        ).split()
    )
