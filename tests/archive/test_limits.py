"""What is too large is refused before it is loaded. benchmarks/limits.py times that."""

import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import python_calamine
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridcli.archive import limits
from hybridcli.archive.cells import read_cells
from hybridcli.archive.containers import workbook
from hybridcli.archive.containers.extents import xlsx as xlsx_extents
from hybridcli.archive.containers.kinds import open_sheets
from hybridcli.archive.settings import ReadSettings
from hybridcli.errors import HeadlossError
from tests.archive import oversized
from tests.archive.helpers import assert_holds, plant, read
from tests.archive.oversized import NEAR, TOO_LARGE, ods_row, xlsx_row

PLANT = plant(rows=100)


def sheets(path, **options):
    return list(open_sheets(path, path.name, ReadSettings(**options)))


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_workbook_is_refused_before_it_is_loaded(name, tmp_path, monkeypatch):
    monkeypatch.delattr(python_calamine, "CalamineWorkbook")
    with pytest.raises(HeadlossError, match=f"^{name}.*which is the limit.*save the table as CSV"):
        sheets(TOO_LARGE[name](tmp_path / name))


def test_the_refusal_says_where_to_look_and_the_sheet_can_be_ignored(tmp_path):
    path = oversized.xlsx(tmp_path / "a.xlsx", NEAR, NEAR + xlsx_row("XFD", 6000))
    with pytest.raises(HeadlossError, match=r"sheet 'S1'.*row 6,000 and column XFD"):
        sheets(path)
    assert [sheet.name for sheet in sheets(path, ignore=("S1",))] == ["S0"]


def test_a_far_cell_that_is_only_formatted_does_not_count(tmp_path):
    PLANT.to_excel(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    book.active["XFD4000"].number_format = "0.00"
    book.save(tmp_path / "a.xlsx")
    assert_holds(read(tmp_path / "a.xlsx"), PLANT)
    rows = ods_row(("a", 2), (None, 16382)) + ods_row((None, 16384), times=10**6)
    assert read_cells(oversized.ods(tmp_path / "a.ods", rows)) == [[["a", "a"]]]


def _as_xlsx(path, places, cell='<c r="{}"><v>1</v></c>'):
    letters = openpyxl.utils.get_column_letter
    rows = [f'<row r="{r + 1}">{cell.format(letters(c + 1) + str(r + 1))}</row>' for r, c in places]
    return oversized.xlsx(path, "".join(rows))


def _row_by_row(places, empty_row, row):
    above = [-1, *(r for r, _ in places)]
    return "".join(empty_row(r - a - 1) + row(c) for (r, c), a in zip(places, above, strict=False))


WRITERS = {
    "xlsx": _as_xlsx,
    "prefixed": lambda path, places: _as_xlsx(path, places, "<x:c s='0' r='{}'><v>1</v></x:c>"),
    "no places": lambda path, places: oversized.xlsx(
        path,
        _row_by_row(
            places, "<row/>".__mul__, lambda c: f"<row>{'<c/>' * c}<c><v>1</v></c><c></c></row>"
        ),
    ),
    "ods": lambda path, places: oversized.ods(
        path,
        _row_by_row(
            places,
            lambda count: ods_row((None, 500), times=count) * bool(count),
            lambda c: ods_row(*[(None, c)] * bool(c), ("1", 1), (None, 9)),
        ),
    ),
    "xls": oversized.xls,
    "xlsb": oversized.xlsb,
}


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.dictionaries(st.integers(0, 300), st.integers(0, 200), min_size=1, max_size=5))
def test_the_extent_is_that_which_calamine_loads(kind, tmp_path_factory, columns):
    path = WRITERS[kind](tmp_path_factory.mktemp("book") / "a", sorted(columns.items()))
    extents = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workbook, "check_extents", lambda found, _: extents.extend(found))
        patch.setattr(xlsx_extents, "_BLOCK_BYTES", 150)
        (rows,) = read_cells(path)
    found = extents[-1]
    assert (found.rows, found.columns, found.written) == (len(rows), len(rows[0]), len(columns))


def test_an_old_workbook_whose_sectors_run_in_a_circle_is_damaged(tmp_path):
    data = bytearray(oversized.xls(tmp_path / "a.xls", [(0, 0)]).read_bytes())
    table = 512 * (1 + int.from_bytes(data[76:80], "little"))
    data[table + 4 : table + 8] = bytes(4)
    (tmp_path / "a.xls").write_bytes(data)
    with pytest.raises(HeadlossError, match="damaged"):
        sheets(tmp_path / "a.xls")


def test_without_calamine_only_workbooks_are_refused(tmp_path, monkeypatch):
    PLANT.to_excel(tmp_path / "a.xlsx")
    PLANT.to_csv(tmp_path / "a.csv")
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert_holds(read(tmp_path / "a.csv"), PLANT)
    with pytest.raises(HeadlossError, match=r"^a\.xlsx: .*python-calamine.*as CSV"):
        read(tmp_path / "a.xlsx")


def long_table(names):
    """300 rows, shared among ``names`` in blocks."""
    table = pd.DataFrame(
        {"time": pd.date_range("2025-05-01", periods=300, freq="5min"), "dp": np.arange(300) / 7}
    )
    return table.assign(filter=np.repeat(names, 300 // len(names))) if names else table


@pytest.mark.parametrize("names", [[], ["F1"], ["F1", "F2"], [1, 2], [1.0, 2.0]], ids=str)
def test_parquet_with_too_long_a_filter_is_refused_unread(names, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILTER_READINGS", 100)
    long_table(names).to_parquet(tmp_path / "a", row_group_size=70)
    with pytest.raises(HeadlossError, match=r"^a: more than 100 readings of one filter"):
        sheets(tmp_path / "a")


@pytest.mark.parametrize("names", [["F1", "F2", "F3"], [1, 2, 3], [1.0, 2.0, 3.0]], ids=str)
@pytest.mark.parametrize(
    "options", [{}, {"use_dictionary": False}, {"row_group_size": 70}], ids=str
)
def test_a_long_table_of_many_short_filters_is_not_refused(names, options, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILTER_READINGS", 100)
    long_table(names).to_parquet(tmp_path / "a", **options)
    long_table([1, 2, 3]).to_csv(tmp_path / "b", index=False)
    assert len(sheets(tmp_path / "a") + sheets(tmp_path / "b")) == 2


def test_text_with_too_long_a_filter_is_refused_unparsed(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILTER_READINGS", 10_000)
    plant(rows=20_000).to_csv(tmp_path / "a", float_format="%.3f")
    with pytest.raises(HeadlossError, match="readings of one filter"):
        sheets(tmp_path / "a")
