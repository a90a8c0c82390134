"""Finds the header among titles, rows of units and other preamble."""

from collections import Counter
from itertools import islice

from hybridcli.archive import limits
from hybridcli.archive import vocabulary as words
from hybridcli.archive.names import made_of, phrases, read_name
from hybridcli.archive.numbers import is_number
from hybridcli.archive.table import NotReadings, Sheet, Table
from hybridcli.archive.times import kind_of_time
from hybridcli.archive.units import find_unit
from hybridcli.errors import HeadlossError

Rows = list[list[str]]


def find_table(sheet: Sheet) -> Table:
    if sheet.header is not None:
        _check_width(sheet, len(sheet.header))
        return Table(sheet, sheet.header, [""] * len(sheet.header), [""] * len(sheet.header))
    for size in (40, 400, 12_000):  # Most headers are at the very top.
        rows = []
        for row in islice(sheet.rows(), size):
            _check_width(sheet, len(row))
            rows.append([cell.strip() for cell in row])
            if len(rows) * len(row) > 2_000_000:
                break
        start = _first_data_row(rows)
        if len(rows) < size or (start is not None and start < size / 2):
            break
    if start is None:
        why = "there are no rows of readings" if any(map(any, rows)) else "it is empty"
        if sum(any(map(str.isdigit, "".join(row))) for row in rows) > 100:
            if not any(phrases(name, words.KEY) for name in (sheet.path.stem, sheet.name)):
                raise HeadlossError(
                    f"{sheet.label}: found no columns of times and numbers. Check --delimiter, "
                    "or leave it out with --ignore."
                )
        raise NotReadings(sheet.label, why, "Export the readings with their timestamps.")
    return _with_header(sheet, rows[:start], [row for row in rows[start:] if any(row)][:20])


def _check_width(sheet: Sheet, width: int) -> None:
    limits.enforce(width, limits.COLUMNS, sheet.label, "columns", "Export fewer tags.")


def _is_time(cell: str) -> bool:
    whole = cell.replace(",", ".").partition(".")[0]
    return (whole.isdecimal() and len(whole) >= 5) or bool(kind_of_time(cell))


def _first_data_row(rows: Rows) -> int | None:
    """The first of the rows that have a time, or failing that a number, in the same column."""
    filled = [row for row in rows if sum(map(bool, row)) > 1]
    sample = filled[:: len(filled) // 10 + 1] + filled[-2:]
    for test in (_is_time, is_number):
        votes = Counter(at for row in sample for at, cell in enumerate(row[:8]) if test(cell))
        if votes:
            anchor = votes.most_common(1)[0][0]
            break
    else:
        return None

    def is_data(row: list[str]) -> bool:
        return len(row) > max(anchor, 1) and test(row[anchor])

    def is_header(row: list[str]) -> bool:
        cells = [cell for cell in row if cell]
        return (
            len(cells) > 1
            and not is_data(row)
            and not any(map(kind_of_time, cells[:8]))
            and (_names_time(row) or (len(cells) >= usual - 1 and not any(map(is_number, cells))))
        )

    usual = max(sum(map(bool, row)) for row in sample)
    for at, row in enumerate(rows):
        # "Start, 2025-05-06" looks like data, but has no number and stands above the header.
        if is_data(row):
            has_value = any(is_number(cell) for cell in row[:anchor] + row[anchor + 1 :])
            if has_value and any(map(is_header, rows[:at])):
                return at
            below = rows[at + 1 : at + 30]
            header = next((n for n, other in enumerate(below) if is_header(other)), None)
            if (
                header is None
                or below[header] in rows[:at]
                or not any(map(is_data, below[header:]))
            ):
                return at
    return None


def _names_time(row: list[str]) -> bool:
    return any(made_of(cell, words.TIME) for cell in row[:8] if len(cell) < 30)


def _with_header(sheet: Sheet, above: Rows, data: Rows) -> Table:
    used = [
        at
        for at in range(max(map(len, data)))
        if sum(any(r[at : at + 1]) for r in data) > len(data) / 4
    ]
    width = max([1, *(at + 1 for at in used)])
    padded = [row + [""] * (width - len(row)) for row in above]
    scores = [_header_score(row, used) for row in padded]
    if max(scores, default=0) <= 0:
        if any(_names_time(row) and sum(map(bool, row)) > 1 for row in above):
            raise _misaligned(sheet)
        width = max(map(len, data))
        return Table(sheet, [""] * width, [""] * width, [""] * width, len(above), _title(above))
    main = max(range(len(above)), key=lambda at: (scores[at], at))
    if len(above[main]) < width and all(above[main]):
        if (
            len(above[main]) + 1 < width
            or kind_of_time(data[0][0])
            and _names_time(above[main][:1])
        ):
            raise _misaligned(sheet)
        padded[main] = ["", *above[main]]  # R writes no name above its row names.
    width = max(len(padded[main]), width)
    names, *others = (
        (row + [""] * width)[:width]
        for row in [padded[main], *padded[max(main - 3, 0) : main][::-1], *padded[main + 1 :]]
    )
    names[0] = names[0].lstrip(";#% ") if _names_time(names[:1]) else names[0]
    units = next((row for row in others if _is_units(row[1:])), [""] * width)
    others = [row for row in others if row is not units and any(row[1:])]
    descriptions = [
        " ".join(row[at] for row in others if _header_score(row, used) > 0) for at in range(width)
    ]
    return Table(
        sheet, _grouped(names, others), [find_unit(cell) for cell in units], descriptions,
        len(above), _title(above[:main]),
    )  # fmt: skip


def _header_score(row: list[str], used: list[int]) -> float:
    """How much a row looks like the names of the columns in use; 0 if it cannot be them."""
    cells = [row[at] for at in used if row[at]]
    if len(cells) < max(len(used) / 2, min(len(used) - 1, 2), 1) or any(
        map(kind_of_time, cells[:8])
    ):
        return 0
    if _is_units(row[1:]) or (len(cells) == 1 and not any(row[1:])):
        return 0
    telling = sum(read_name(cell).quantity in ("headloss", "flow") for cell in cells[:50])
    numeric = sum(map(is_number, cells)) / len(cells)
    return (
        1 + (len(cells) + len(set(cells))) / len(used) + _names_time(row) + bool(telling) - numeric
    )


def _is_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    known = sum(bool(find_unit(cell)) for cell in cells)
    return known > 0 and known >= len(cells) / 3 and all(len(cell) <= 20 for cell in cells)


def _grouped(names: list[str], others: Rows) -> list[str]:
    """Joins a header of two rows, such as "Filter 1" merged over "Headloss" and "Flow"."""
    named = [name for name in names[1:] if name]
    if len(set(named)) == len(named) and all(names[1:]):
        return names
    for row in others:
        spread = list(row)
        for at in range(2, len(row)):
            spread[at] = row[at] or spread[at - 1]
        joined = [
            names[0],
            *(f"{a} {b}".strip() for a, b in zip(spread[1:], names[1:], strict=True)),
        ]
        if len(set(joined)) > len(set(names)) and len(set(named)) < len(named):
            return [
                name if made_of(name, words.TIME) else both
                for name, both in zip(names, joined, strict=True)
            ]
    return names


def _title(rows: Rows) -> str:
    return " ".join(cell for row in rows[:20] for cell in row[:8] if cell)[:1000]


def _misaligned(sheet: Sheet) -> HeadlossError:
    return HeadlossError(
        f"{sheet.label}: the rows have more cells than the header has names. Check --delimiter; "
        "numbers with a decimal comma need quotes or another delimiter."
    )
