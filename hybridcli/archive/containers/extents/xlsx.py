"""The extents of an ``.xlsx`` or ``.xlsb`` workbook."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from hybridcli.archive.containers.extents.binary import scan_xlsb
from hybridcli.archive.containers.extents.extent import Extent

_BLOCK_BYTES = 4 << 20
# A cell with no element inside it is only formatted.
_USUAL_VALUE = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*>(?!</)')
_UNUSUAL_CELL = re.compile(rb'c(?<=[<:]c)(?! r="[A-Z]+\d+"[^>/]*/?>)[\s>/]')
_ROW_OR_CELL = re.compile(
    rb"""<(?:[\w.-]+:)?(?:(row)|c)(?=[\s>/])(?:[^>]*?\sr\s*=\s*["']([A-Za-z]*)(\d+))?"""
    rb"[^>]*?(/>|>\s*</|>)"
)


def sheet_parts(bundle: ZipFile) -> Iterator[tuple[str, str]]:
    """The name of each worksheet in ``bundle`` (empty in ``.xlsb``), and the member holding it."""
    members = {name.lower().replace("\\", "/"): name for name in bundle.namelist()}

    def elements(path: str) -> list[dict[str, str]]:
        found = ElementTree.fromstring(bundle.read(members[path])).iter() if path in members else ()
        return [{key.split("}")[-1]: text for key, text in one.items()} for one in found]

    names = {one["id"]: one.get("name", "") for one in elements("xl/workbook.xml") if "id" in one}
    for link in elements("xl/_rels/workbook.xml.rels") + elements("xl/_rels/workbook.bin.rels"):
        path = "xl/" + link.get("Target", "").lower().lstrip("/").removeprefix("xl/")
        if link.get("Type", "").endswith("/worksheet") and path in members:
            yield names.get(link.get("Id", ""), ""), members[path]


def scan_part(bundle: ZipFile, name: str, member: str) -> Extent:
    """The extent of the sheet ``name``, which ``member`` of ``bundle`` holds."""
    extent = Extent(name)
    with bundle.open(member) as file:
        (scan_xlsb if member.lower().endswith(".bin") else _scan_xml)(file, extent)
    return extent


def _scan_xml(file: IO[bytes], extent: Extent) -> None:
    row = column = 0
    for block in _blocks(file):
        # Cells as Excel writes them are taken in bulk, up to the block's last row.
        bulk = 0 if _UNUSUAL_CELL.search(block) else max(block.rfind(b'<row r="'), 0)
        if values := _USUAL_VALUE.findall(block, 0, bulk):
            lowest = max(map(int, {number for _, number in values}))
            widest = max(map(_column, {letters for letters, _ in values}))
            extent.include(lowest, widest, len(values))
        # A row or a cell that does not give its place follows the one before it.
        for is_row, letters, number, ending in _ROW_OR_CELL.findall(block, bulk):
            if is_row:
                row, column = int(number or row + 1), 0
            else:
                column = _column(letters) or column + 1
                if ending == b">":
                    extent.include(int(number or row), column)


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    """None ends inside a tag, or between the two tags of an empty cell."""
    rest = b""
    while block := file.read(_BLOCK_BYTES):
        block = rest + block
        last = block.rfind(b"<", 0, -1)
        end = len(block) if last <= 0 else last + 2 * block.startswith(b"</", last)
        yield block[:end]
        rest = block[end:]
    yield rest


@lru_cache(maxsize=1 << 14)
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters.upper()[:9][::-1]))
