"""Picks the columns' names and units out of the rows above the readings."""

from hybridcli.archive.containers.table import Sheet, Table
from hybridcli.archive.language.meaning import read_name
from hybridcli.archive.language.units import find_unit
from hybridcli.archive.tables.preamble import (
    Cells,
    check_width,
    has_time,
    names_time,
    split_preamble,
)
from hybridcli.archive.values.numbers import is_number
from hybridcli.errors import HeadlossError


def find_table(sheet: Sheet) -> Table:
    if sheet.header is not None:
        check_width(sheet, len(sheet.header))
        blank = [""] * len(sheet.header)
        return Table(sheet, sheet.header, blank, blank)
    above, data = split_preamble(sheet)
    widest = max(map(len, data))
    used = [
        at for at in range(widest) if sum(any(row[at : at + 1]) for row in data) > len(data) / 4
    ]
    scores = [_header_score(row, used) for row in above]
    if not any(scores):
        if any(names_time(row) and sum(map(bool, row)) > 1 for row in above):
            raise _misaligned(sheet)
        blank = [""] * widest
        return Table(sheet, blank, blank, blank, len(above), _title(above))
    main = max(range(len(above)), key=lambda at: (scores[at], at))
    names = _aligned(sheet, above[main], data[0], max(used) + 1)
    near = [*above[max(main - 3, 0) : main][::-1], *above[main + 1 :]]
    others = [(row + [""] * len(names))[: len(names)] for row in near if any(row[1:])]
    units = next(filter(_is_units, others), [""] * len(names))
    others = [row for row in others if row is not units]
    telling = [row for row in others if _header_score(row, used)]
    return Table(
        sheet,
        names=_grouped(names, others),
        units=[find_unit(cell) for cell in units],
        descriptions=[" ".join(row[at] for row in telling) for at in range(len(names))],
        skip=len(above),
        title=_title(above[:main]),
    )


def _header_score(row: list[str], used: list[int]) -> float:
    """How much a row looks like the names of the columns in use; 0 if it cannot be them."""
    cells = [row[at] for at in used if any(row[at : at + 1])]
    enough = len(cells) >= max(len(used) / 2, min(len(used) - 1, 2), 1)
    if not enough or not any(row[1:]) or has_time(row) or _is_units(row):
        return 0
    telling = any(read_name(cell).quantity in ("headloss", "flow") for cell in cells[:50])
    numeric = sum(map(is_number, cells)) / len(cells)
    return 1 + (len(cells) + len(set(cells))) / len(used) + names_time(row) + telling - numeric


def _is_units(row: list[str]) -> bool:
    cells = [cell for cell in row[1:] if cell]
    known = sum(bool(find_unit(cell)) for cell in cells)
    return known > 0 and known >= len(cells) / 3 and all(len(cell) <= 20 for cell in cells)


def _aligned(sheet: Sheet, names: list[str], data: list[str], width: int) -> list[str]:
    """The names, each above its own column."""
    if names_time(names[:1]):
        names = [names[0].lstrip(";#% "), *names[1:]]
    if sheet.pins.get("delimiter") == "space" and len(names) > width:
        if len(names) > width + 1 or not names_time(names[1:2]):
            raise _misaligned(sheet)
        names = names[1:]  # "Date" and "Time" stand above one timestamp.
    if len(names) < width and all(names):
        if len(names) + 1 < width or has_time(data[:1]):
            raise _misaligned(sheet)
        names = ["", *names]  # R writes no name above its row names.
    names = names + [""] * (width - len(names))
    paired = width > 1 and all(names[:width:2]) and not any(names[1:width:2])
    if paired and all(has_time([cell]) for cell in data[:width:2]):
        return ["", *names[:-1]]  # Each name heads a pair of columns: its times and its values.
    return names


def _grouped(names: list[str], others: Cells) -> list[str]:
    """Joins a header of two rows, such as "Filter 1" merged over "Headloss" and "Flow"."""
    named = [name for name in names[1:] if name]
    for row in others if len(set(named)) < len(named) else ():
        # The first cell is a label for its row, unless each group begins with its own time.
        joined, group = names[:1], row[0] if names[0] in named else ""
        for above, name in zip(row[1:], names[1:], strict=True):
            group = above or group
            joined.append(f"{group} {name}".strip() if name and not names_time([name]) else name)
        if len(set(joined)) > len(set(names)):
            return joined
    return names


def _title(rows: Cells) -> str:
    return " ".join(cell for row in rows[:20] for cell in row[:8] if cell)[:1000]


def _misaligned(sheet: Sheet) -> HeadlossError:
    return HeadlossError(
        f"{sheet.label}: the header's names do not line up with the cells below. Check "
        "--delimiter; a name with a space or a number with a decimal comma may need quotes."
    )
