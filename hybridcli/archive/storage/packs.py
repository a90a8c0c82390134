"""Parsed readings on disk, laid out so that one filter can be loaded alone.

A pack is a Parquet file with the columns of :class:`Rows`. Each row group holds one channel, and
the footer's ``index`` says which, and from which tables. One pack holds all that one run parsed,
so thousands of daily files cost no more to load than one long file.
"""

import json
import os
import secrets
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from hybridcli.archive.merging.rows import Rows, join
from hybridcli.archive.tables.roles import Channel
from hybridcli.archive.values.ticks import NONE

BUFFERED_ROWS = 1_500_000
MOST_PACKS = 8

_SCHEMA = pa.schema(
    [
        pa.field(name, pa.float64() if name == "values" else pa.int64(), False)
        for name in Rows._fields
    ]
)


class Group(NamedTuple):
    at: int
    channel: Channel
    counts: dict[int, int]
    """Rows from each part."""


class Pack:
    """A pack that has been written. Safe to read from several threads."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            self._footer = pq.read_metadata(file)
        self.groups = [
            Group(at, Channel(*channel), dict(zip(parts, counts, strict=True)))
            for at, (channel, parts, counts) in enumerate(
                json.loads(self._footer.metadata[b"index"])
            )
        ]

    def read(self, groups: Sequence[Group]) -> Iterator[tuple[Channel, Rows]]:
        with self.path.open("rb") as file:
            reader = pq.ParquetFile(file, metadata=self._footer, pre_buffer=False)
            for group in groups:
                table = reader.read_row_group(group.at, use_threads=False)
                yield group.channel, Rows(*(column.to_numpy() for column in table.columns))

    def size(self, live: Mapping[int, object]) -> int:
        return sum(n for group in self.groups for part, n in group.counts.items() if part in live)


class PackWriter:
    """Gathers rows by channel, and writes them out whenever they would take too much memory."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / f"r-{secrets.token_hex(8)}.parquet"
        self._held: dict[Channel, list[Rows]] = defaultdict(list)
        self._count = 0
        self._index: list[object] = []
        self._open: tuple[IO[bytes], pq.ParquetWriter] | None = None

    def add(self, channel: Channel, rows: Rows) -> None:
        if len(rows.clock):
            self._held[channel].append(rows)
            self._count += len(rows.clock) + 20  # Small pieces weigh more than their rows.
            if self._count > BUFFERED_ROWS:
                self._flush()

    def finish(self) -> list[Pack]:
        """The pack, safely on disk; none if there were no rows."""
        self._flush()
        if self._open is None:
            return []
        file, writer = self._open
        writer.add_key_value_metadata({"index": json.dumps(self._index, separators=(",", ":"))})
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
        if self._held and self._open is None:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            file = self.path.open("xb")
            deltas = dict.fromkeys(("part", "clock", "offset"), "DELTA_BINARY_PACKED")
            self._open = (
                file,
                pq.ParquetWriter(
                    file,
                    _SCHEMA,
                    use_dictionary=False,
                    column_encoding=deltas,
                    write_statistics=False,
                ),
            )
        for channel, pieces in self._held.items():
            rows = join(pieces)
            table = pa.Table.from_arrays(list(rows), schema=_SCHEMA)
            assert self._open is not None
            self._open[1].write_table(table, row_group_size=len(table))
            counts = np.bincount(rows.part - rows.part.min())
            parts = np.flatnonzero(counts)
            self._index.append(
                [channel, (parts + rows.part.min()).tolist(), counts[parts].tolist()]
            )
        self._held.clear()
        self._count = 0


@contextmanager
def writing(folder: Path) -> Iterator[PackWriter]:
    """A writer that leaves no half-written pack behind when it fails."""
    writer = PackWriter(folder)
    try:
        yield writer
    except BaseException:
        writer.discard()
        raise


def alive(rows: Rows, ends: Mapping[int, int]) -> Rows:
    """The rows that come before the end of their part. A part with no end is gone."""
    if not len(rows.part):
        return rows
    low = int(rows.part.min())
    table = [ends.get(part, NONE) for part in range(low, int(rows.part.max()) + 1)]
    keep = rows.clock < np.array(table, np.int64)[rows.part - low]
    return rows if keep.all() else rows.take(keep)


def channels(packs: Sequence[Pack], ends: Mapping[int, int]) -> list[Channel]:
    """The channels that have live readings, in the order in which they were first parsed."""
    found = [
        (min(live), group.channel)
        for pack in packs
        for group in pack.groups
        if (live := group.counts.keys() & ends.keys())
    ]
    return [channel for _, channel in sorted(found, key=lambda entry: entry[0])]


def compact(packs: list[Pack], ends: Mapping[int, int], folder: Path) -> list[Pack]:
    """Drop the packs that nothing needs, and merge the small ones when there are many.

    A pack joins a merge only if it is not much larger than the rest, so that over the years each
    reading is copied only a few times.
    """
    sizes = {pack: pack.size(ends) for pack in packs}
    packs = [pack for pack in packs if sizes[pack]]
    if len(packs) <= MOST_PACKS:
        return packs
    small: list[Pack] = []
    for pack in sorted(packs, key=sizes.__getitem__):
        if len(small) < 2 or sizes[pack] <= 2 * sum(sizes[other] for other in small):
            small.append(pack)
    with writing(folder) as writer:
        for pack in small:
            for channel, rows in pack.read(pack.groups):
                writer.add(channel, alive(rows, ends))
        return [pack for pack in packs if pack not in small] + writer.finish()
