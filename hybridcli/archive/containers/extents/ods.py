"""The extents of an OpenDocument workbook, where a few bytes may repeat a cell without end."""

from typing import IO
from xml.parsers import expat

from hybridcli.archive.containers.extents.extent import Extent

_CELLS = {"table:table-cell", "table:covered-table-cell"}
_CONTENT = {
    "office:value-type",
    "office:value",
    "office:string-value",
    "office:date-value",
    "office:time-value",
    "office:boolean-value",
    "table:formula",
}


def scan_ods(content: IO[bytes]) -> list[Extent]:
    """``content`` is the workbook's ``content.xml``."""
    scan = _Scan()
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = scan.start, scan.text
    parser.ParseFile(content)
    return scan.extents


class _Scan:
    def __init__(self) -> None:
        self.extents = [Extent("")]
        self.row = self.column = self.height = self.copies = self.empty = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        sheet = self.extents[-1]
        if tag in _CELLS:
            width = int(attributes.get("table:number-columns-repeated", 1))
            self.column += width
            sheet.padding += self.empty  # Only a row's last run of empty cells costs nothing.
            self.copies, self.empty = 0, width
            if not _CONTENT.isdisjoint(attributes):
                sheet.include(self.row, self.column)
                self.copies, self.empty = width * self.height - 1, 0
                self.text(attributes.get("office:string-value", ""))
                self.text(attributes.get("table:formula", ""))
        elif tag == "table:table-row":
            self.height = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column, self.empty = self.row + self.height, 0, 0
        elif tag == "text:s":  # So many spaces.
            sheet.repeated_text += int(attributes.get("text:c", 1)) * (self.copies + 1)
        elif tag == "table:table":
            self.extents.append(Extent(attributes.get("table:name", "")))
            self.row = 0

    def text(self, text: str) -> None:
        self.extents[-1].repeated_text += len(text) * self.copies
