"""Counts what a table's rows lose on the way, and refuses a table that loses too much."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hybridcli.archive.containers.table import Batch, Table
from hybridcli.archive.tables.layout import Shape
from hybridcli.archive.values.numbers import NumberReader
from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.errors import HeadlossError

_ROWS = 5
"""Rows to compare on each side of the place where a column ends."""


@dataclass
class Losses:
    table: Table
    shape: Shape
    rows: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    """By the keys of ``remarks.REASONS``."""
    _misdated: int = 0
    _example: str = ""
    _tail: Batch = field(default_factory=list)

    def add_untimed(self, batch: Batch, untimed: Ints) -> None:
        """Rows with no time: blank ones, footers, repeated headers, and times not understood."""
        time = self.shape.columns[0].time.columns[0]
        cells = [column.take(untimed).cast(pa.string()).fill_null("") for column in batch]
        for row in zip(*(column.to_pylist() for column in cells), strict=True):
            stamp = row[time.at].strip()
            if stamp and stamp == time.name.text:
                self._check_header(row)
            elif "".join(row).strip():
                self.dropped["untimed"] += 1
                if not stamp or re.search(r"\d", stamp):
                    self._misdated += 1
                    self._example = self._example or stamp[:60]

    def check_columns(self, batch: Batch, reader: NumberReader) -> None:
        """A logger that loses a tag may close up its rows, and leave the header as it was."""
        width = max(at for at, name in enumerate(self.table.names) if name or not at) + 1
        batch, tail = batch[:width], self._tail
        self._tail = [column[-_ROWS:] for column in batch]
        if not pa.types.is_string(batch[-1].type) or not pc.equal(batch[-1], "").true_count:
            return
        batch = (
            [pa.concat_arrays(pair) for pair in zip(tail, batch, strict=True)] if tail else batch
        )
        blanks = np.cumsum(np.append(0, np.asarray(pc.equal(batch[-1], "").fill_null(True))))
        runs = blanks[_ROWS:] - blanks[:-_ROWS]
        for row in np.flatnonzero((runs[:-_ROWS] == 0) & (runs[_ROWS:] == _ROWS))[:20].tolist():
            cells = [column[row : row + 2 * _ROWS] for column in batch]
            if (lost := _shifted_from(cells, reader)) is not None:
                line = self.table.skip + self.rows + row + _ROWS * (not tail) + 1
                stamp = cells[self.shape.columns[0].time.columns[0].at][_ROWS]
                raise HeadlossError(
                    f"from line {line:,} ({stamp}) the rows have fewer cells than the header, and "
                    f"the values from {self.table.names[lost]!r} on seem to have moved left. Split "
                    "the file there, and give the second part its own header."
                )

    def check(self, any_time: bool) -> None:
        """A few bad rows are ordinary. Many mean that the file has been misunderstood."""
        self.dropped += self.table.dropped
        tolerated = max(10, 0.05 * self.rows)
        if self._misdated > tolerated or not any_time:
            raise HeadlossError(
                f"{self._misdated or self.rows:,} rows have a time that cannot be read, such as "
                f"{self._example!r}. Check --time-column, or export times as 2025-05-06 14:05:00."
            )
        if self.dropped["ragged"] > tolerated:
            raise HeadlossError(
                f"{self.dropped['ragged']:,} rows have more cells than the header. Check "
                "--delimiter; numbers with a decimal comma need quotes or another delimiter."
            )
        if self.dropped["unnamed"] > tolerated:
            raise HeadlossError(
                f"{self.dropped['unnamed']:,} rows have nothing in {self.shape.keys[0].title!r}. "
                "Fill it in on every row, or check --filter-column."
            )

    def _check_header(self, row: tuple[str, ...]) -> None:
        """Exports joined end to end repeat their header, which is harmless unless it changes."""
        for cell, name in zip(row[1:], self.table.names[1:], strict=True):
            if not name.strip().endswith(cell.strip()):
                raise HeadlossError(
                    f"a second header among the rows has {cell[:60]!r} in place of {name[:60]!r}. "
                    "Split the file there."
                )


def _shifted_from(cells: Batch, reader: NumberReader) -> int | None:
    """The first column that stops going on as it was, and goes on as one further right was."""
    values = np.array([reader.read(column) for column in cells])
    before, after = values[:, :_ROWS], values[:, _ROWS:]
    blank = [not any(column[_ROWS:].to_pylist()) for column in cells]
    for lost in range(1, [*reversed(blank), False].index(False) + 1):
        moved, stayed = _goes_on(before[lost:], after[:-lost]), _goes_on(before, after)[:-lost]
        broken = np.flatnonzero(~stayed & np.isfinite(before[:-lost] + after[:-lost]).all(axis=1))
        if moved[broken].sum() > len(broken) / 2:
            return int(broken[0])
    return None


def _goes_on(old: Floats, new: Floats) -> Mask:
    leeway = np.ptp(old, axis=1) + np.ptp(new, axis=1)
    return np.asarray(np.abs(np.median(old, axis=1) - np.median(new, axis=1)) <= leeway)
