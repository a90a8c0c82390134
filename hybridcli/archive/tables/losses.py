"""Counts what a table's rows lose on the way, and refuses a table that loses too much."""

import re
from collections import Counter
from dataclasses import dataclass, field

import pyarrow as pa

from hybridcli.archive.containers.table import Batch, Table
from hybridcli.archive.tables.layout import Layout
from hybridcli.arrays import Ints
from hybridcli.errors import HeadlossError


@dataclass
class Losses:
    table: Table
    layout: Layout
    rows: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    """By the keys of ``remarks.REASONS``."""
    _misdated: int = 0
    _example: str = ""

    def add_untimed(self, batch: Batch, untimed: Ints) -> None:
        """Rows with no time: blank ones, footers, repeated headers, and times not understood."""
        time = self.layout.series[0].time.columns[0]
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
                f"{self.dropped['unnamed']:,} rows have nothing in {self.layout.keys[0].title!r}. "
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
