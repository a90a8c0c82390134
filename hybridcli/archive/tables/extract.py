"""A sheet -> pieces of each channel's readings, batch by batch."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np

from hybridcli.archive.containers.table import Batch
from hybridcli.archive.language.names import listed, read_name
from hybridcli.archive.language.places import place_unit
from hybridcli.archive.tables.body import find_body
from hybridcli.archive.tables.flags import doubtful_zero, read_on_off
from hybridcli.archive.tables.layout import Key, Series, check_series, groups
from hybridcli.archive.tables.losses import Losses
from hybridcli.archive.tables.named import unmatched
from hybridcli.archive.tables.relevance import no_headloss
from hybridcli.archive.tables.roles import Channel, Context
from hybridcli.archive.tables.shapes import SHAPES
from hybridcli.archive.tables.stamps import TimeColumns
from hybridcli.archive.values.numbers import is_sentinel
from hybridcli.archive.values.ticks import NONE, Stamps
from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.errors import HeadlossError


class Readings(NamedTuple):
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
            self.body = find_body(context)
            self.layout = next(filter(None, (shape(self.body) for shape in SHAPES)))
        if not any(self.layout.roles.values()):
            rows = len(self.body.times[0].columns[0].cells)
            raise no_headloss(context, list(self.layout.roles), rows)
        self.numbers = context.number_reader()
        self._unit = place_unit(self.table.sheet.path, self.table.sheet.name, self.table.title)
        self.losses = Losses(self.table, self.layout)
        self.counts: Counter[Channel] = Counter()
        """Readings kept. A channel that has none is counted too, as 0."""
        self.first, self.last = np.iinfo(np.int64).max, NONE

    def pieces(self) -> Iterator[Readings]:
        layout = self.layout
        with located(self.table.label):
            for batch in self.table.batches():
                self.numbers.settle(series.column.figures(batch) for series in layout.series)
                stamps = self._stamps(batch)
                keyed = list(groups(batch, layout.keys, self.table.label))
                for series in layout.series:
                    yield from self._series(batch, series, stamps[series.time], keyed)
                check_series(len({channel.filter for channel in self.counts}), self.table.label)
            self.losses.check(any_time=self.last != NONE)

    def remarks(self) -> list[str]:
        """The choices that the user should know were made for them."""
        remarks = list(self.table.sheet.remarks)
        chosen = self.layout.used_for("headloss")
        passed = [n for n in self.layout.unused() if read_name(n).quantity in ("", "headloss")]
        if chosen and passed and not self.settings.headloss_column:
            choice = f"Took {listed(chosen)} for headloss, and not {listed(passed)}"
            remarks.append(f"{choice}; --headloss-column overrules this.")
        if not self.settings.good_quality:
            remarks.append(doubtful_zero([q for s in self.layout.series for q in s.quality]))
        return list(filter(None, remarks))

    def unmatched(self) -> dict[str, str]:
        columns = [column.title for column in self.body.values]
        names = list(dict.fromkeys([*self.layout.roles, *columns]))
        return unmatched(self.settings, self.table.label, names)

    def overruled(self) -> str:
        """A warning if ``--headloss-column`` passes over columns that are called headloss."""
        names = [name for name in self.layout.unused() if read_name(name).quantity == "headloss"]
        if not (names and self.settings.headloss_column):
            return ""
        return f"{self.table.label}: --headloss-column does not name {listed(names)}."

    def _stamps(self, batch: Batch) -> dict[TimeColumns, Stamps]:
        times = dict.fromkeys(series.time for series in self.layout.series)
        stamps = {time: time.read(batch, self.context.learned.order) for time in times}
        untimed = np.ones(len(batch[0]), bool)
        for clock, _ in stamps.values():
            untimed &= clock == NONE
            self.first = int(clock.min(initial=self.first, where=clock != NONE))
            self.last = int(clock.max(initial=self.last))
        self.losses.rows += len(untimed)
        if untimed.any():
            self.losses.add_untimed(batch, np.flatnonzero(untimed))
        return stamps

    def _series(
        self, batch: Batch, series: Series, stamps: Stamps, keyed: list[tuple[Key, Ints | slice]]
    ) -> Iterator[Readings]:
        cells, (clock, offset) = batch[series.column.at], stamps
        timed, bad = clock != NONE, np.zeros(len(clock), bool)
        for quality in series.quality:
            bad |= quality.is_bad(batch[quality.column.at])
        numbers = cache(lambda: series.column.numbers(batch, self.numbers))
        states = cache(lambda: read_on_off(cells, self.settings.on_value))
        for key, rows in keyed:
            channels = self.layout.route(key, series)
            if not channels and not any(key) and series is self.layout.series[0]:
                self.losses.dropped["unnamed"] += int(timed[rows].sum())
            for channel in map(self._with_unit, channels if timed[rows].any() else ()):
                values = (states() if channel.quantity == "on" else numbers())[rows]
                values, kept = self._sift(channel, values, timed[rows], bad[rows])
                lead = None if offset is None else offset[rows][kept]
                yield Readings(channel, clock[rows][kept], lead, values[kept])

    def _with_unit(self, channel: Channel) -> Channel:
        lacking = self._unit and channel.quantity == "headloss" and not channel.unit
        return channel._replace(unit=self._unit) if lacking else channel

    def _sift(
        self, channel: Channel, values: Floats, timed: Mask, bad: Mask
    ) -> tuple[Floats, Mask]:
        """The values with NaN for the bad ones, and which rows to keep."""
        is_headloss = channel.quantity == "headloss"
        if channel.quantity == "on" and np.isinf(values).any():
            values = np.full(len(values), np.nan)  # Step numbers: 1 need not mean on.
        missing = np.isnan(values)
        coded = is_sentinel(values, self.settings.missing_value if is_headloss else ())
        good = timed & ~(missing | coded | bad)
        self.counts[channel] += int(good.sum())
        if not is_headloss:
            # A bad flow must not be bridged; but in a sparse column a blank means "no change".
            return np.where(good, values, np.nan), timed if missing.mean() < 0.5 else good
        if not good.all():
            reasons = {"missing": missing, "quality": bad & ~missing, "sentinel": coded & ~bad}
            self.losses.dropped.update(
                {why: int((timed & rows).sum()) for why, rows in reasons.items()}
            )
        return values, good


@contextmanager
def located(label: str) -> Iterator[None]:
    """Puts the file's name before the messages of code that does not know it."""
    try:
        yield
    except HeadlossError as error:
        if not str(error).startswith(label):
            error.args = (f"{label}: {error}",)
        raise
