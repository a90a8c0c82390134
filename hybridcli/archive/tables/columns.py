"""What each column of a table holds, judged from its name and a sample of its cells."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from hybridcli.archive.containers.table import Batch, NotReadings, Table
from hybridcli.archive.inventory.choices import is_called
from hybridcli.archive.language.meaning import Name, read_name
from hybridcli.archive.language.sites import past_site
from hybridcli.archive.tables.measures import split_measures, unit_in_cells
from hybridcli.archive.values.arrays import distinct
from hybridcli.archive.values.numbers import NumberReader, is_number
from hybridcli.archive.values.spellings import kind_of_time
from hybridcli.arrays import Floats

_SAMPLE = 24
_PLAIN_NUMBERS = re.compile(r"(?:-?\d+(?:\.\d+)?(?:;|$))+")


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    name: Name
    kind: str
    """"stamp", "date", "clock", "number", "text" or "empty"."""
    sample: list[str]
    """Cells that are not empty, spread over the first batch."""
    cells: pa.Array
    """The first batch."""
    measured: bool = False
    """Whether its cells carry their own unit."""

    @property
    def title(self) -> str:
        """What a user calls it. A column with no name goes by its place."""
        return self.name.text or f"column {self.at + 1}"

    def is_called(self, pattern: str | None) -> bool:
        return pattern is not None and is_called(self.title, pattern)

    def figures(self, batch: Batch) -> pa.Array:
        """Its cells in this batch, less any units."""
        cells = batch[self.at]
        return split_measures(cells, self.name.unit)[0] if self.measured else cells

    def numbers(self, batch: Batch, reader: NumberReader) -> Floats:
        if not self.measured:
            return reader.read(batch[self.at])
        figures, scales = split_measures(batch[self.at], self.name.unit)
        return reader.read(figures) * scales

    def entries(self) -> Counter[str]:
        """How often each distinct cell occurs in the first batch."""
        texts, rows = distinct(self.cells)
        counts: Counter[str] = Counter()
        for text, count in zip(
            texts.to_pylist(), np.bincount(rows, minlength=len(texts)), strict=True
        ):
            counts[text] += int(count)
        return +counts


def describe_columns(table: Table) -> list[Column]:
    batch = table.first_batch()
    if not batch:
        raise NotReadings(table.label, "there are no rows of readings", "Export it again.")
    # Uneven steps, so as not to fall in with tags that take turns.
    spread = np.unique((np.linspace(0, 1, _SAMPLE) ** 1.3 * (len(batch[0]) - 1)).astype(int))
    columns = []
    names = past_site([_name(table, at) for at in range(len(batch))])
    for at, cells in enumerate(batch):
        sample = _texts(cells.take(spread))
        if len(sample) < len(spread) / 2:  # Sparse, as when each tag has rows of its own.
            texts = distinct(cells)[0]
            sample = _texts(texts[:: len(texts) // _SAMPLE + 1]) or _texts(texts[:3])
        plain = _PLAIN_NUMBERS.fullmatch(";".join(sample))  # As most are: spare the other tests.
        name, kind = names[at], "number" if plain else _kind(sample)
        if unit := "" if plain else unit_in_cells(sample):
            name, kind = name.with_unit(unit), "number"
        columns.append(Column(at, name, kind, sample, cells, bool(unit)))
    return columns


def _texts(cells: pa.Array) -> list[str]:
    texts = [str(cell).strip() for cell in cells.to_pylist() if cell is not None and cell == cell]
    return list(filter(None, texts))


def _name(table: Table, at: int) -> Name:
    name = read_name(" ".join(table.names[at].split()))
    described = read_name(table.descriptions[at].strip())
    if not name.quantity and described.quantity:
        name = name._replace(quantity=described.quantity, role=described.role)
    unit = table.units[at] or described.unit
    return name.with_unit(unit) if unit else name


def _kind(sample: list[str]) -> str:
    if not sample:
        return "empty"
    numbers = sum(is_number(cell) and cell.count(".") < 2 for cell in sample)
    if numbers <= len(sample) / 2:
        times = Counter(map(kind_of_time, sample[:: len(sample) // 8 + 1]))
        if times.pop("", 0) <= times.total():
            # In a workbook a stamp at midnight arrives as a date.
            return "stamp" if times["stamp"] else times.most_common(1)[0][0]
    return "number" if numbers >= len(sample) / 5 else "text"
