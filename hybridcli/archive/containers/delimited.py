"""Text files: sniff a sample, then parse block by block in bulk."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from hybridcli.archive import limits
from hybridcli.archive.containers.blocks import last_line, read_blocks
from hybridcli.archive.containers.lines import cut_short, sniff, split_line, split_lines
from hybridcli.archive.containers.table import Batch, Sheet, Source, batch_rows
from hybridcli.archive.containers.text import Decoder
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.values.spellings import kind_of_time
from hybridcli.errors import HeadlossError

BLOCK_BYTES = 4 << 20
_SAMPLE_BYTES = 1 << 18
_SHORTEST_LINE = 12
"""Bytes: a time, a delimiter and a number."""
_MEASUREMENT = re.compile(r"[-+]?\d*[.,]\d+")
_WRAPPED = re.compile(r'"(?=.*[,;\t|])(?:[^"]|"")*"')
_FORMULA = re.compile(rb'(?<![^,;\t|\r\n])=("[^"\r\n]*")')
_SHOWN = {"\t": "tab", " ": "space"}


def open_text(source: Source, settings: ReadSettings) -> Iterator[Sheet]:
    with source.open() as file:
        start = file.read(_SAMPLE_BYTES)
    decoder = Decoder(start, settings.encoding)
    text = decoder.decode(start).replace("\0", "")
    if len(re.findall(r"[\x01-\x08\x0e-\x19\ufffd]", text[:4000])) > 2 + len(text[:4000]) / 20:
        raise HeadlossError(
            f"{source.label}: not text, a workbook or Parquet. Export it as CSV, give its "
            "--encoding, or leave it out with --ignore."
        )
    lines = text.splitlines()
    wrapped = len(lines) > 2 and all(map(_WRAPPED.fullmatch, lines[1:-1][:50]))
    if wrapped:
        lines = _unwrap(text.encode(errors="replace")).decode().splitlines()
    delimiter = settings.delimiter or sniff(lines)
    _check_length(source, lines, delimiter)
    shown = _SHOWN.get(delimiter, delimiter)
    encoding = decoder.encoding if decoder.guessed else settings.encoding
    reader = _Reader(source, encoding, delimiter, wrapped)
    form = f"{decoder.encoding} text separated by {shown!r}"
    sheet = Sheet(source.label, source.path, form, reader.rows, reader.batches)
    sheet.pins["delimiter"] = shown
    if decoder.guessed:
        sheet.pins["encoding"] = decoder.encoding
        sheet.remarks.append(
            f"Text that is not UTF-8 was read as {decoder.encoding}; if names look wrong, "
            "give --encoding."
        )
    yield sheet


def _check_length(source: Source, lines: list[str], delimiter: str) -> None:
    """Where no column can name a filter, lines are readings, and far quicker to count."""
    if source.depth or source.stored < _SHORTEST_LINE * limits.FILTER_READINGS:
        return
    cells = [cell.strip() for line in lines[-50:-1] for cell in split_line(line, delimiter)]
    if cells and all(_MEASUREMENT.fullmatch(cell) or kind_of_time(cell) for cell in cells):
        count = 0
        with source.open() as file:
            while block := file.read(1 << 20):
                count += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
                limits.enforce_readings(count - len(lines), source.label)


@dataclass(frozen=True)
class _Reader:
    source: Source
    encoding: str | None
    delimiter: str
    wrapped: bool
    """Whether each whole line is in quotes, as after a spreadsheet took it for one cell."""

    def rows(self) -> Iterator[list[str]]:
        for block in self._blocks(_SAMPLE_BYTES):
            yield from self._split(block)

    def batches(self, skip: int, width: int, dropped: Counter[str]) -> Iterator[Batch]:
        tail = b""
        # A column costs much the same for few rows as for many, so a wide table gets more bytes.
        for block in self._blocks(BLOCK_BYTES * min(1 + width // 100, 4)):
            if skip:
                block, skip = self._skip(block, skip)
            tail = (tail + block[-_SAMPLE_BYTES:])[-_SAMPLE_BYTES:]
            unfinished = block and not block.endswith((b"\n", b"\r"))
            if unfinished and cut_short(tail.splitlines(), self.delimiter, width):
                dropped["cut"] += 1
                block = block[: last_line(block)]
            block = self._without_blank_end(block)
            if batch := self._in_bulk(block, width):
                yield batch
            else:
                yield from batch_rows(self._split(block), width, dropped)

    def _blocks(self, size: int) -> Iterator[bytes]:
        """The text, less what a spreadsheet that misjudged its delimiter has added."""
        padding = re.compile(f"(?m)[{',;'.replace(self.delimiter, '')}]{{1,99}}(?=\r?$)".encode())
        for block in read_blocks(self.source, self.encoding, size):
            if padding.search(block[: last_line(block, 5000)]):
                block = padding.sub(b"", block)
            if self.wrapped:
                block = _unwrap(block)
            # ="05/06/2025" is how some exports keep a spreadsheet from altering a cell.
            yield _FORMULA.sub(rb"\1", block) if b'="' in block[:5000] else block

    def _without_blank_end(self, block: bytes) -> bytes:
        """A spreadsheet may save a million empty rows below its table."""
        end = len(block.rstrip(b"\r\n" + self.delimiter.encode()))
        rest = re.search(rb"\r\n|[\r\n]", block[end:])
        return block[: end + rest.end()] if rest else block

    def _split(self, block: bytes) -> Iterator[list[str]]:
        return (row for row, _ in split_lines(block.splitlines(keepends=True), self.delimiter))

    def _skip(self, block: bytes, skip: int) -> tuple[bytes, int]:
        for start in (block[:_SAMPLE_BYTES], block):  # Splitting it all is slow, and seldom needed.
            lines = start.splitlines(keepends=True)
            used = [used for _, used in islice(split_lines(lines, self.delimiter), skip)]
            if len(start) == len(block) or used[-1] < len(lines) / 2:
                break
        return block[sum(map(len, lines[: used[-1]])) :], skip - len(used)

    def _in_bulk(self, block: bytes, width: int) -> Batch | None:
        """The fast path, for a block whose rows are all of one length."""
        start = block[:5000]
        if self.delimiter == " " or self.delimiter.encode() + b' "' in start:
            return None
        first = split_line(
            b"".join(start.splitlines()[:1]).decode(errors="replace"), self.delimiter
        )
        table = _parse(block, self.delimiter, len(first) if abs(len(first) - width) == 1 else width)
        if table is None or not table.num_rows:
            return None
        if b'"' in block and table.num_rows < max(block.count(b"\n"), block.count(b"\r")):
            return None  # A stray quote may have swallowed lines.
        # Either the header or the rows may end in a delimiter that the other lacks.
        columns = [column.combine_chunks() for column in table.columns]
        if len(columns) < width:
            return [*columns, pa.repeat("", len(table))]
        spill = len(columns) > width and pc.max(pc.binary_length(columns[width])).as_py()
        return None if spill else columns[:width]


def _unwrap(block: bytes) -> bytes:
    return re.sub(rb'(?m)^"(.*)"(?=\r?$)', rb"\1", block).replace(b'""', b'"')


def _parse(block: bytes, delimiter: str, width: int) -> pa.Table | None:
    """Every cell as text: Arrow would fix each column's type on the first rows it saw."""
    names = [str(at) for at in range(width)]
    types = dict.fromkeys(names, pa.string())
    try:
        return pa.csv.read_csv(
            pa.BufferReader(block),
            pa.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
            pa.csv.ParseOptions(delimiter=delimiter),
            pa.csv.ConvertOptions(column_types=types, check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
