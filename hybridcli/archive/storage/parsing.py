"""Parses the files that are new into a pack, settling on the way what they leave open."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa

from hybridcli.archive.containers.kinds import open_sheets, reading
from hybridcli.archive.containers.table import NotReadings
from hybridcli.archive.merging.rows import join
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage.growth import Ending, read_growth
from hybridcli.archive.storage.history import enter
from hybridcli.archive.storage.ledger import FileRecord, Ledger, Part, digest, digests, short_hash
from hybridcli.archive.storage.packs import PackWriter, as_rows
from hybridcli.archive.tables.body import find_body
from hybridcli.archive.tables.context import Context
from hybridcli.archive.tables.extract import Extraction, Readings, located
from hybridcli.archive.tables.header import find_table
from hybridcli.archive.values import dates
from hybridcli.archive.values.dates import AmbiguousDates
from hybridcli.archive.values.ticks import DAY
from hybridcli.archive.values.times import date_texts
from hybridcli.version import code_digest


def unread(ledger: Ledger, paths: Sequence[Path]) -> list[Path]:
    """The files that are new, have changed, or were read by other code or with other settings."""
    latest, last = ledger.latest(), {record.path: record for record in ledger.records}
    found = []
    for path in paths:
        record = latest.get(str(path))
        with reading(str(path)):
            status = path.stat()
            if forgotten := ledger.forgotten_files.get(str(path)):
                if forgotten == [status.st_size, digest(path, status.st_size)]:
                    continue
                del ledger.forgotten_files[str(path)]
            if (
                record is None
                or (record.reader, record.size) != (code_digest("archive"), status.st_size)
                or (
                    record.mtime != status.st_mtime_ns
                    and digest(path, record.size) != record.digest
                )
            ):
                found.append(path)
                continue
        record.mtime = status.st_mtime_ns  # It may have been copied or touched.
        if record.digest != last[record.path].digest:  # An earlier version is back.
            ledger.records = [*(other for other in ledger.records if other is not record), record]
    return found


@dataclass
class Parser:
    settings: ReadSettings
    ledger: Ledger
    writer: PackWriter
    labels: Mapping[Path, str]
    """The files to parse, and what messages call them."""
    progress: Callable[[Path], None] | None = None
    observe: Callable[[Extraction], None] | None = None
    _prefixes: dict[Path, dict[int, str]] = field(default_factory=dict)

    def parse_all(self) -> None:
        good_codes: dict[Path, dict[str, str]] = {}
        for path in self.labels:
            if self.progress:
                self.progress(path)
            self._enter(path, self._parse(path))
            good_codes[path] = dict(self.ledger.learned.quality)
        # A day of nothing but quality 0 passes for good until another file shows OPC's codes.
        for path, codes in good_codes.items():
            if not codes.items() <= self.ledger.learned.quality.items():
                self._enter(path, self._parse(path))

    def _parse(self, path: Path) -> FileRecord:
        try:
            return self._read(path)
        except AmbiguousDates:
            self.ledger.learned.order = self._date_order()
            if self.ledger.learned.order is None:
                raise
            return self._read(path)

    def _enter(self, path: Path, record: FileRecord) -> None:
        enter(self.ledger, record, self._prefixes[path])

    def _read(self, path: Path) -> FileRecord:
        label, name, ledger = self.labels[path], str(path), self.ledger
        earlier = [old for old in ledger.records if old.path == name]
        with reading(label):
            status = path.stat()  # First: whatever is appended meanwhile then shows next time.
            size = status.st_size
            self._prefixes[path] = digests(path, {size, *(min(o.size, size) for o in earlier)})
        content, reader = self._prefixes[path][size], code_digest("archive")
        record = FileRecord(name, size, status.st_mtime_ns, content, ledger.settings, reader)
        old = next((old for old in reversed(earlier) if old.settings == ledger.settings), None)
        grown = old and (old.reader, old.digest) == (reader, self._prefixes[path].get(old.size))
        if old and grown and self._take_up(path, old, record):
            return record
        for context in self._tables(path, record):
            try:
                with reading(context.table.label):
                    extraction = Extraction(context)
            except NotReadings as error:
                record.skipped[str(error)] = error.warning
            else:
                self._store(extraction, record)
        if not record.parts and not record.skipped:
            record.skipped[f"{label}: there is no table in it."] = False
        return record

    def _tables(self, path: Path, record: FileRecord | None = None) -> Iterator[Context]:
        with reading(self.labels[path]):
            for sheet in open_sheets(path, self.labels[path], self.settings):
                try:
                    yield Context(find_table(sheet), self.settings, self.ledger.learned)
                except NotReadings as error:
                    if record:
                        record.skipped[str(error)] = error.warning

    def _store(self, extraction: Extraction, record: FileRecord) -> None:
        part, ending = self.ledger.new_part(), Ending()
        for piece in _guarded(extraction):
            rows = as_rows(piece, part)
            self.writer.add(piece.channel, rows)
            ending.add(piece.channel, rows)
        self._describe(extraction, part, record)
        record.ending = ending.digest()

    def _take_up(self, path: Path, old: FileRecord, record: FileRecord) -> bool:
        """Store what was appended since ``old``, if that can be told without reading it all."""
        growth = old.parts and read_growth(
            path, self.labels[path], old, record.size, self.settings, self.ledger.learned
        )
        if not growth:
            return False
        part, first = self.ledger.new_part(), old.parts[0]
        for channel, rows in growth.rows.items():
            self.writer.add(channel, rows._replace(part=np.full(len(rows.part), part)))
        record.parts, record.unmatched = list(old.parts), old.unmatched
        record.silent, record.remarks = list(old.silent), list(old.remarks)
        self._describe(growth.extraction, part, record)
        clock = join(list(growth.rows.values())).clock
        record.parts[-1].first = int(clock.min(initial=record.parts[-1].last))
        record.parts[-1].continues = first.id if first.continues is None else first.continues
        record.dropped = dict(
            Counter(old.dropped) + Counter(record.dropped) - growth.dropped_before
        )
        record.ending = growth.ending
        return True

    def _describe(self, extraction: Extraction, part: int, record: FileRecord) -> None:
        """Add a table that has been read to its file's record."""
        made_by = record.digest, record.settings, record.reader, self.ledger.learned.order
        tag = short_hash([made_by, len(record.parts), sorted(extraction.counts.items())])
        record.unmatched = {
            pattern: message
            for pattern, message in extraction.unmatched().items()
            if pattern in record.unmatched or not record.parts
        }
        span = int(extraction.first), int(extraction.last)
        record.parts.append(Part(part, tag, *span, lone=extraction.lone))
        record.dropped = dict(Counter(record.dropped) + extraction.losses.dropped)
        silent = [list(channel) for channel, count in extraction.counts.items() if not count]
        record.silent += [channel for channel in silent if channel not in record.silent]
        record.remarks += [text for text in extraction.remarks() if text not in record.remarks]
        if self.observe:
            self.observe(extraction)

    def _date_order(self) -> str | None:
        """From the dates of all the files, or of as many as it takes."""
        texts: set[str] = set()
        named = {day for path in self.labels if (day := dates.day_in_name(path.name))}
        parts = (part for record in self.ledger.ranked() for part in record.parts)
        named |= {part.last // DAY + 1 for part in parts}  # The day after.
        for path in self.labels:
            for context in self._tables(path):
                with reading(context.table.label), located(context.table.label):
                    for found in dates_of(context):
                        texts.update(found)
                        if len(orders := dates.possible_orders(texts)) == 1:
                            return orders[0]
        return dates.order_of_log(texts, named)


def dates_of(context: Context) -> Iterator[list[str]]:
    """A table's dates as written, batch by batch, where their order is in doubt."""
    try:
        times = find_body(context).times
    except NotReadings:
        return
    columns = [time.date[0] for time in times if len(time.date) == 1]
    columns = [column for column in columns if not pa.types.is_temporal(column.cells.type)]
    for batch in context.table.batches() if columns else ():
        yield [text for column in columns for text in date_texts(batch[column.at])]


def _guarded(extraction: Extraction) -> Iterator[Readings]:
    """Only failures of reading are put down to the file: a full disk is not its fault."""
    with reading(extraction.table.label):
        yield from extraction.pieces()
