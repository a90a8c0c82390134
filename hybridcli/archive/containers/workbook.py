"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import islice
from typing import IO, Any

from hybridcli.archive import limits
from hybridcli.archive.containers.table import Batch, Sheet, Source, batch_rows
from hybridcli.archive.containers.text import guarded
from hybridcli.archive.files import ignored
from hybridcli.archive.settings import ReadSettings


def open_workbook(source: Source, settings: ReadSettings) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with source.open() as file:
        _check_size(file, source)
        file.seek(0)
        book = guarded(source.label, CalamineWorkbook.from_filelike, file)
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet and not ignored(entry.name, settings.ignore):
            label = f"{source.label}, sheet {entry.name!r}"
            cells = guarded(label, book.get_sheet_by_name, entry.name)
            _check_cells(cells.height * cells.width, label)
            rows = guarded(label, cells.to_python, False)
            sheet = Sheet(
                label, source.path, "a worksheet", partial(_texts, rows), partial(_batches, rows)
            )
            sheet.name = entry.name
            if any(isinstance(cell, float) and cell % 1 for row in rows[:500] for cell in row):
                sheet.pins["decimal"] = "."
            yield sheet


def _check_size(file: IO[bytes], source: Source) -> None:
    """Calamine holds a sheet as one rectangle, so its size is checked before it is loaded."""
    if not zipfile.is_zipfile(file):
        return
    with zipfile.ZipFile(file) as bundle:
        size = sum(member.file_size for member in bundle.infolist())
        source.check_unpacked(size, limits.WHOLE_BYTES)
        for name in bundle.namelist():
            if name.startswith("xl/worksheets/"):
                with guarded(source.label, bundle.open, name) as sheet:
                    span = re.search(
                        rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', sheet.read(4000)
                    )
                if span:
                    width = sum((letter - 64) * 26**at for at, letter in enumerate(span[1][::-1]))
                    _check_cells(width * int(span[2]), source.label)


def _check_cells(count: int, label: str) -> None:
    limits.enforce(count, limits.SHEET_CELLS, label, "cells", "Save it as CSV.")


def _texts(rows: list[list[Any]]) -> Iterator[list[str]]:
    return ([_text(cell) for cell in row] for row in rows)


def _batches(
    rows: list[list[Any]], skip: int, width: int, dropped: Counter[str]
) -> Iterator[Batch]:
    # Cells beside the table are notes, not a sign of a broken row.
    return batch_rows((row[:width] for row in islice(_texts(rows), skip, None)), width, dropped)


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e19 else repr(cell)
    if isinstance(cell, timedelta):  # A time of day formatted as [h]:mm, so that 24:00 shows.
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if (
        isinstance(cell, datetime)
        and cell.year < 9999
        and (cell.microsecond + 2000) % 10**6 <= 4000
    ):
        # A series filled down by adding 5 minutes drifts by a millisecond or two.
        return str((cell + timedelta(milliseconds=2)).replace(microsecond=0))
    return str(cell)
