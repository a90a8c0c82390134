import csv
import io

import pandas as pd
from hypothesis import example, given
from hypothesis import strategies as st

from hybridcli.results.export import to_csv
from hybridcli.spreadsheet import guard, unguard

TEXTS = st.text("F4;,=+-@'\" \t\r\n", max_size=8)


@given(TEXTS)
def test_guarding_can_be_undone(text):
    assert unguard(guard(text)) == text


@given(TEXTS, TEXTS)
@example("F4;=1+1", "F4;=1+1")
def test_no_cell_is_a_formula_whichever_separator_the_spreadsheet_expects(first, second):
    written = to_csv(pd.DataFrame({"a": [first], "b": [second]})).decode()
    for separator in ",;\t":
        for row in csv.reader(io.StringIO(written, newline=""), delimiter=separator):
            assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)


def test_ordinary_text_is_left_alone():
    for text in ("F-4", "O'Neill; north", "Headloss fell; it came back.", "a+b;c=d"):
        assert guard(text) == text
