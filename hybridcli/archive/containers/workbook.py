"""Excel and OpenDocument workbooks."""

import io
import zipfile
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import islice
from types import ModuleType
from typing import IO, Any

from hybridcli.archive import limits
from hybridcli.archive.containers.extents.binary import scan_xls
from hybridcli.archive.containers.extents.extent import Extent, check_extents
from hybridcli.archive.containers.extents.ods import scan_ods
from hybridcli.archive.containers.extents.xlsx import scan_part, sheet_parts
from hybridcli.archive.containers.table import Batch, Sheet, Source, batch_rows
from hybridcli.archive.containers.text import guarded
from hybridcli.archive.files import ignored
from hybridcli.archive.settings import ReadSettings
from hybridcli.errors import HeadlossError


def open_workbook(source: Source, settings: ReadSettings) -> Iterator[Sheet]:
    calamine = _calamine(source.label)
    with source.open() as file:
        _check_size(file, source, settings)
        file.seek(0)
        book = guarded(source.label, calamine.CalamineWorkbook.from_filelike, file)
    for entry in book.sheets_metadata:
        if entry.typ == calamine.SheetTypeEnum.WorkSheet and not ignored(
            entry.name, settings.ignore
        ):
            label = f"{source.label}, sheet {entry.name!r}"
            cells = guarded(label, book.get_sheet_by_name, entry.name)
            rows = guarded(label, cells.to_python, False)
            sheet = Sheet(
                label, source.path, "a worksheet", partial(_texts, rows), partial(_batches, rows)
            )
            sheet.name = entry.name
            if any(isinstance(cell, float) and cell % 1 for row in rows[:500] for cell in row):
                sheet.pins["decimal"] = "."
            yield sheet


def _calamine(label: str) -> ModuleType:
    """Imported here, so that a machine on which it will not load can read every other format."""
    try:
        import python_calamine
    except ImportError as error:
        raise HeadlossError(
            f"{label}: workbooks need python-calamine, which did not load ({error}). "
            "Install it again, or save the workbook as CSV."
        ) from None
    return python_calamine


def _check_size(file: IO[bytes], source: Source, settings: ReadSettings) -> None:
    if file.read(2) != b"PK":
        limits.enforce(
            file.seek(0, io.SEEK_END), limits.WHOLE_BYTES, source.label, "bytes", "Save it as CSV."
        )
        file.seek(0)
        check_extents(guarded(source.label, scan_xls, file.read()), source.label)
        return
    with zipfile.ZipFile(file) as bundle:
        size = sum(member.file_size for member in bundle.infolist())
        source.check_unpacked(size, limits.WHOLE_BYTES)
        check_extents(guarded(source.label, partial(_scan_zip, settings), bundle), source.label)


def _scan_zip(settings: ReadSettings, bundle: zipfile.ZipFile) -> list[Extent]:
    if "content.xml" in bundle.namelist():
        with bundle.open("content.xml") as content:
            return scan_ods(content)
    return [
        scan_part(bundle, name, member)
        for name, member in sheet_parts(bundle)
        if not ignored(name, settings.ignore)
    ]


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
