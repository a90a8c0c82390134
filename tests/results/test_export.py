import csv
import io

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridcli.results.export import to_csv
from hybridcli.spreadsheet import guard, unguard


@given(st.text("=+-@'\", \t\r\nAü1", min_size=1, max_size=6))
def test_text_never_starts_a_formula_and_reads_back_the_same(text):
    written = to_csv(pd.DataFrame({"filter": [text], "size": [-0.5]})).decode()
    _, (cell, size) = csv.reader(io.StringIO(written, newline=""))
    assert not cell.lstrip().startswith(tuple("=+-@"))
    assert (unguard(cell), size) == (text, "-0.5")


def test_times_are_iso_and_as_fine_as_their_column_needs():
    times = pd.DataFrame(
        {
            "whole": pd.to_datetime(["2024-06-01 00:00:00", None]),
            "fine": pd.to_datetime(["2024-06-01 00:00:00.0", "2024-06-01 00:00:00.1"]),
        }
    )
    assert to_csv(times).decode().splitlines()[1:] == [
        "2024-06-01T00:00:00,2024-06-01T00:00:00.000",
        ",2024-06-01T00:00:00.100",
    ]


def by_pandas(table):
    cells = table.assign(name=table["name"].astype(object).map(guard, na_action="ignore"))
    return cells.to_csv(index=False, float_format="%.6g", lineterminator="\r\n").encode()


NUMBERS = st.floats() | st.floats(-1e7, 1e7) | st.integers(-(10**8), 10**8).map(lambda n: n / 2000)
NAMES = st.none() | st.text("a1 ,;\"'=-\t\r\né", max_size=5)
ROWS = st.tuples(NUMBERS, NAMES, st.integers(-(10**12), 10**12), st.none() | st.booleans())


@settings(max_examples=200)
@given(st.lists(ROWS, max_size=12))
def test_every_cell_is_as_pandas_would_write_it(rows):
    kinds = {"number": float, "name": "str", "count": "int64", "mark": "boolean"}
    table = pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
    assert to_csv(table) == by_pandas(table)
