"""Sorts a table's columns into times, keys, qualities and values."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from hybridcli.archive.inventory.choices import choices_for, stated_quantity
from hybridcli.archive.inventory.tags import Tag
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import (
    identity,
    looks_like_filter,
    made_of,
    pairing,
    phrases,
    squash,
)
from hybridcli.archive.language.places import Place, describe_place, without_month
from hybridcli.archive.language.units import find_unit
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables import flags
from hybridcli.archive.tables.columns import Column, describe_columns
from hybridcli.archive.tables.context import Context
from hybridcli.archive.tables.keys import find_keys, names_filter
from hybridcli.archive.tables.layout import ValueColumn
from hybridcli.archive.tables.relevance import no_time, refuse_keys
from hybridcli.archive.tables.stamps import TimeColumns, find_times, starts_with_year
from hybridcli.archive.values.ticks import NONE
from hybridcli.errors import HeadlossError

_NEVER = datetime(1900, 1, 1)
_NOT_VALUES = words.TIME | words.TIME_PARTS["millisecond"] | words.ID | {"tagid"}


@dataclass(frozen=True)
class Body:
    """A table's columns, sorted by what they are for."""

    context: Context
    times: list[TimeColumns]
    keys: list[Column]
    """Those that say whose a row is."""
    units: list[Column]
    """The one that gives each row's unit, if there is one."""
    quality: list[Column]
    values: list[Column]

    def value_column(self, column: Column, qualified: bool = True) -> ValueColumn:
        checks = [check for check, values in self._checks if qualified and column in values]
        return ValueColumn(column, self._timed[column], tuple(checks))

    @cached_property
    def place(self) -> Place:
        table, pattern = self.context.table, self.context.settings.filter_pattern
        path = table.sheet.path if pattern else without_month(table.sheet.path, self._span)
        return describe_place(path, table.sheet.name, table.label, table.title, pattern)

    def _span(self) -> tuple[datetime, datetime]:
        """Of the first batch."""
        cells = self.context.table.first_batch()
        clock = self.times[0].read(cells, self.context.learned.order).clock
        known = clock[clock != NONE].view("datetime64[us]")
        return (known.min().item(), known.max().item()) if len(known) else (_NEVER, _NEVER)

    @cached_property
    def _timed(self) -> dict[Column, TimeColumns]:
        """A value goes with the time to its left; with the first, if there are several in a row."""
        starts = {time.columns[0].at: time for time in self.times}
        values = {column.at: column for column in self.values}
        timed, time, after_value = {}, self.times[0], False
        for at in sorted({*starts, *values}):
            if at in values:
                timed[values[at]] = time
            elif after_value:
                time = starts[at]
            after_value = at in values
        return timed

    @cached_property
    def _checks(self) -> list[tuple[flags.Quality, list[Column]]]:
        vouching = {quality: self._vouched_for(quality) for quality in self.quality}
        columns = [quality for quality, values in vouching.items() if values]
        good, vendor = self.context.settings.good_quality, self.times[0].columns[0].title
        checks = flags.read_qualities(columns, good, self.context.learned, vendor)
        return [(check, vouching[check.column]) for check in checks]

    def _vouched_for(self, quality: Column) -> list[Column]:
        values = self.values
        for name, quantity in QUANTITIES.items():
            if name != "on" and phrases(quality.title, quantity.words):
                values = [value for value in values if value.name.quantity == name]
                break
        if self.keys or (len(self.quality) == 1 and not quality.name.filter):
            return values
        if quality.name.filter:
            values = [v for v in values if pairing(v.name.filter) == pairing(quality.name.filter)]
        spelled = [value for value in values if identity(value.title) in identity(quality.title)]
        return spelled or [value for value in values if value.at < quality.at][-1:] or values[:1]


def find_body(context: Context) -> Body:
    settings = context.settings
    columns = describe_columns(context.table)
    refuse_keys(context, columns)
    times = find_times(context.table, columns, settings)
    if not times:
        raise no_time(context, columns)
    if context.learned.order is None and starts_with_year(times[0].columns[0]):
        context.learned.order = "ymd"
    timed = {column for time in times for column in time.columns}
    rest = [c for c in columns if c not in timed and c.kind not in ("stamp", "date", "clock")]
    if any(column.name.text for column in rest):  # Then one with no name is an index or a note.
        rest = [c for c in rest if c.name.text or choices_for(Tag(c.title, "", ""), settings)]
    units = [column for column in rest if _holds_units(column)][:1]
    keys = find_keys([c for c in rest if c not in units], times[0].columns, settings)
    rest = [column for column in rest if column not in units + keys]
    tagged = not all(map(names_filter, keys)) and all(c.name.quantity != "headloss" for c in rest)
    if tagged and not any(c.kind == "number" and not c.name.quantity for c in rest):
        # Home Assistant calls its one column of values "state".
        rest = [_as_values(c) if squash(c.title) == "state" else c for c in rest]
    quality = [column for column in rest if _is_quality(column, tagged, settings)]
    values = [column for column in rest if column not in quality and _is_value(column, settings)]
    return Body(context, times, keys, units, quality, values)


def _as_values(column: Column) -> Column:
    return replace(column, name=column.name._replace(quantity=""))


def _holds_units(column: Column) -> bool:
    known = [bool(find_unit(cell)) for cell in column.sample if column.kind == "text"]
    called = bool(phrases(column.title, words.UNIT))
    return any(known) and (called or (all(known) and not names_filter(column)))


def _is_quality(column: Column, tagged: bool, settings: ReadSettings) -> bool:
    """Beside a tag, "Status" is the value's quality. Beside a filter, it may be on or off."""
    quantity = stated_quantity(column.name, settings)
    if quantity == "on" and not settings.status_column:
        in_words = column.kind == "text" and flags.holds_on_off(column)
        return flags.holds_quality(column) or (tagged and not in_words)
    return quantity == "quality"


def _is_value(column: Column, settings: ReadSettings) -> bool:
    quantity = stated_quantity(column.name, settings)
    if quantity == "on":
        understood = bool(settings.on_value) or column.kind == "empty" or flags.holds_on_off(column)
        if choices_for(Tag(column.title, "", ""), settings) and not understood:
            raise HeadlossError(
                f"cannot tell which entries of {column.title!r} mean filtering. Name them with "
                "--on-value."
            )
        return understood
    if not quantity and (made_of(column.title, _NOT_VALUES) or column.title == "#"):
        return False
    # A dead sensor's column may be empty, or hold nothing but "Bad".
    expected = looks_like_filter(column.name.filter) or made_of(column.title, words.NOISE)
    return column.kind == "number" or quantity in QUANTITIES or expected
