"""Text files: sniff a sample, then parse block by block in bulk."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

import pyarrow as pa
import pyarrow.csv

from hybridcli.archive import limits
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.spellings import kind_of_time
from hybridcli.archive.table import Batch, Sheet, Source, batch_rows
from hybridcli.archive.text import Decoder
from hybridcli.errors import HeadlossError

BLOCK_BYTES = 4 << 20
_SAMPLE_BYTES = 1 << 18
_DELIMITERS = "\t;|, "  # On a tie the first wins: commas and spaces also occur inside cells.
_SHOWN = {"\t": "tab", " ": "space"}
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?")
_SPACED_CELL = re.compile(
    r'"([^"]*)"|((?i:filter) \d+(?!\S)(?: [(\[]\S+[)\]])?'
    r"|(?:\S*\d[-/.]\w+[-/.]\d+ +)?\d\d?:\d\d\S*(?: [AP]M)?"  # A timestamp is one cell.
    r"|\S+(?: [(\[]\S+[)\]])?)"
)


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
    delimiter = settings.delimiter or _sniff(text.splitlines() or [""])
    shown = _SHOWN.get(delimiter, delimiter)
    reader = _Reader(source, decoder.encoding if decoder.guessed else settings.encoding, delimiter)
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


def _sniff(lines: list[str]) -> str:
    """The delimiter that cuts the most lines alike, into the cleanest cells."""
    if declared := re.fullmatch(r'"?sep=([^\w"])"?[,;\t]*', lines[0], re.IGNORECASE):
        return declared[1] if declared[1].isascii() else ","
    filled = [line for line in lines if line.strip()]
    sample = [line[:5000] for line in filled[:: len(filled) // 10 + 1]]

    def score(delimiter: str) -> float:
        rows = [_split_line(line, delimiter) for line in sample]
        rows = [row for row in rows if len(row) > 1]
        cells = [cell.strip() for row in rows for cell in row[:4] if cell.strip()]
        if not cells:
            return 0
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        times = sum(bool(kind_of_time(cell)) for cell in cells)
        clean = (numbers + times) / len(cells)
        return (
            len(rows)
            * (0.5 + clean)
            * (1 if delimiter != " " else 0.8 * bool(times or clean > 0.8))
        )

    present = [mark for mark in _DELIMITERS if any(mark in line for line in sample)]
    best = max(present, key=score, default=",")
    return best if best != " " or score(best) else ","


def _split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # A cell too long for the csv module.
        return line.rstrip("\r\n").split(delimiter)


def _split_lines(lines: list[bytes], delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Each row, and the lines used so far. A quote that never closes spoils only its own line."""
    at = 0
    while at < len(lines):
        line = lines[at].decode()
        row, used = _split_line(line, delimiter), 1
        if line.count('"') % 2 and delimiter != " ":
            following = (more.decode() for more in lines[at : at + 20])
            reader = csv.reader(following, delimiter=delimiter, strict=True)
            try:
                row, used = next(reader), reader.line_num
            except csv.Error:
                row = [cell.strip('"') for cell in line.rstrip("\r\n").split(delimiter)]
        at += used
        yield row, at


class _Reader:
    def __init__(self, source: Source, encoding: str | None, delimiter: str) -> None:
        self.source, self.encoding, self.delimiter = source, encoding, delimiter

    def rows(self) -> Iterator[list[str]]:
        for block in self._blocks(_SAMPLE_BYTES):
            for row, _ in _split_lines(block.splitlines(keepends=True), self.delimiter):
                yield row

    def batches(self, skip: int, width: int, dropped: Counter[str]) -> Iterator[Batch]:
        before = b""
        for block in self._blocks(BLOCK_BYTES):
            if skip:
                block, skip = self._skip(block, skip)
            if block and not block.endswith((b"\n", b"\r")):
                lines = (before + block[-_SAMPLE_BYTES:]).splitlines()
                if _cut_short(
                    [
                        _split_line(line.decode(errors="replace"), self.delimiter)
                        for line in lines[-50:]
                    ]
                ):
                    dropped["cut"] += 1
                    block = block[: _last_line(block)]
            before = block[-_SAMPLE_BYTES:]
            if batch := self._in_bulk(block, width):
                yield batch
            else:
                rows = _split_lines(block.splitlines(keepends=True), self.delimiter)
                yield from batch_rows((row for row, _ in rows), width, dropped)

    def _skip(self, block: bytes, skip: int) -> tuple[bytes, int]:
        lines = block.splitlines(keepends=True)
        used = [used for _, used in islice(_split_lines(lines, self.delimiter), skip)]
        return block[sum(map(len, lines[: used[-1]])) :], skip - len(used)

    def _in_bulk(self, block: bytes, width: int) -> Batch | None:
        """The fast path, for a block whose rows are all as wide as the table."""
        if self.delimiter == " " or self.delimiter.encode() + b' "' in block[:5000]:
            return None
        names = [str(at) for at in range(width)]
        try:
            table = pa.csv.read_csv(
                pa.BufferReader(block),
                pa.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(block) + 1
                ),
                pa.csv.ParseOptions(delimiter=self.delimiter),
                pa.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()), check_utf8=False
                ),
            )
        except pa.ArrowInvalid:
            return None
        if b'"' in block and table.num_rows < max(block.count(b"\n"), block.count(b"\r")):
            return None  # A stray quote may have swallowed lines.
        return [column.combine_chunks() for column in table.columns] if table.num_rows else None

    def _blocks(self, size: int) -> Iterator[bytes]:
        """The file as UTF-8, in blocks of whole lines."""
        label, rest, total = self.source.label, b"", 0
        with self.source.open() as file:
            for data, last in _with_last(self._as_utf8(iter(partial(file.read, size), b""))):
                total += len(data)
                if self.source.depth:
                    limits.enforce(
                        total, limits.UNPACKED_BYTES, label, "bytes unpacked", "Split it."
                    )
                data = rest + data
                _check_lines(data, label)
                end = len(data) if last else _block_end(data)
                block, rest = data[:end], data[end:]
                if block:
                    yield block

    def _as_utf8(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        decoder, plain = None, True
        for chunk in chunks:
            decoder = decoder or Decoder(chunk, self.encoding)
            plain = plain and decoder.encoding == "utf-8" and chunk.isascii()
            data = chunk if plain else decoder.decode(chunk).encode(errors="replace")
            # Loggers pad with zeros after a power cut, and DOS ends a file with Ctrl-Z.
            yield data.translate(None, b"\0\x1a") if b"\0" in data or b"\x1a" in data else data


def _with_last(chunks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    chunk = next(chunks, None)
    while chunk is not None:
        following = next(chunks, None)
        yield chunk, following is None
        chunk = following


def _last_line(data: bytes, end: int | None = None) -> int:
    """Where the last line before ``end`` starts."""
    return (data.rfind(b"\n", 0, end) + 1) or (data.rfind(b"\r", 0, end and end - 1) + 1)


def _block_end(data: bytes) -> int:
    """The last line end, or one a little earlier if that one lies inside quotes."""
    end = whole = _last_line(data, len(data))
    for _ in range(20 if b'"' in data else 0):
        if data.count(b'"', 0, end) % 2 == 0:
            return end
        end = _last_line(data, max(end - 1, 1))
    return whole


def _check_lines(data: bytes, label: str) -> None:
    step = limits.LINE_BYTES // 2
    for at in range(0, len(data) - step, step):
        if data.find(b"\n", at, at + step) < 0 and data.find(b"\r", at, at + step) < 0:
            longest = max(map(len, data.splitlines()))
            limits.enforce(longest, limits.LINE_BYTES, label, "bytes in a line", "Is it a table?")
            return


def _cut_short(rows: list[list[str]]) -> bool:
    """Whether the last row, which has no line end, stops earlier than any before it."""
    *before, last = rows
    before = [row for row in before[1:] or before if len(row) > 1]
    if not before or not "".join(last).strip():
        return False
    if len(last) < min(map(len, before)):
        return True
    above = [len(row[len(last) - 1]) for row in before if len(row) >= len(last)]
    return 0 < len(last[-1]) < min(filter(None, above), default=0)
