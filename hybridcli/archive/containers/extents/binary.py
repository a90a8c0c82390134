"""The extents of Excel's binary workbooks, by the records of [MS-XLS] and [MS-XLSB]."""

import struct
from collections.abc import Sequence
from typing import IO

from hybridcli.archive.containers.extents.extent import Extent

_XLSB_ROW, _XLSB_VALUES, _XLSB_END = 0, range(2, 12), 146
_STREAMS = ("Workbook", "Book", "WORKBOOK", "BOOK")
_XLS_SHEET, _XLS_NUMBERS = 0x809, 0xBD
_XLS_VALUES = {0x06, _XLS_NUMBERS, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E}


def scan_xlsb(file: IO[bytes], extent: Extent) -> None:
    """Add the values of the sheet in ``file`` to ``extent``."""
    data, at, row = file.read(), 0, 0
    while at < len(data):
        kind, at = _varint(data, at)
        size, at = _varint(data, at)
        if kind == _XLSB_ROW:
            row = int.from_bytes(data[at : at + 4], "little")
        elif kind in _XLSB_VALUES:
            extent.include(row + 1, int.from_bytes(data[at : at + 4], "little") + 1)
        elif kind == _XLSB_END:
            return
        at += size


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            break
    return value, at


def scan_xls(data: bytes) -> list[Extent]:
    """``data`` is the whole file."""
    stream, at, extents = _workbook_stream(data), 0, [Extent("")]
    while at + 8 <= len(stream):
        kind, size, row, column = struct.unpack_from("<4H", stream, at)
        if kind == _XLS_SHEET:
            extents.append(Extent(""))
        elif kind in _XLS_VALUES:
            count = size // 6 - 1 if kind == _XLS_NUMBERS else 1
            extents[-1].include(row + 1, column + count, count)
        at += 4 + size
    return extents


def _workbook_stream(data: bytes) -> bytes:
    """An ``.xls`` file is a small file system ([MS-CFB]): streams in chains of sectors."""
    size = 1 << min(data[30], 12)
    directory, _, small, small_table, _, more, _, *listed = struct.unpack_from("<116I", data, 48)
    body = data[size:]
    for _ in range(len(body) // size):  # The header lists only the first sectors of the table.
        if not (sector := body[more * size : (more + 1) * size]):
            break
        *others, more = _numbers(sector)
        listed += others
    listed = listed[: len(body) // size]
    table = _numbers(b"".join(body[at * size : (at + 1) * size] for at in listed))
    entries = _chain(body, size, table, directory)
    for at in range(0, len(entries) - 127, 128):
        if entries[at : at + 64].decode("utf-16-le", "replace").split("\0")[0] in _STREAMS:
            start, length = struct.unpack_from("<2I", entries, at + 116)
            if length >= small:
                return _chain(body, size, table, start)[:length]
            packed = _chain(body, size, table, struct.unpack_from("<I", entries, 116)[0])
            links = _numbers(_chain(body, size, table, small_table))
            return _chain(packed, 64, links, start)[:length]
    return b""


def _numbers(data: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(body: bytes, size: int, table: Sequence[int], at: int) -> bytes:
    sectors: dict[int, bytes] = {}
    while at < len(table):
        if at in sectors:
            raise ValueError("its sectors run in a circle")
        sectors[at], at = body[at * size : (at + 1) * size], table[at]
    return b"".join(sectors.values())
