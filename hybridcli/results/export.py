"""Tables as the CSV files that users and their spreadsheets open."""

import numpy as np
import pandas as pd

from hybridcli.spreadsheet import guard


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8, ISO 8601 times, six significant digits, and no cell that runs as a formula."""
    cells = pd.DataFrame({name: _cells(table[name]) for name in table.columns})
    # With CRLF as the terminator the writer quotes both a CR and an LF inside a cell.
    return cells.to_csv(index=False, float_format="%.6g", lineterminator="\r\n").encode()


def iso_times(times: pd.Series) -> pd.Series:
    """To the second, or as finely as the column needs; a missing time is empty."""
    values = times.to_numpy("datetime64[us]")
    known = ~np.isnat(values)
    micros = values[known].astype(np.int64)
    if not (micros % 1_000_000).any():
        text = np.datetime_as_string(values, "s")
    else:
        text = np.datetime_as_string(values, "us" if (micros % 1000).any() else "ms")
    return pd.Series(np.where(known, text, ""), index=times.index, dtype=object)


def _cells(column: pd.Series) -> pd.Series:
    if pd.api.types.is_datetime64_any_dtype(column):
        return iso_times(column)
    if pd.api.types.is_numeric_dtype(column):
        return column
    return column.astype(object).map(guard, na_action="ignore")
