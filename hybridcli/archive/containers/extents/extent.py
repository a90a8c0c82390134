"""A sheet's rectangle of cells, and the limits on it."""

from collections.abc import Iterable
from dataclasses import dataclass

from hybridcli.archive import limits


@dataclass
class Extent:
    name: str
    rows: int = 0
    columns: int = 0
    written: int = 0
    """The values that the file spells out. One that it says to repeat counts once."""
    padding: int = 0
    """Empty cells that calamine fills in while it reads, even beyond the last value."""
    repeated_text: int = 0
    """The characters that repeats add."""

    def include(self, row: int, column: int, written: int = 1) -> None:
        """Take in values that reach to this cell, counting from 1."""
        self.rows, self.columns = max(self.rows, row), max(self.columns, column)
        self.written += written


def check_extents(extents: Iterable[Extent], label: str) -> None:
    """Refuse the workbook called ``label`` if its sheets would not fit in memory."""
    cells = written = text = 0
    for sheet in extents:
        place = f"{label}, sheet {sheet.name!r}" if sheet.name else label
        remedy = (
            f"Its values reach row {sheet.rows:,} and column {_letters(sheet.columns)}. "
            "Clear the cells that lie far from the table, or save the table as CSV."
        )
        limits.enforce(sheet.rows * sheet.columns, limits.SHEET_CELLS, place, "cells", remedy)
        limits.enforce(sheet.columns, limits.COLUMNS, place, "columns", remedy)
        # Some formats load all their sheets at once.
        cells += max(sheet.rows * sheet.columns, sheet.padding)
        written += sheet.written
        text += sheet.repeated_text
        most = max(limits.FEW_CELLS, limits.CELLS_PER_VALUE * written)
        limits.enforce(cells, most, place, "cells, nearly all empty or repeated", remedy)
        limits.enforce(text, limits.SMALL_BYTES, place, "letters of repeated text", remedy)


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""
