"""Reads only the end of a large text file that has grown.

An excerpt of the file's top and its old end is parsed with and without the new lines. The top
gives the header, and what the longer reading has over the shorter is what was appended. At any
doubt the caller reads the whole file.
"""

import copy
import io
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hybridcli.archive.containers.delimited import open_text
from hybridcli.archive.containers.kinds import CONTAINERS, reading
from hybridcli.archive.containers.table import Source
from hybridcli.archive.merging.rows import Rows, join
from hybridcli.archive.quantities import Channel
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage.ledger import FileRecord, short_hash
from hybridcli.archive.storage.packs import as_rows
from hybridcli.archive.tables.context import Context
from hybridcli.archive.tables.extract import Extraction
from hybridcli.archive.tables.header import find_table
from hybridcli.archive.tables.learned import Learned
from hybridcli.errors import HeadlossError

EXCERPT_BYTES = 1 << 17
"""Of the top and of the old end: enough for the rows from which a table's layout is told."""
LEAST_BYTES = 8 * EXCERPT_BYTES
"""A smaller file is as quickly read whole."""
MOST_ADDED_BYTES = 64 << 20
"""The excerpt is held in memory."""


class Ending:
    """Sums up a table's last readings. An excerpt that ends alike was understood alike."""

    def __init__(self) -> None:
        self._last: dict[Channel, tuple[int, float]] = {}

    def add(self, channel: Channel, rows: Rows) -> None:
        if len(rows.clock):
            self._last[channel] = int(rows.clock[-1]), float(rows.values[-1])

    def digest(self) -> str:
        latest = max((clock for clock, _ in self._last.values()), default=0)
        return short_hash(sorted(entry for entry in self._last.items() if entry[1][0] == latest))


class Growth(NamedTuple):
    rows: dict[Channel, Rows]
    extraction: Extraction
    """Of the excerpt with the new lines."""
    dropped_before: Counter[str]
    """What the excerpt without them dropped."""
    ending: str


def read_growth(
    path: Path, label: str, old: FileRecord, size: int, settings: ReadSettings, learned: Learned
) -> Growth | None:
    """What was appended to the file that ``old`` records, to make it this size."""
    try:
        with reading(label):
            if not (sources := _excerpts(path, label, old.size, size)):
                return None
            first = _extraction(sources[0], settings, copy.deepcopy(learned))
            before = rows_by_channel(first)
            if _ending(before) != old.ending:
                return None
            second = _extraction(sources[1], settings, learned)
            after = rows_by_channel(second)
    except HeadlossError:  # The whole file will say so again, and name the right line.
        return None
    added = _added_rows(before, after)
    return Growth(added, second, first.losses.dropped, _ending(after)) if added else None


def rows_by_channel(extraction: Extraction) -> dict[Channel, Rows]:
    """A whole table's rows, as part 0."""
    found = defaultdict(list)
    for readings in extraction.pieces():
        if len(readings.clock):
            found[readings.channel].append(as_rows(readings, 0))
    return {channel: join(own) for channel, own in found.items()}


def _extraction(source: Source, settings: ReadSettings, learned: Learned) -> Extraction:
    return Extraction(Context(find_table(next(open_text(source, settings))), settings, learned))


def _ending(channels: Mapping[Channel, Rows]) -> str:
    ending = Ending()
    for channel, rows in channels.items():
        ending.add(channel, rows)
    return ending.digest()


def _excerpts(path: Path, label: str, old_size: int, size: int) -> list[Source]:
    """The file's excerpt as it was and as it is; none if it is not plain text of this kind."""
    if old_size < LEAST_BYTES or not 0 < size - old_size <= MOST_ADDED_BYTES:
        return []
    with path.open("rb") as file:
        top = file.read(EXCERPT_BYTES)
        file.seek(old_size - EXCERPT_BYTES)
        end, added = file.read(EXCERPT_BYTES), file.read(size - old_size)
    top, end = top[: top.rfind(b"\n") + 1], end.partition(b"\n")[2]
    packed = top.startswith(tuple(magic for magic, _ in CONTAINERS))
    # Zero bytes are UTF-16's, and an odd quote may mean a cut within a cell.
    if not (top and end) or packed or 0 in top or top.count(b'"') % 2 or end.count(b'"') % 2:
        return []
    texts = top + end, top + end + added
    return [Source(label, path, partial(io.BytesIO, text), stored=len(text)) for text in texts]


def _added_rows(
    before: Mapping[Channel, Rows], after: Mapping[Channel, Rows]
) -> dict[Channel, Rows] | None:
    """What follows each channel's earlier rows; None unless those are all still there."""
    added = dict(after)
    for channel, old in before.items():
        new, count = after.get(channel, join([])), len(old.clock)
        same = (np.array_equal(a, b[:count], equal_nan=True) for a, b in zip(old, new, strict=True))
        if not all(same):
            return None
        added[channel] = new.take(slice(count, None))
    return added
