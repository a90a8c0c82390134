"""A sheet -> pieces of each channel's readings, batch by batch."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from hybridcli.archive.body import Body, find_body
from hybridcli.archive.flags import read_on_off
from hybridcli.archive.layout import Layout, Series, check_series, groups
from hybridcli.archive.names import listed, read_name
from hybridcli.archive.numbers import Floats, is_sentinel
from hybridcli.archive.relevance import no_headloss
from hybridcli.archive.roles import Channel, Context
from hybridcli.archive.shapes import SHAPES
from hybridcli.archive.table import Batch
from hybridcli.archive.ticks import NONE, Ints, Stamps
from hybridcli.errors import HeadlossError


class Piece(NamedTuple):
    """Readings of one channel, in the order of their file."""

    channel: Channel
    clock: Ints
    offset: Ints | None
    values: Floats


class Extraction:
    """One table's readings. The tallies are complete once :meth:`pieces` has run out."""

    def __init__(self, context: Context) -> None:
        self.context, self.table, self.settings = context, context.table, context.settings
        with located(self.table.label):
            self.body: Body = find_body(context)
            self.layout: Layout = next(filter(None, (shape(self.body) for shape in SHAPES)))
        if not any(self.layout.roles.values()):
            raise no_headloss(
                context, list(self.layout.roles), len(self.body.times[0].columns[0].cells)
            )
        self.numbers = context.number_reader()
        self.dropped: Counter[str] = Counter()
        self.counts: Counter[Channel] = Counter()
        """Readings kept. A channel that has none is counted too, as 0."""
        self.first, self.last = np.iinfo(np.int64).max, NONE
        self._rows = 0
        self._bad_time = ""

    def pieces(self) -> Iterator[Piece]:
        with located(self.table.label):
            for batch in self.table.batches():
                yield from self._batch(batch)
                check_series(len(self.counts) // 3, self.table.label)
            self.dropped += self.table.dropped
            self._check_losses()

    def remarks(self) -> list[str]:
        """The choices that the user should know were made for them."""
        roles, settings = self.layout.roles, self.settings
        chosen = self.layout.used_for("headloss")
        unknown = [
            name for name, found in roles.items() if not found and not read_name(name).quantity
        ]
        if (
            unknown
            and chosen
            and not settings.headloss_column
            and not any(read_name(name).quantity for name in chosen)
        ):
            return [
                *self.table.sheet.remarks,
                f"Took {listed(chosen)} for headloss, and not {listed(unknown)}; --headloss-column overrules this.",
            ]
        return self.table.sheet.remarks

    def _batch(self, batch: Batch) -> Iterator[Piece]:
        layout = self.layout
        self._rows += len(batch[0])
        self.numbers.settle(batch[series.column.at] for series in layout.series)
        times = dict.fromkeys(series.time for series in layout.series)
        stamps = {time: time.read(batch, self.context.learned.order) for time in times}
        self._note_times(batch, list(stamps.values()))
        keyed = list(groups(batch, layout.keys, self.table.label))
        for series in layout.series:
            clock, offset = stamps[series.time]
            timed = clock != NONE
            bad = np.zeros(len(clock), bool)
            for quality in series.quality:
                bad |= quality.is_bad(batch[quality.column.at])
            read: dict[bool, Floats] = {}
            for key, rows in keyed:
                channels = layout.route(key, series)
                if not channels and layout.keys and not key[0] and series is layout.series[0]:
                    self.dropped["unnamed"] += int(timed[rows].sum())
                for channel in channels if timed[rows].any() else ():
                    on = channel.quantity == "on"
                    if on not in read:
                        read[on] = self._values(batch, series, on)
                    values, kept = self._sift(channel, read[on][rows], timed[rows], bad[rows])
                    lead = None if offset is None else offset[rows][kept]
                    yield Piece(channel, clock[rows][kept], lead, values[kept])

    def _values(self, batch: Batch, series: Series, on: bool) -> Floats:
        cells = batch[series.column.at]
        return read_on_off(cells, self.settings.on_value) if on else self.numbers.read(cells)

    def _sift(
        self, channel: Channel, values: Floats, timed: np.ndarray, bad: np.ndarray
    ) -> tuple[Floats, np.ndarray]:
        """The values with NaN for the bad ones, and which rows to keep."""
        if channel.quantity == "on" and np.isinf(values).any():
            values = np.full(len(values), np.nan)  # Step numbers: 1 need not mean on.
        missing = np.isnan(values)
        coded = is_sentinel(values, self.settings.missing_value * (channel.quantity == "headloss"))
        good = timed & ~(missing | coded | bad)
        self.counts[channel] += int(good.sum())
        if channel.quantity != "headloss":
            # A bad flow must not be bridged; but in a sparse column a blank means "no change".
            return np.where(good, values, np.nan), timed if missing.mean() < 0.5 else good
        if not good.all():
            self.dropped["missing"] += int((timed & missing).sum())
            self.dropped["quality"] += int((timed & bad & ~missing).sum())
            self.dropped["sentinel"] += int((timed & coded & ~bad).sum())
        return values, good

    def _note_times(self, batch: Batch, stamps: list[Stamps]) -> None:
        for clock, _ in stamps:
            if len(known := clock[clock != NONE]):
                self.first, self.last = (
                    min(self.first, int(known.min())),
                    max(self.last, int(known.max())),
                )
        untimed = np.flatnonzero(np.all([clock == NONE for clock, _ in stamps], axis=0))
        if not len(untimed):
            return
        time = self.layout.series[0].time.columns[0]
        cells = [
            column.take(untimed).cast(pa.string()).fill_null("").to_pylist() for column in batch
        ]
        header = None
        for row in zip(*cells, strict=True):
            stamp = row[time.at].strip()
            if stamp and stamp == time.name.text:
                header = header or [name.strip() for name in self.table.names]
                if any(
                    cell.strip() not in name for cell, name in zip(row[1:], header[1:], strict=True)
                ):
                    raise HeadlossError(
                        "a second header, with other columns, stands among the rows. Split the file there."
                    )
            elif "".join(row).strip():
                self.dropped["untimed"] += 1
                if re.search(r"\d", stamp) or not stamp:
                    self.dropped["misdated"] += 1
                    self._bad_time = self._bad_time or stamp

    def _check_losses(self) -> None:
        """A few bad rows are ordinary. Many mean that the file has been misunderstood."""
        misdated, ragged = self.dropped.pop("misdated", 0), self.dropped["ragged"]
        tolerated = max(10, 0.05 * self._rows)
        if misdated > tolerated or self.last == NONE:
            raise HeadlossError(
                f"{misdated or self._rows:,} rows have a time that cannot be read, such as {self._bad_time!r}. "
                "Check --time-column, or export the times as 2025-05-06 14:05:00."
            )
        if ragged > tolerated:
            raise HeadlossError(
                f"{ragged:,} rows have more cells than the header. Check --delimiter; numbers "
                "with a decimal comma need quotes or another delimiter."
            )
        if self.dropped["unnamed"] > tolerated:
            raise HeadlossError(
                f"{self.dropped['unnamed']:,} rows have nothing in {self.layout.keys[0].title!r}. "
                "Fill it in on every row, or check --filter-column."
            )
        self.dropped = +self.dropped


@contextmanager
def located(label: str) -> Iterator[None]:
    """Puts the file's name before the messages of code that does not know it."""
    try:
        yield
    except HeadlossError as error:
        if not str(error).startswith(label):
            error.args = (f"{label}: {error}",)
        raise
