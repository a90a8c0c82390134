"""Finds where a sheet's titles and header end and its readings begin."""

from collections import Counter
from collections.abc import Callable
from itertools import islice

from hybridcli.archive import limits
from hybridcli.archive.containers.table import NotReadings, Sheet
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import made_of
from hybridcli.archive.language.places import called_notes
from hybridcli.archive.values.numbers import is_number
from hybridcli.archive.values.spellings import kind_of_time
from hybridcli.errors import HeadlossError

Cells = list[list[str]]

_EDGE = 8
"""Times are looked for in this many columns from the left."""


def split_preamble(sheet: Sheet) -> tuple[Cells, Cells]:
    """The rows above the readings, and the first few rows of readings."""
    for size in (40, 400, 12_000):  # Most headers are at the very top.
        rows = _top(sheet, size)
        start = _first_data_row(rows)
        if len(rows) < size or (start is not None and start < size / 2):
            break
    if start is not None:
        return rows[:start], [row for row in rows[start:] if any(row)][:20]
    figures = sum(any(map(str.isdigit, "".join(row))) for row in rows)
    if figures > 100 and not called_notes(sheet.path, sheet.name):
        raise HeadlossError(
            f"{sheet.label}: found no columns of times and numbers. Check --delimiter, or leave "
            "it out with --ignore."
        )
    why = "there are no rows of readings" if any(map(any, rows)) else "it is empty"
    raise NotReadings(sheet.label, why, "Export the readings with their timestamps.")


def check_width(sheet: Sheet, width: int) -> None:
    limits.enforce(width, limits.COLUMNS, sheet.label, "columns", "Export fewer tags.")


def names_time(row: list[str]) -> bool:
    return any(made_of(cell, words.TIME) for cell in row[:_EDGE] if len(cell) < 30)


def has_time(row: list[str]) -> bool:
    return any(map(kind_of_time, row[:_EDGE]))


def _top(sheet: Sheet, size: int) -> Cells:
    rows, weight = [], 0
    for row in islice(sheet.rows(), size):
        check_width(sheet, len(row))
        rows.append([cell.strip() for cell in row])
        weight += sum(map(len, row)) + 8 * len(row)
        if weight > limits.SMALL_BYTES:
            break
    return rows


def _first_data_row(rows: Cells) -> int | None:
    filled = [row for row in rows if sum(map(bool, row)) > 1 or (row[1:] and has_time(row[:1]))]
    sample = filled[:: len(filled) // 6 + 1] + filled[-2:]
    is_data = _data_test(sample)
    if is_data is None:
        return None
    width = max(sum(map(bool, row)) for row in sample)

    def is_header(row: list[str]) -> bool:
        cells = [cell for cell in row if cell]
        if len(cells) < 2 or is_data(row) or has_time(row):
            return False
        return names_time(row) or (len(cells) >= width - 1 and not any(map(is_number, cells)))

    for at, row in enumerate(rows):
        if is_data(row):
            if any(map(is_number, row[1:])) and any(map(is_header, rows[:at])):
                return at
            # "Start, 2025-05-06" looks like data, but a new header and more data follow it.
            below = rows[at + 1 : at + 30]
            header = next((n for n, other in enumerate(below) if is_header(other)), len(below))
            if not any(map(is_data, below[header:])) or below[header] in rows[:at]:
                return at
    return None


def _data_test(sample: Cells) -> Callable[[list[str]], bool] | None:
    """Rows of readings have a time, or failing that a number, in the column where most do."""
    for test in (kind_of_time, _is_count, is_number):
        votes = Counter(at for row in sample for at, cell in enumerate(row[:_EDGE]) if test(cell))
        for anchor, count in votes.most_common(1):
            if count > len(sample) / 3:
                return lambda row: len(row) > max(anchor, 1) and bool(test(row[anchor]))
    return None


def _is_count(cell: str) -> bool:
    whole = cell.replace(",", ".").partition(".")[0]
    return whole.isdecimal() and len(whole) >= 5
