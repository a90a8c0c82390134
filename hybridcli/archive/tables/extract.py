"""A sheet -> the readings of each tag that may be of use, batch by batch."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hybridcli.archive.containers.table import Batch
from hybridcli.archive.inventory.choices import unmatched
from hybridcli.archive.inventory.tags import Tag
from hybridcli.archive.quantities import QUANTITIES, Channel
from hybridcli.archive.tables.body import find_body
from hybridcli.archive.tables.columns import Column
from hybridcli.archive.tables.context import Context
from hybridcli.archive.tables.flags import doubtful_zero, read_on_off
from hybridcli.archive.tables.layout import Key, ValueColumn, check_series, groups
from hybridcli.archive.tables.losses import Losses
from hybridcli.archive.tables.order import past_midnight, superseded
from hybridcli.archive.tables.relevance import no_headloss
from hybridcli.archive.tables.shapes import SHAPES
from hybridcli.archive.tables.stamps import TimeColumns
from hybridcli.archive.tables.tracks import Track, Tracker
from hybridcli.archive.values.numbers import is_sentinel
from hybridcli.archive.values.ticks import DAY, NONE, Stamps
from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.errors import HeadlossError

Keyed = list[tuple[Key, Ints | slice]]


class Readings(NamedTuple):
    """Of one channel, in the order of their file. NaN withdraws a reading that is marked bad."""

    channel: Channel
    clock: Ints
    offset: Ints | None
    values: Floats


class Extraction:
    """One table's readings. The tallies are complete once :meth:`pieces` has run out."""

    def __init__(self, context: Context) -> None:
        self.context, self.table, self.settings = context, context.table, context.settings
        with located(self.table.label):
            self.body = find_body(context)
            shape = next(filter(None, (shape(self.body) for shape in SHAPES)))
        self._tracker = Tracker(context, shape.tags)
        uses = [self._tracker.use_of(tag) for tag in shape.tags]
        if shape.name == "long" and self.settings.filters:  # They may name one filter's column.
            uses = [("headloss", bool(stored)) for _, stored in uses]
        if not any(quantity for quantity, _ in uses):
            rows = len(self.body.times[0].columns[0].cells)
            raise no_headloss(context, [tag.title for tag in shape.tags], rows)
        self._numeric = [value.column for value in shape.columns]
        if shape.name != "long, by tag":
            used = list(zip(shape.columns, uses, strict=True))
            shape = shape._replace(columns=[value for value, (read_as, _) in used if read_as])
            self._numeric = [value.column for value, (_, stored) in used if stored]
        self.shape, self.numbers = shape, context.number_reader()
        self.losses = Losses(self.table, shape)
        self.counts: Counter[Channel] = Counter()
        """Good readings. A channel that has none is counted too, as 0."""
        self.first, self.last = np.iinfo(np.int64).max, NONE
        self._routes: dict[tuple[Key, Column], tuple[Channel, Track] | None] = {}
        self._last_date: dict[tuple[Key, TimeColumns], Ints] = {}

    @property
    def lone(self) -> bool:
        """Whether it is one series whose filter is named for the file."""
        series = {c.filter for c in self.counts if c.quantity in ("", "headloss")}
        return series == {self.body.place.filter}

    def pieces(self) -> Iterator[Readings]:
        shape = self.shape
        with located(self.table.label):
            for batch in self.table.batches():
                self.numbers.settle(column.figures(batch) for column in self._numeric)
                self.losses.check_columns(batch, self.numbers)
                keyed = list(groups(batch, shape.keys, self.table.label))
                stamps = self._stamps(batch, keyed)
                for value in shape.columns:
                    yield from self._column(batch, value, stamps[value.time], keyed)
                check_series(len({key for key, _ in self._routes}), self.table.label)
            self.losses.check(any_time=self.last != NONE)
        self._tracker.finish()

    def remarks(self) -> list[str]:
        """The choices that the user should know were made for them."""
        checks = [check for value in self.shape.columns for check in value.quality]
        doubt = "" if self.settings.good_quality else doubtful_zero(checks)
        return list(filter(None, [*self.table.sheet.remarks, doubt]))

    def unmatched(self) -> dict[str, str]:
        tags = [*self.shape.tags, *(Tag.of(channel) for channel in self.counts)]
        names = [tag.text for tag in tags] + [column.title for column in self.body.values]
        others = [name for tag in tags for name in (tag.title, *tag.aliases)]
        return unmatched(self.settings, self.table.label, list(dict.fromkeys(names + others)))

    def _stamps(self, batch: Batch, keyed: Keyed) -> dict[TimeColumns, Stamps]:
        times = dict.fromkeys(value.time for value in self.shape.columns)
        stamps = {time: time.read(batch, self.context.learned.order) for time in times}
        untimed = np.ones(len(batch[0]), bool)
        for time, (clock, _) in stamps.items():
            for key, rows in keyed if time.is_split else ():
                earlier = self._last_date.get((key, time), clock[:0])
                both = np.concatenate([earlier, clock[rows]])
                self._last_date[key, time] = both[both // DAY == both[-1] // DAY]
                clock[rows] = past_midnight(both)[len(earlier) :]
            untimed &= clock == NONE
            self.first = int(clock.min(initial=self.first, where=clock != NONE))
            self.last = int(clock.max(initial=self.last))
        self.losses.rows += len(untimed)
        if untimed.any():
            self.losses.add_untimed(batch, np.flatnonzero(untimed))
        return stamps

    def _route(self, key: Key, column: Column) -> tuple[Channel, Track] | None:
        if (key, column) not in self._routes:
            self._routes[key, column] = None
            if found := self.shape.tag(key, column):
                tag, unit = found
                if track := self._tracker.track(tag):
                    placed = self.body.place.unit
                    unit = unit or placed * (placed in QUANTITIES[track.read_as].units)
                    self._routes[key, column] = tag.channel(unit), track
        return self._routes[key, column]

    def _column(
        self, batch: Batch, value: ValueColumn, stamps: Stamps, keyed: Keyed
    ) -> Iterator[Readings]:
        cells, (clock, offset) = batch[value.column.at], stamps
        timed, bad = clock != NONE, np.zeros(len(clock), bool)
        for quality in value.quality:
            bad |= quality.is_bad(batch[quality.column.at])
        numbers = cache(lambda: value.column.numbers(batch, self.numbers))
        states = cache(lambda: read_on_off(cells, self.settings.on_value))
        written = cache(lambda: _is_written(cells))
        for key, rows in keyed:
            if self.shape.keys and not any(key) and value is self.shape.columns[0]:
                self.losses.dropped["unnamed"] += int(timed[rows].sum()) * bool(self.body.keys)
            if not timed[rows].any() or not (route := self._route(key, value.column)):
                continue
            (channel, track), times = route, clock[rows]
            if not track.stored:
                track.behaviour.extend(times[timed[rows] & written()[rows]])
                continue
            values = (states() if track.read_as == "on" else numbers())[rows]
            wanted = timed[rows] & ~superseded(times, values) if not key else timed[rows]
            if (
                2 * np.count_nonzero(np.isnan(values)) > len(values)
                and 0 < written()[rows].mean() <= 0.5
            ):
                wanted = wanted & written()[rows]  # In a sparse column a blank means "no change".
            values, good = self._sift(track, values, wanted, bad[rows])
            self.counts[channel] += int(good.sum())
            if good.all():
                kept: Mask | slice = slice(None)
                track.add(times, values)
            else:
                kept = wanted & _worth_keeping(track, good, written()[rows])
                track.add(times[good], values[good])
            yield Readings(
                channel, times[kept], None if offset is None else offset[rows][kept], values[kept]
            )

    def _sift(self, track: Track, values: Floats, wanted: Mask, bad: Mask) -> tuple[Floats, Mask]:
        """The values with NaN for the bad ones, and which are good."""
        if track.read_as == "on" and np.isinf(values).any():
            values = np.full(len(values), np.nan)  # Step numbers: 1 need not mean on.
        missing = np.isnan(values)
        codes = () if QUANTITIES[track.read_as].held else self.settings.missing_value
        coded = is_sentinel(values, codes)
        good = wanted & ~(missing | coded | bad)
        if good.all():
            return values, good
        if track.tallied:
            reasons = {"missing": missing, "quality": bad & ~missing, "sentinel": coded & ~bad}
            self.losses.dropped.update(
                {why: int((wanted & rows).sum()) for why, rows in reasons.items()}
            )
        return np.where(good, values, np.nan), good


def _worth_keeping(track: Track, good: Mask, written: Mask) -> Mask:
    """A bad cell withdraws an earlier file's reading, as does a blank among good ones."""
    if QUANTITIES[track.read_as].held and written.any():
        return np.ones(len(good), bool)
    between = np.logical_or.accumulate(good) & np.logical_or.accumulate(good[::-1])[::-1]
    return written | between


def _is_written(cells: pa.Array) -> Mask:
    if pa.types.is_string(cells.type):
        return np.asarray(pc.not_equal(cells, "").fill_null(False))
    return ~np.asarray(cells.is_null(nan_is_null=True))


@contextmanager
def located(label: str) -> Iterator[None]:
    """Puts the file's name before the messages of code that does not know it."""
    try:
        yield
    except HeadlossError as error:
        if not str(error).startswith(label):
            error.args = (f"{label}: {error}",)
        raise
