"""Sorts a table's columns into times, keys, qualities and values."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from hybridcli.archive import flags
from hybridcli.archive import vocabulary as words
from hybridcli.archive.columns import Column, describe_columns
from hybridcli.archive.layout import Key, Series, groups
from hybridcli.archive.names import (
    filter_in,
    identity,
    listed,
    looks_like_filter,
    made_of,
    pairing,
    phrases,
    read_name,
    squash,
)
from hybridcli.archive.numbers import Floats, NumberReader, is_number, is_sentinel
from hybridcli.archive.places import stem
from hybridcli.archive.roles import (
    Context,
    stated_quantity,
)
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.stamps import TimeColumns, find_times
from hybridcli.archive.table import NotReadings
from hybridcli.archive.units import find_unit
from hybridcli.errors import HeadlossError

_SAMPLE_VALUES = 4_000_000


@dataclass(frozen=True)
class Body:
    """A table's columns, sorted by what they are for."""

    context: Context
    times: list[TimeColumns]
    keys: list[Column]
    """Those that say whose a row is."""
    unit: Column | None
    quality: list[Column]
    values: list[Column]

    def series(self, column: Column, qualified: bool = True) -> Series:
        """A value goes with the first of the times just to its left."""
        time, previous = self.times[0], -1
        for other in self.times:
            at = other.columns[0].at
            if at < column.at and any(previous < value.at < at for value in self.values):
                time = other
            previous = at
        settings, learned = self.context.settings, self.context.learned
        own = [
            quality for quality in self.quality if qualified and self._qualifies(quality, column)
        ]
        return Series(
            column, time, tuple(flags.read_quality(q, settings.good_quality, learned) for q in own)
        )

    def _qualifies(self, quality: Column, value: Column) -> bool:
        if self.keys or (len(self.quality) == 1 and not quality.name.filter):
            measured = read_name(quality.title.lower().replace("quality", "").replace("status", ""))
            return measured.quantity in ("", "quality", value.name.quantity)
        before = [other for other in self.values if other.at < quality.at]
        if not quality.name.filter:
            return before[-1:] == [value]
        own = [v for v in self.values if pairing(v.name.filter) == pairing(quality.name.filter)]
        spelled = [v for v in own if identity(v.title) in identity(quality.title)]
        return value in (spelled or [v for v in own if v in before][-1:] or own)

    def samples(self, columns: list[Column], keys: list[Column]) -> dict[Key, list[Floats]]:
        """The first values of these columns under each key, in order of time."""
        table, learned = self.context.table, self.context.learned
        reader = NumberReader(self.context.settings.decimal, table.sheet.pins.get("delimiter", ""))
        found, sizes = defaultdict(list), defaultdict[Key, int](int)
        for batch in table.batches():
            reader.settle(batch[column.at] for column in columns)
            clock = self.times[0].read(batch, learned.order).clock
            values = np.array([clock, *(reader.read(batch[column.at]) for column in columns)])
            for key, rows in groups(batch, keys, table.label):
                if sizes[key] * len(values) * len(sizes) < _SAMPLE_VALUES:
                    found[key].append(values[:, rows])
                    sizes[key] += found[key][-1].shape[1]
        joined = {key: np.hstack(pieces) for key, pieces in found.items()}
        return {
            key: [
                np.where(is_sentinel(row, ()), np.nan, row) for row in both[1:, both[0].argsort()]
            ]
            for key, both in joined.items()
        }


def find_body(context: Context) -> Body:
    table, settings = context.table, context.settings
    columns = describe_columns(table)
    _refuse_keys(context, columns)
    times = find_times(table, columns, settings)
    if not times:
        raise _no_time(context, columns)
    timed = [column for time in times for column in time.columns]
    rest = [c for c in columns if c not in timed and c.kind not in ("stamp", "date", "clock")]
    if any(column.name.text for column in rest):  # Then one with no name is an index or a note.
        rest = [c for c in rest if c.name.text or any(map(c.is_called, settings.headloss_column))]
    unit = next((c for c in rest if c.kind == "text" and _holds_units(c)), None)
    keys = _keys([column for column in rest if column is not unit], settings)
    rest = [column for column in rest if column is not unit and column not in keys]
    tagged = any(not names_filter(key) for key in keys) and not any(
        c.name.quantity == "headloss" for c in rest
    )
    quality = [column for column in rest if _is_quality(column, tagged, settings)]
    values = [c for c in rest if c not in quality and _is_value(c, settings)]
    return Body(context, times, keys, unit, quality, values)


def names_filter(column: Column) -> bool:
    """Whether a column is called "filter", "Filter No." or the like."""
    return made_of(column.title, words.FILTER | words.ID) and bool(
        phrases(column.title, words.FILTER)
    )


def _refuse_keys(context: Context, columns: list[Column]) -> None:
    """A key, a table of true cycles or a list of events has times too, but no readings."""
    sheet, settings = context.table.sheet, context.settings
    header = {squash(column.title) for column in columns}
    has_headloss = any(stated_quantity(c.name, settings) == "headloss" for c in columns)
    has_values = any(
        c.kind == "number" and (made_of(c.title, words.NOISE) or looks_like_filter(c.title))
        for c in columns
    )
    called_key = bool(phrases(f"{stem(sheet.path)} {sheet.name}", words.KEY))
    has_periods = sum(column.kind == "stamp" for column in columns) == 2 and "end" in header
    short = len(columns[0].cells) < 5000
    if (called_key and has_periods) or (
        not has_headloss
        and not has_values
        and (called_key or (header & words.KEY and (short or has_periods)))
    ):
        raise NotReadings(
            sheet.label,
            "it looks like a key or notes, not readings",
            "If it holds readings, give --headloss-column.",
        )


def _no_time(context: Context, columns: list[Column]) -> HeadlossError:
    label, wanted = context.table.label, context.settings.time_column
    shown = listed([column.title for column in columns])
    why = (
        f"no column {f'is called {wanted!r}' if wanted else 'holds dates and times'} among {shown}"
    )
    remedy = "Check --time-column and --delimiter"
    is_data = (
        any(c.name.quantity == "headloss" and c.kind == "number" for c in columns)
        or (len(columns[0].cells) > 50 and any(c.kind == "number" for c in columns))
        or (
            len(columns[0].cells) > 2
            and any(c.kind == "number" for c in columns)
            and any(made_of(c.title, words.TIME) for c in columns)
        )
    )
    if is_data:
        return HeadlossError(f"{label}: {why}. {remedy}, or leave it out with --ignore.")
    return NotReadings(label, why, f"{remedy}.")


def _holds_units(column: Column) -> bool:
    known = sum(bool(find_unit(cell)) for cell in column.sample)
    called = squash(column.title) in words.UNIT
    return known > 0 and (called or (known == len(column.sample) and not names_filter(column)))


def _keys(columns: list[Column], settings: ReadSettings) -> list[Column]:
    """The filter's column, the tag's column, or both."""
    named = [column for column in columns if column.is_called(settings.filter_column)]
    if settings.filter_column and not named:
        raise HeadlossError(
            f"no column is called {settings.filter_column!r}. Check --filter-column."
        )
    texts = [
        c
        for c in columns
        if c.kind == "text" and stated_quantity(c.name, settings) in ("", "other")
    ]
    numbered = [
        c
        for c in columns
        if c.kind == "number"
        and all(re.fullmatch(r"\d+(\.0)?", cell) or not is_number(cell) for cell in c.sample)
    ]
    filters = named or [c for c in texts + numbered if names_filter(c) and len(columns) > 1][:1]
    texts = [
        column for column in texts if column not in filters and not looks_like_filter(column.title)
    ]
    tags = [
        c
        for c in texts
        if any(read_name(cell).quantity in ("headloss", "flow") for cell in c.sample)
        and not phrases(c.title, words.KEY)
    ]
    tags.sort(key=lambda column: not made_of(column.title, words.TAG))
    called = [c for c in texts if made_of(c.title, words.TAG | words.ID)]
    if filters:
        has_headloss = any(c.name.quantity == "headloss" for c in columns)
        return filters + (
            []
            if has_headloss
            else (
                tags or [c for c in called if any(read_name(cell).quantity for cell in c.sample)]
            )[:1]
        )
    if (
        sum(
            c.kind == "number" and (c.name.quantity == "headloss" or looks_like_filter(c.title))
            for c in columns
        )
        > 1
    ):
        return []
    spelled = [
        c
        for c in texts
        if sum(bool(filter_in(cell)) for cell in c.sample) > 0.8 * len(c.sample)
        and not phrases(c.title, words.KEY)
    ]
    if (
        spelled
        and tags
        and spelled[0] is not tags[0]
        and not any(filter_in(cell) for cell in tags[0].sample)
        and not any(read_name(cell).quantity for cell in spelled[0].sample)
    ):
        return [spelled[0], tags[0]]
    return (
        [c for c in tags if c in called]
        or called
        or tags
        or spelled
        or [
            c
            for c in numbered
            if made_of(c.title, words.TAG | words.ID) and phrases(c.title, words.TAG)
        ]
    )[:1]


def _is_quality(column: Column, tagged: bool, settings: ReadSettings) -> bool:
    quantity = stated_quantity(column.name, settings)
    if quantity == "on" and not settings.status_column:
        return (
            flags.holds_quality(column)
            or (tagged and not flags.holds_on_off(column))
            or (tagged and column.kind == "number")
        )
    return quantity == "quality"


def _is_value(column: Column, settings: ReadSettings) -> bool:
    quantity = stated_quantity(column.name, settings)
    if quantity == "on":
        if flags.holds_on_off(column) or settings.on_value or column.kind == "empty":
            return True
        if settings.status_column:
            raise HeadlossError(
                f"cannot tell which entries of {column.title!r} mean filtering. Name them with --on-value."
            )
        return False
    if not quantity and (
        made_of(column.title, words.TIME | words.TIME_PARTS["millisecond"])
        or made_of(column.title, words.ID)
    ):
        return False
    # A dead sensor's column may be empty, or hold nothing but "Bad".
    return (
        column.kind == "number"
        or quantity in ("headloss", "flow")
        or looks_like_filter(column.name.filter)
        or made_of(column.title, words.NOISE)
    )
