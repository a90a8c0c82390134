"""Lines of text -> cells, one line at a time, and the delimiter that does it best."""

import csv
import re
from collections.abc import Iterator

from hybridcli.archive.values.spellings import kind_of_time

_DELIMITERS = "\t;|, "  # On a tie the first wins: commas and spaces also occur inside cells.
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?")
_SPACED_CELL = re.compile(
    r'"([^"]*)"|((?i:filter) \d+(?!\S)(?: [(\[]\S+[)\]])?'
    r"|(?:\S*\d[-/.]\w+[-/.]\d+ +)?\d\d?:\d\d\S*(?: [AP]M)?"  # A timestamp is one cell.
    r"|\S+(?: [(\[]\S+[)\]])?)"
)


def sniff(lines: list[str]) -> str:
    """The delimiter that cuts the most lines into the cleanest cells."""
    if lines and (declared := re.fullmatch(r'"?sep=([\t,;:|~^ ])"?[,;\t]*', lines[0], re.I)):
        return declared[1]
    filled = [line for line in lines if line.strip()]
    sample = [line[:5000] for line in filled[:: len(filled) // 10 + 1]]
    scores = {mark: _score(sample, mark) for mark in _DELIMITERS if mark in "".join(sample)}
    return max(filter(scores.get, scores), key=scores.__getitem__, default=",")


def _score(lines: list[str], delimiter: str) -> float:
    rows = [row for line in lines if len(row := split_line(line, delimiter)) > 1]
    cells = [cell.strip() for row in rows for cell in row[:4] if cell.strip()]
    times = sum(bool(kind_of_time(cell)) for cell in cells)
    clean = (times + sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)) / max(len(cells), 1)
    if delimiter == " ":  # Any prose has spaces.
        return 0.8 * len(rows) * (0.5 + clean) if times or clean > 0.8 else 0
    return len(rows) * (0.5 + clean)


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # A cell too long for the csv module.
        return line.rstrip("\r\n").split(delimiter)


def split_lines(lines: list[bytes], delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Each row, and the lines used so far. A quote that never closes spoils only its own line."""
    at = 0
    while at < len(lines):
        line = lines[at].decode()
        row, used = split_line(line, delimiter), 1
        cells = line.rstrip("\r\n").split(delimiter) if '"' in line else row
        if line.count('"') == 1 and '"' in cells[:-1]:  # A ditto mark, typed by hand.
            row = cells
        elif line.count('"') % 2 and delimiter != " ":
            following = (more.decode() for more in lines[at : at + 20])
            reader = csv.reader(following, delimiter=delimiter, strict=True)
            try:
                row, used = next(reader), reader.line_num
            except csv.Error:
                row = [cell.strip('"') for cell in cells]
        at += used
        yield row, at


def cut_short(lines: list[bytes], delimiter: str, width: int) -> bool:
    """Whether the last line, which has no line end, stops earlier than those before it."""
    *before, last = (split_line(line.decode(errors="replace"), delimiter) for line in lines[-50:])
    before = [row for row in before[1:] or before if len(row) > 1]
    if not "".join(last).strip():
        return False
    if len(last) < min(map(len, before), default=width):
        return True
    above = [row[len(last) - 1] for row in before if any(row[len(last) - 1 : len(last)])]
    if last[-1].isdecimal():  # 24 may be what is left of 24000.
        above = above[-3:] if all(map(str.isdecimal, above)) else above
    return 0 < len(last[-1]) < min(map(len, above), default=0)
