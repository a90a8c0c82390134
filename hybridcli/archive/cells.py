"""Small files of any kind, such as the engineer's key, as cells of text."""

from pathlib import Path

from hybridcli.archive import limits
from hybridcli.archive.containers.kinds import open_sheets, reading
from hybridcli.archive.settings import ReadSettings

_TEXT_BYTES = 48
"""What Python spends on a text besides its letters. An empty cell costs only its place."""


def read_cells(path: Path) -> list[list[list[str]]]:
    """The sheets in ``path``, as rows of trimmed text. Empty rows stay, to keep the numbering."""
    sheets: list[list[list[str]]] = []
    size = 0
    with reading(str(path)):
        limits.enforce_small(Path(path).stat().st_size, str(path))
        for sheet in open_sheets(Path(path), str(path), ReadSettings()):
            sheets.append([])
            for row in sheet.rows():
                size += sum(len(cell) + _TEXT_BYTES for cell in row if cell) + 8 * (len(row) + 1)
                limits.enforce_small(size, str(path))
                sheets[-1].append([cell.strip() for cell in row])
    return sheets
