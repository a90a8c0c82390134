"""The engineer's key: a file or a table -> its rows, not yet tied to any cycle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path

import pandas as pd

from hybridcli.archive.cells import read_cells
from hybridcli.errors import HeadlossError
from hybridcli.evaluation.filters import TypedFilter
from hybridcli.evaluation.labels import read_labels
from hybridcli.evaluation.layout import KeyColumns, Rows, find_header, find_layout
from hybridcli.evaluation.moments import When, is_half, split_period, when
from hybridcli.evaluation.words import DITTO, words
from hybridcli.spreadsheet import unguard

_MOST_READINGS = 1000


@dataclass(frozen=True)
class Entry:
    """One row of the key. ``row`` counts from 1 at the top of its sheet."""

    row: int
    text: str
    cycle_id: str
    filter: TypedFilter
    start: When
    """The start of a period if there is an ``end``, or else a moment inside the cycle."""
    end: When
    moment: When
    """The time of the anomaly, where the row gives that as well as a period."""
    anomalous: bool | None
    """None if ``label`` says neither."""
    label: str


@dataclass(frozen=True)
class Key:
    source: str
    entries: tuple[Entry, ...]
    dayfirst: bool | None = None


def read_key(path: str | Path, dayfirst: bool | None = None) -> Key:
    """Read the CSV file, or every sheet of the workbook, at ``path``.

    ``dayfirst`` settles dates such as 05/06/2024 where the key itself does not.
    """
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
    rows = _without_dittos(list(body.values()))
    layout = find_layout(header, rows, source)
    if not layout.locates:
        return None
    _fill_filters(rows, layout)
    locating = {i for columns in vars(layout).values() for i in columns}
    rest = [(name, [row[i] for row in rows]) for i, name in enumerate(header) if i not in locating]
    labels = read_labels(rest, source)
    if labels is None and len(rows) > _MOST_READINGS and "headloss" in "".join(words(str(header))):
        raise HeadlossError(f"{source} holds readings. A key lists just the anomalous cycles.")
    entries: list[Entry] = []
    for (number, typed), row, label in zip(
        body.items(), rows, labels or [(True, "")] * len(rows), strict=True
    ):
        text = place + ", ".join(filter(None, typed))
        times = _times(row, layout, entries[-1].start.date if entries else "")
        entries.append(Entry(number, text, *_subject(row, layout), *times, *label))
    return entries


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


def _without_dittos(rows: Rows) -> list[list[str]]:
    plain = [list(row) for row in rows]
    for above, row in pairwise(plain):
        for at, cell in enumerate(row):
            if cell.casefold().strip("-. ") in DITTO:
                row[at] = above[at]
    return plain


def _fill_filters(rows: list[list[str]], layout: KeyColumns) -> None:
    """A list by filter gives each filter once. A single blank is more likely an oversight."""
    names = [row[i] for row in rows for i in layout.filter if row[i]]
    if not layout.cycle_id and len(set(names)) == len(names) <= len(rows) - 2:
        for (above, row), i in product(pairwise(rows), layout.filter):
            row[i] = row[i] or above[i]


def _subject(row: Sequence[str], layout: KeyColumns) -> tuple[str, TypedFilter]:
    cycle_id, name, place, part = (
        " ".join(filter(None, (row[i] for i in columns)))
        for columns in (layout.cycle_id, layout.filter, layout.place, layout.part)
    )
    return cycle_id, TypedFilter(name, place, part)


def _times(row: Sequence[str], layout: KeyColumns, date_above: str) -> tuple[When, When, When]:
    """The row's ``start``, ``end`` and ``moment``."""
    time, start, end = (
        when([row[i] for i in columns]) for columns in (layout.time, layout.start, layout.end)
    )
    cells = [row[i] for i in layout.time]
    for at, cell in enumerate(cells):
        if not str(start) and not str(end) and (ends := split_period(cell)):
            start, end = (when([*cells[:at], text, *cells[at + 1 :]]) for text in ends)
            time = When()
    # One date may serve for both times of day, and a log gives each day's date only once.
    if time.clock and not (time.date or start.date or end.date):
        time = When(date_above, time.clock)
    if start.clock and not start.date:
        start = When(time.date or date_above, start.clock)
    if end.clock and not end.date:
        end = When(start.date or time.date, end.clock)
    if start.date and end.date:
        return start, end, time
    moments = sorted((time, start, end), key=lambda moment: (not moment.date, not moment.clock))
    return moments[0], When(), When()
