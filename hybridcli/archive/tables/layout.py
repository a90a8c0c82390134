"""A table's shape: where its readings are, and whose they are."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hybridcli.archive import limits
from hybridcli.archive.containers.table import Batch
from hybridcli.archive.inventory.tags import Tag
from hybridcli.archive.tables.columns import Column
from hybridcli.archive.tables.flags import Quality
from hybridcli.archive.tables.stamps import TimeColumns
from hybridcli.archive.values.arrays import distinct
from hybridcli.arrays import Ints

Key = tuple[str, ...]
"""The cells that say whose a row is. Empty in a wide table."""


class ValueColumn(NamedTuple):
    """A column of values with its time and its quality."""

    column: Column
    time: TimeColumns
    quality: tuple[Quality, ...] = ()


class Shape(NamedTuple):
    name: str
    columns: list[ValueColumn]
    keys: list[Column]
    tag: Callable[[Key, Column], tuple[Tag, str] | None]
    """The tag of a column in the rows with this key, and its unit."""
    tags: list[Tag]
    """All that the table has. In a long table, those of any one filter."""


def groups(batch: Batch, keys: list[Column], label: str) -> Iterator[tuple[Key, Ints | slice]]:
    """The rows of each key, in their order."""
    if not keys:
        yield (), slice(None)
        return
    coded = [distinct(batch[column.at]) for column in keys]
    codes = np.zeros(len(batch[0]), np.int64)
    for texts, rows in coded:
        codes = codes * len(texts) + rows
    order = np.argsort(
        codes.astype(np.uint16) if codes.max(initial=0) < 1 << 16 else codes, kind="stable"
    )
    starts = np.flatnonzero(np.diff(codes[order], prepend=-1))
    check_series(len(starts), label)
    cells = [(texts.to_pylist(), rows) for texts, rows in coded]
    for members in np.split(order, starts[1:]) if len(order) else ():
        yield tuple(texts[rows[members[0]]] for texts, rows in cells), members


def check_series(count: int, label: str) -> None:
    limits.enforce(count, limits.SERIES, label, "filters or tags", "Check --filter-column.")
