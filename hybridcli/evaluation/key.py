"""The engineer's key: a file or a table -> its rows, not yet tied to any cycle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hybridcli.archive.cells import read_cells
from hybridcli.errors import HeadlossError
from hybridcli.evaluation.labels import read_labels
from hybridcli.evaluation.layout import Layout, Rows, find_header, find_layout
from hybridcli.evaluation.moments import When, is_half, when
from hybridcli.evaluation.words import words
from hybridcli.spreadsheet import unguard

_MOST_READINGS = 1000


@dataclass(frozen=True)
class Entry:
    """One row of the key. ``row`` counts from 1 at the top of its sheet."""

    row: int
    text: str
    cycle_id: str
    filter: str
    start: When
    """The start of a period if there is an ``end``, or else a moment inside the cycle."""
    end: When
    anomalous: bool | None
    """None if ``label`` says neither."""
    label: str


@dataclass(frozen=True)
class Key:
    source: str
    entries: tuple[Entry, ...]
    dayfirst: bool | None = None


def read_key(path: str | Path, dayfirst: bool | None = None) -> Key:
    """Read a CSV file or every sheet of a workbook."""
    return _key(read_cells(Path(path)), str(path), dayfirst)


def key_from_frame(frame: pd.DataFrame, dayfirst: bool | None = None) -> Key:
    """Read a table with the columns that a key file would have."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    cells = [
        ["" if pd.isna(value) else str(value) for value in row]
        for row in frame.itertuples(index=False)
    ]
    return _key([[list(map(str, frame.columns)), *cells]], "The key", dayfirst)


def _key(sheets: Sequence[Rows], source: str, dayfirst: bool | None) -> Key:
    tables = [
        _read_sheet(sheet, source, f"sheet {number}: " if len(sheets) > 1 else "")
        for number, sheet in enumerate(sheets, 1)
    ]
    if all(table is None for table in tables):
        raise HeadlossError(
            f"{source} has no column that names a cycle. "
            "A key needs 'cycle_id', or 'filter' with 'time', 'date' or 'start' and 'end'."
        )
    return Key(source, tuple(entry for table in tables for entry in table or ()), dayfirst)


def _read_sheet(sheet: Rows, source: str, place: str) -> list[Entry] | None:
    """None for a sheet that is no key, such as a page of notes."""
    header, body = _table(sheet)
    rows = list(body.values())
    layout = find_layout(header, rows, source)
    if not layout.locates:
        return None
    locating = {i for columns in vars(layout).values() for i in columns}
    rest = [(name, [row[i] for row in rows]) for i, name in enumerate(header) if i not in locating]
    labels = read_labels(rest, source)
    if labels is None and len(rows) > _MOST_READINGS and "headloss" in "".join(words(str(header))):
        raise HeadlossError(f"{source} holds readings. A key lists just the anomalous cycles.")
    return [
        Entry(number, place + ", ".join(filter(None, row)), *_locate(row, layout), *label)
        for (number, row), label in zip(
            body.items(), labels or [(True, "")] * len(rows), strict=True
        )
    ]


def _table(sheet: Rows) -> tuple[list[str], dict[int, list[str]]]:
    """The header (blank if there is none) and the rows below it, by number and of one width."""
    width = max(map(len, sheet), default=0)
    rows = {
        number: _cells(row) + [""] * (width - len(row))
        for number, row in enumerate(sheet, 1)
        if any(cell.strip() for cell in row)
    }
    listed = list(rows.values())
    at, first = find_header(listed)
    header = [""] * width if at is None else listed[at]
    body = list(rows.items())[first:]
    return header, {number: row for number, row in body if row != header and not _is_remark(row)}


def _cells(row: Sequence[str]) -> list[str]:
    """The cells as plain text. An AM or PM in a cell of its own joins the time before it."""
    cells = [unguard(cell.strip()).strip() for cell in row]
    for at in range(1, len(cells)):
        if is_half(cells[at]) and re.search(r"\d:\d\d$", cells[at - 1]):
            cells[at - 1 : at + 1] = f"{cells[at - 1]} {cells[at]}", ""
    return cells


def _is_remark(row: Sequence[str]) -> bool:
    """``# checked in May`` is a remark, but ``#3`` and ``# 3`` are filters."""
    return (
        row[0].startswith("#")
        and not row[0].lstrip("# ")[:1].isdigit()
        and not row[0][1:2].isalnum()
    )


def _locate(row: Sequence[str], layout: Layout) -> tuple[str, str, When, When]:
    cycle_id, name = (
        "".join(row[i] for i in column) for column in (layout.cycle_id, layout.filter)
    )
    time, start, end = (
        when([row[i] for i in columns]) for columns in (layout.time, layout.start, layout.end)
    )
    # One date may serve for both times of day.
    if start.clock and not start.date:
        start = When(time.date, start.clock)
    if end.clock and not end.date:
        end = When(start.date or time.date, end.clock)
    if start.date and end.date:
        return cycle_id, name, start, end
    moments = sorted((time, start, end), key=lambda moment: (not moment.date, not moment.clock))
    return cycle_id, name, moments[0], When()
