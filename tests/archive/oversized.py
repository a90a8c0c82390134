"""Workbooks written byte by byte, so that a small file can claim any size."""

import struct
import zipfile

import xlwt

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def bundle(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in members.items():
            file.writestr(name, data)
    return path


def _links(targets, kind="worksheet"):
    listed = "".join(
        f'<Relationship Id="rId{n}" Type="{LINKS}/{kind}" Target="{target}"/>'
        for n, target in enumerate(targets)
    )
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{listed}</Relationships>'


def xlsx(path, *sheets, dimension=""):
    """Each of ``sheets`` is the XML of its rows. They are named S0, S1, ..."""
    parts = [f"worksheets/sheet{n}.xml" for n in range(len(sheets))]
    names = "".join(
        f'<sheet name="S{n}" sheetId="{n + 1}" r:id="rId{n}"/>' for n in range(len(parts))
    )
    head = f'<worksheet xmlns="{MAIN}" xmlns:x="{MAIN}">'
    head += f'<dimension ref="{dimension}"/>' * bool(dimension)
    members = {
        "_rels/.rels": _links(["xl/workbook.xml"], "officeDocument"),
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><sheets>{names}</sheets>'
        "</workbook>",
        "xl/_rels/workbook.xml.rels": _links(parts),
    }
    for part, rows in zip(parts, sheets, strict=True):
        members[f"xl/{part}"] = f"{head}<sheetData>{rows}</sheetData></worksheet>"
    return bundle(path, members)


def xlsx_row(letters, row):
    return f'<row r="{row}"><c r="{letters}{row}"><v>1</v></c></row>'


def ods(path, *sheets):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    tables = "".join(
        f'<table:table table:name="S{n}">{rows}</table:table>' for n, rows in enumerate(sheets)
    )
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f"{tables}</office:spreadsheet></office:body></office:document-content>",
    }
    return bundle(path, members)


def ods_row(*cells, times=1):
    """Each of ``cells`` is its text (None for an empty one) and how often it repeats."""
    written = "".join(
        f'<table:table-cell table:number-columns-repeated="{count}"'
        + (
            "/>"
            if text is None
            else f' office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
        )
        for text, count in cells
    )
    return f'<table:table-row table:number-rows-repeated="{times}">{written}</table:table-row>'


def xls(path, *sheets):
    """Each of ``sheets`` lists the row and column of its values, from 0."""
    book = xlwt.Workbook()
    for n, places in enumerate(sheets):
        sheet = book.add_sheet(f"S{n}")
        for place in places:
            sheet.write(*place, 1)
    book.save(path)
    return path


def xlsb(path, places):
    def record(kind, data=b""):
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(data)]) + data

    def text(letters):
        return struct.pack("<I", len(letters)) + letters.encode("utf-16-le")

    cells = b"".join(
        record(0, struct.pack("<I13x", row)) + record(5, struct.pack("<I4xd", column, 1))
        for row, column in places
    )
    sheet = record(156, struct.pack("<2I", 0, 1) + text("rId0") + text("S0"))
    members = {
        "_rels/.rels": _links(["xl/workbook.bin"], "officeDocument"),
        "xl/workbook.bin": record(131) + record(143) + sheet + record(144) + record(132),
        "xl/_rels/workbook.bin.rels": _links(["worksheets/sheet0.bin"]),
        "xl/worksheets/sheet0.bin": record(129)
        + record(148, bytes(16))
        + record(145)
        + cells
        + record(146),
    }
    return bundle(path, members)


NEAR = xlsx_row("A", 1)
TOO_LARGE = {
    "repeats.ods": lambda path: ods(path, ods_row(("1", 1000), times=60_000)),
    "fewer repeats.ods": lambda path: ods(path, ods_row(("1", 1000), times=49_000)),
    "many sheets.ods": lambda path: ods(path, *[ods_row(("1", 100), times=90_000)] * 20),
    "far value.ods": lambda path: ods(
        path, ods_row(("1", 1)) + ods_row(times=10**6) + ods_row((None, 999), ("1", 1))
    ),
    "far formats.ods": lambda path: ods(path, ods_row(("1", 2), (None, 16380), (None, 1)) * 4000),
    "long text.ods": lambda path: ods(path, ods_row(("x" * 9000, 100), times=9000)),
    "spaces.ods": lambda path: ods(path, ods_row(('<text:s text:c="2000000000"/>', 1))),
    "far value.xlsx": lambda path: xlsx(path, NEAR + xlsx_row("XFD", 6000)),
    "nearer value.xlsx": lambda path: xlsx(path, NEAR + xlsx_row("AV", 10**6)),
    "false dimension.xlsx": lambda path: xlsx(path, NEAR + xlsx_row("XFD", 6000), dimension="A1"),
    "prefixed.xlsx": lambda path: xlsx(
        path, NEAR + "<x:row><x:c t='n' r='XFD6000'><x:v>1</x:v></x:c></x:row>"
    ),
    "no places.xlsx": lambda path: xlsx(
        path, NEAR + "<row/>" * 9000 + "<row>" + "<c/>" * 9000 + "<c><v>1</v></c></row>"
    ),
    "far value.xlsb": lambda path: xlsb(path, [(0, 0), (5999, 16383)]),
    "far values.xls": lambda path: xls(path, *[[(0, 0), (65535, 255)]] * 3),
}
