"""Reads only the end of a large text file that has grown.

An excerpt of the file's top and its old end is parsed with and without the new lines. The top
gives the header, and what the longer reading has over the shorter is what was appended. At any
doubt the caller reads the whole file.
"""

import io
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from hybridcli.archive.containers.kinds import CONTAINERS
from hybridcli.archive.containers.table import Source
from hybridcli.archive.merging.rows import Rows, join
from hybridcli.archive.quantities import Channel
from hybridcli.archive.storage.ledger import short_hash

EXCERPT_BYTES = 1 << 17
"""Of the top and of the old end: enough for the rows from which a table's layout is told."""
LEAST_BYTES = 8 * EXCERPT_BYTES
"""A smaller file is as quickly read whole."""
MOST_ADDED_BYTES = 64 << 20
"""The excerpt is held in memory."""


def excerpts(path: Path, label: str, old_size: int, size: int) -> list[Source]:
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


def by_channel(pieces: Iterable[tuple[Channel, Rows]]) -> dict[Channel, Rows]:
    found = defaultdict(list)
    for channel, rows in pieces:
        found[channel].append(rows)
    return {channel: join(own) for channel, own in found.items()}


def added_rows(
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
