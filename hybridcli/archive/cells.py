"""Small files of any kind, such as the engineer's key, as cells of text."""

from pathlib import Path

from hybridcli.archive import limits
from hybridcli.archive.containers.kinds import open_sheets, reading
from hybridcli.archive.settings import ReadSettings


def read_cells(path: Path) -> list[list[list[str]]]:
    """Sheets of rows of trimmed text. Empty rows are kept, so that rows keep their numbers."""
    sheets: list[list[list[str]]] = []
    size = 0
    with reading(str(path)):
        for sheet in open_sheets(Path(path), str(path), ReadSettings()):
            sheets.append([])
            for row in sheet.rows():
                size += sum(map(len, row)) + 8 * (len(row) + 1)
                limits.enforce(
                    size, limits.SMALL_BYTES, str(path), "bytes", "Is it the right file?"
                )
                sheets[-1].append([cell.strip() for cell in row])
    return sheets
