import csv
import io

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.results.export import to_csv
from hybridcli.spreadsheet import unguard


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
