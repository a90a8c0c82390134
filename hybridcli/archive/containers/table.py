"""What a container holds: sheets of cells, and tables once their header is known."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import PurePath
from typing import IO

import pyarrow as pa

from hybridcli.archive import limits
from hybridcli.cores import ahead
from hybridcli.errors import HeadlossError

Batch = list[pa.Array]
"""Some rows of a table: an array for each column."""

BATCH_CELLS = 500_000


class NotReadings(HeadlossError):
    """A file or sheet that is sound but holds no readings, such as a key or an empty export."""

    def __init__(self, label: str, why: str, remedy: str = "", *, warning: bool = False) -> None:
        super().__init__(f"{label}: {why}. {remedy}".strip())
        self.warning = warning


@dataclass(frozen=True)
class Source:
    """A file, on disk or inside another."""

    label: str
    """What messages call it."""
    path: PurePath
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    depth: int = 0
    """How many compressed files lie around it."""
    stored: int = 0
    """The bytes that the outermost one takes on disk."""

    def check_unpacked(self, size: int, most: int) -> None:
        most = min(most, max(limits.PACKING_RATIO * self.stored, limits.SMALL_BYTES))
        limits.enforce(
            size, most, self.label, "bytes once unpacked", "Unpack it, or save it as CSV."
        )


@dataclass
class Sheet:
    """A text file, a worksheet or a Parquet file."""

    label: str
    path: PurePath
    form: str
    """How it is stored, in words."""
    rows: Callable[[], Iterator[list[str]]]
    """Its cells as text, from the top."""
    batches: Callable[[int, int, Counter[str]], Iterator[Batch]]
    """Given the rows to skip and the columns to keep, the rest. It tallies the rows it drops."""
    name: str = ""
    header: list[str] | None = None
    """The names of the columns, where the format keeps them apart from the rows."""
    pins: dict[str, str] = field(default_factory=dict)
    """The settings that would fix what was inferred about the text."""
    remarks: list[str] = field(default_factory=list)


@dataclass
class Table:
    """The rows of a sheet below its header."""

    sheet: Sheet
    names: list[str]
    units: list[str]
    """From a row of units, or empty."""
    descriptions: list[str]
    """What other header rows say about each column."""
    skip: int = 0
    title: str = ""
    """The text above the header."""
    dropped: Counter[str] = field(default_factory=Counter)
    """Rows that the latest pass over the table left out, by reason."""
    _begun: tuple[list[Batch], Iterator[Batch]] | None = None
    """The first two batches and the rest, of a pass that has gone no further."""

    @property
    def label(self) -> str:
        return self.sheet.label

    def first_batch(self) -> Batch:
        """The first that has rows, if any has. The next pass over the table takes up from it."""
        if self._begun is None:
            self.dropped.clear()
            raw = self.sheet.batches(self.skip, len(self.names), self.dropped)
            rest = ([_plain(cells) for cells in batch] for batch in raw if batch and len(batch[0]))
            self._begun = list(islice(rest, 2)), rest
        return self._begun[0][0] if self._begun[0] else []

    def batches(self) -> Iterator[Batch]:
        """The rows in order. A table of one batch is parsed once, however often it is asked for."""
        self.first_batch()
        assert self._begun
        start, rest = self._begun
        if len(start) < 2:
            yield from start
            return
        self._begun = None
        while start:  # So that neither is held for the whole pass.
            yield start.pop(0)
        yield from ahead(rest, pa.cpu_count())


def _plain(column: pa.Array) -> pa.Array:
    """One type for all kinds of text, and none that is only a wrapper."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if column.type in (
        pa.large_string(),
        pa.string_view(),
        pa.binary(),
        pa.large_binary(),
        pa.null(),
    ):
        return column.cast(pa.string())
    if pa.types.is_duration(column.type):  # Since midnight.
        return (
            column.cast(pa.duration("us"), safe=False)
            .cast(pa.int64())
            .cast(pa.time64("us"))
            .cast(pa.string())
        )
    return column


def batch_rows(rows: Iterable[list[str]], width: int, dropped: Counter[str]) -> Iterator[Batch]:
    """Rows of any length as batches. Short rows are padded: many programs omit empty last cells."""
    remaining = iter(rows)
    while chunk := list(islice(remaining, BATCH_CELLS // width + 1)):
        kept = []
        for row in chunk:
            if len(row) > width and "".join(row[width:]).strip():
                dropped["ragged"] += 1
            elif any(row):
                kept.append(row[:width] + [""] * (width - len(row)))
        if kept:
            yield [pa.array(column, pa.string()) for column in zip(*kept, strict=True)]
