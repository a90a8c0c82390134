"""The shapes of table: long by tag, long by filter, and wide."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache

from hybridcli.archive.inventory.choices import stated_quantity
from hybridcli.archive.inventory.tags import BARE, Tag, describe, describe_columns_of
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.meaning import MEASUREMENT, Name, read_name
from hybridcli.archive.language.names import identity, made_of, phrases
from hybridcli.archive.language.sites import past_site
from hybridcli.archive.language.units import find_unit
from hybridcli.archive.tables.body import Body
from hybridcli.archive.tables.columns import Column
from hybridcli.archive.tables.keys import holds_roles, names_filter
from hybridcli.archive.tables.layout import Key, Shape, check_series, groups
from hybridcli.errors import HeadlossError


def by_tag(body: Body) -> Shape | None:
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
    described = _describe(body, past_site([names[key] for key in first.values()]))
    tags = {
        text: tag._replace(aliases=key[: len(body.keys)] * (len(body.keys) > 1), column=value.title)
        for (text, key), tag in zip(first.items(), described, strict=True)
    }
    found = {key: (tags[identity(name.text)], name.unit) for key, name in names.items()}
    columns = [body.value_column(value)]
    return Shape("long, by tag", columns, keys, lambda key, _: found.get(key), [*tags.values()])


def by_filter(body: Body) -> Shape | None:
    """A column that names the filter, and a column for each quantity."""
    if not body.keys:
        return None
    names = _column_names(body)
    has_roles = len(body.keys) > 1 and holds_roles(body.keys[-1])
    naming = len(body.keys) - has_roles

    @cache
    def tags_of(name: str, role: str = MEASUREMENT) -> dict[Column, Tag]:
        return _by_column(body, describe_columns_of(names, body.place, name, role))

    def tag(key: Key, column: Column) -> tuple[Tag, str] | None:
        name, role = _join(key[:naming]), read_name(key[naming]).role if has_roles else MEASUREMENT
        return (tags_of(name, role)[column], _unit(body, key, column)) if name else None

    return _by_columns("long", body, tags_of(""), tag)


def wide(body: Body) -> Shape:
    """A column for each filter and quantity. One series alone is the narrowest case."""
    tags = _by_column(body, _describe(body, _column_names(body)))
    return _by_columns("wide", body, tags, lambda key, c: (tags[c], _unit(body, key, c)))


SHAPES: tuple[Callable[[Body], Shape | None], ...] = (by_tag, by_filter, wide)
"""The first that fits is taken."""


def _describe(body: Body, names: Sequence[Name]) -> list[Tag]:
    settings = body.context.settings
    chosen = [
        bool(settings.headloss_column) and stated_quantity(name, settings) == "headloss"
        for name in names
    ]
    return describe(names, body.place, chosen)


def _column_names(body: Body) -> list[Name]:
    return [
        column.name
        if column.name.text
        else column.name._replace(text=column.title, filter=column.title)
        for column in body.values
    ]


def _by_column(body: Body, tags: Sequence[Tag]) -> dict[Column, Tag]:
    """Two columns of one name cannot be told apart, so neither is read."""
    counts = Counter(tags)
    for column, tag in zip(body.values, tags, strict=True):
        wanted = stated_quantity(column.name, body.context.settings) == "headloss"
        if counts[tag] > 1 and (wanted or tag.evidence == BARE or len(counts) == 1):
            raise HeadlossError(f"two columns are called {tag.text!r}. Rename or remove one.")
    return {
        column: tag._replace(quantity="other") if counts[tag] > 1 else tag
        for column, tag in zip(body.values, tags, strict=True)
    }


def _by_columns(
    name: str,
    body: Body,
    tags: dict[Column, Tag],
    tag: Callable[[Key, Column], tuple[Tag, str] | None],
) -> Shape:
    columns = [body.value_column(column, tags[column].quantity != "on") for column in tags]
    return Shape(name, columns, body.keys + body.units, tag, list(tags.values()))


def _tag_values(body: Body) -> Column | None:
    """The column of values, if it is the keys that say what the values are."""
    named = [c for c in body.values if stated_quantity(c.name, body.context.settings) == "headloss"]
    sides = {column.name.quantity for column in body.values} >= {"inlet", "outlet"}
    if not body.keys or sides or any(column.name.quantity for column in named):
        return None
    telling = any(read_name(cell).quantity for key in body.keys for cell in key.sample)
    has_flow = any(column.name.quantity == "flow" for column in body.values)
    if not telling and (named or has_flow or any(map(names_filter, body.keys))):
        return None
    numbers = [c for c in body.values if c.kind == "number" and not c.name.quantity]
    numbers = [c for c in numbers if not (c.measured or phrases(c.title, words.ID))] or numbers
    plain = [column for column in body.values if made_of(column.title, words.NOISE)]
    found = named or [column for column in plain if column in numbers] or plain or numbers
    if len(found) > 1 and not plain:
        if not telling:
            return None
        raise HeadlossError(
            f"{found[0].title!r} and {found[1].title!r} could each hold the tags' values. Choose "
            "that column with --headloss-column."
        )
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


def _unit(body: Body, key: Key, column: Column) -> str:
    by_row = body.units and column.name.quantity in ("", "headloss")
    return column.name.unit or (find_unit(key[-1]) if by_row else "")


def _join(cells: Key) -> str:
    """A filter's name. A gap in a column of numbers turns its 3 into 3.0."""
    whole = (cell.removesuffix(".0") if cell[:-2].isdecimal() else cell for cell in cells)
    return " ".join(" ".join(whole).split())
