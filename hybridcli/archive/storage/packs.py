"""Parsed readings on disk, laid out so that the recent past of one filter can be loaded alone.

A pack is a Parquet file with the columns of :class:`Rows`. Each row group holds a stretch of one
channel, and the footer says which, from which tables and of what times. One pack holds all that
one run parsed, so thousands of daily files cost no more to load than one long file.
"""

import base64
import json
import os
import secrets
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from hybridcli.archive.merging.rows import Rows, join, spacing_of
from hybridcli.archive.quantities import Channel
from hybridcli.archive.tables.extract import Readings
from hybridcli.archive.values.ticks import NONE
from hybridcli.arrays import Ints

BUFFERED_ROWS = 1_500_000
GROUP_ROWS = 1 << 15
"""Few enough to load for one new day, and enough that a long record loads in bulk."""

ENTRY = np.dtype([(n, "<i8") for n in ("part", "count", "numbers", "first", "last", "spacing")])
"""What a row group holds of one part: its rows, how many are not NaN, and their span. ``spacing``
is that of the table, or 0 if unknown."""

_SCHEMA = pa.schema(
    [
        pa.field(name, pa.float64() if name == "values" else pa.int64(), False)
        for name in Rows._fields
    ]
)


class Group(NamedTuple):
    at: int
    channel: Channel
    entries: np.ndarray

    def spacings(self) -> dict[int, int]:
        return dict(self.entries[["part", "spacing"]].tolist())


class Pack:
    """A pack that has been written. Safe to read from several threads."""

    outdated = False

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self._footer = pq.read_metadata(file)
        self.groups = self._index(self._footer.metadata)

    def read(self, groups: Sequence[Group]) -> Iterator[Rows]:
        with self.path.open("rb") as file:
            reader = pq.ParquetFile(file, metadata=self._footer, pre_buffer=False)
            for group in groups:
                table = reader.read_row_group(group.at, use_threads=False)
                yield Rows(*(column.to_numpy() for column in table.columns))

    def _index(self, footer: Mapping[bytes, bytes]) -> list[Group]:
        entries = np.frombuffer(zlib.decompress(base64.b64decode(footer[b"entries"])), ENTRY)
        groups, start = [], 0
        for at, (channel, count) in enumerate(json.loads(footer[b"groups"])):
            groups.append(Group(at, Channel(*channel), entries[start : start + count]))
            start += count
        return groups


class PackWriter:
    """Gathers rows by channel, and writes them out whenever they would take too much memory."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / f"r-{secrets.token_hex(8)}.parquet"
        self._held: dict[Channel, list[Rows]] = defaultdict(list)
        self._spacings: dict[Channel, dict[int, int]] = defaultdict(dict)
        self._count = 0
        self._groups: list[Group] = []
        self._open: tuple[IO[bytes], pq.ParquetWriter] | None = None

    def add(self, channel: Channel, rows: Rows, spacings: Mapping[int, int] | None = None) -> None:
        """Rows of one part, or else with the ``spacings`` of the tables that they came from."""
        if not len(rows.clock):
            return
        known = self._spacings[channel]
        if spacings is None:
            spacings = {int(rows.part[0]): spacing_of(rows.clock)}
        for part, spacing in spacings.items():
            known[part] = min(known.get(part) or spacing, spacing or known.get(part, 0))
        self._held[channel].append(rows)
        self._count += len(rows.clock) + 20  # Small pieces weigh more than their rows.
        # Among many channels, each would else get row groups too small to load quickly.
        if self._count > BUFFERED_ROWS * min(1 + len(self._held) // 100, 4):
            self._flush()

    def finish(self) -> list[Pack]:
        """The pack, safely on disk; none if there were no rows."""
        self._flush()
        if self._open is None:
            return []
        file, writer = self._open
        entries = b"".join(group.entries.tobytes() for group in self._groups)
        writer.add_key_value_metadata(
            {
                "groups": json.dumps([[g.channel, len(g.entries)] for g in self._groups]),
                "entries": base64.b64encode(zlib.compress(entries, 1)).decode(),
            }
        )
        writer.close()
        file.flush()
        os.fsync(file.fileno())
        file.close()
        return [Pack(self.path)]

    def discard(self) -> None:
        if self._open is not None:
            for handle in reversed(self._open):
                with suppress(OSError, ValueError):
                    handle.close()
            self.path.unlink(missing_ok=True)

    def _flush(self) -> None:
        for channel, pieces in self._held.items():
            held = join(pieces)
            for start in range(0, len(held.clock), GROUP_ROWS):
                rows = held.take(slice(start, start + GROUP_ROWS))
                self._writer().write_table(pa.Table.from_arrays(list(rows), schema=_SCHEMA))
                entries = entries_of(rows, self._spacings[channel])
                self._groups.append(Group(len(self._groups), channel, entries))
        self._held.clear()
        self._spacings.clear()
        self._count = 0

    def _writer(self) -> pq.ParquetWriter:
        if self._open is None:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            file = self.path.open("xb")
            deltas = dict.fromkeys(("part", "clock", "offset"), "DELTA_BINARY_PACKED")
            # LZ4 is as small as the default here, and twice as quick to load.
            options = {"use_dictionary": False, "write_statistics": False, "compression": "lz4"}
            self._open = file, pq.ParquetWriter(file, _SCHEMA, column_encoding=deltas, **options)
        return self._open[1]


@contextmanager
def writing(folder: Path) -> Iterator[PackWriter]:
    """A writer that leaves no pack behind when the work within it fails."""
    writer = PackWriter(folder)
    try:
        yield writer
    except BaseException:
        writer.discard()
        raise


def as_rows(readings: Readings, part: int) -> Rows:
    size = len(readings.clock)
    offset = np.broadcast_to(NONE, size) if readings.offset is None else readings.offset
    return Rows(np.broadcast_to(np.int64(part), size), readings.clock, offset, readings.values)


def entries_of(rows: Rows, spacings: Mapping[int, int]) -> np.ndarray:
    starts = np.flatnonzero(np.diff(rows.part, prepend=-1))
    entries = np.empty(len(starts), ENTRY)
    entries["part"], entries["count"] = rows.part[starts], np.diff(starts, append=len(rows.part))
    entries["numbers"] = np.add.reduceat(~np.isnan(rows.values), starts, dtype=np.int64)
    entries["first"] = np.minimum.reduceat(rows.clock, starts)
    entries["last"] = np.maximum.reduceat(rows.clock, starts)
    entries["spacing"] = [spacings[part] for part in entries["part"].tolist()]
    return entries


def groups_of(packs: Sequence[Pack], parts: Ints) -> Iterator[tuple[Pack, Group]]:
    """The row groups that hold any of these parts, with the entries of those parts alone."""
    wanted = np.zeros(parts.max(initial=0) + 2, bool)
    wanted[parts] = True
    for pack in packs:
        for group in pack.groups:
            held = wanted.take(group.entries["part"], mode="clip")
            if held.any():
                yield pack, group if held.all() else group._replace(entries=group.entries[held])


def rows_of(pack: Pack, groups: Sequence[Group]) -> Iterator[Rows]:
    """Each group's rows of the parts that its entries name."""
    for group, rows in zip(groups, pack.read(groups), strict=True):
        whole = group.entries["count"].sum() == len(rows.part)
        yield rows if whole else rows.take(np.isin(rows.part, group.entries["part"]))
