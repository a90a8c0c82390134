"""Tables as the CSV files that users and their spreadsheets open."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hybridcli.arrays import Floats
from hybridcli.spreadsheet import guard

_DIGITS = 6
# Between these, a number is written without an exponent.
_SMALLEST, _LARGEST = 1e-4, 999_999
# Only text that matches can need an apostrophe or quotes.
_DELICATE = r"""[,";\t\r\n]|^[^A-Za-z0-9]"""


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8, ISO 8601 times, six significant digits, and no cell that runs as a formula.

    Whole columns are spelled at once. pandas, a cell at a time, takes most of a night's run
    over the cycles of five years.
    """
    header = ",".join(map(_quoted, table.columns))
    cells = [pc.fill_null(_cells(table[name]).cast(pa.string()), "") for name in table.columns]
    rows = pc.binary_join_element_wise(*cells, ",").to_pylist()
    return "\r\n".join([header, *(row or '""' for row in rows), ""]).encode()


def iso_times(times: pd.Series) -> pd.Series:
    """To the second, or as finely as the column needs; a missing time is empty."""
    text = pc.fill_null(_times(times), "").to_numpy(zero_copy_only=False)
    return pd.Series(text, index=times.index, dtype=object)


def _cells(column: pd.Series) -> pa.Array:
    if pd.api.types.is_datetime64_any_dtype(column):
        return _times(column)
    if pd.api.types.is_float_dtype(column):
        return _numbers(column.to_numpy(float, na_value=np.nan))
    cells = pa.array(column, from_pandas=True)
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    if pa.types.is_boolean(cells.type):
        return pc.if_else(cells, "True", "False")
    if pa.types.is_integer(cells.type):
        return cells
    text = cells.cast(pa.string())
    delicate = pc.fill_null(pc.match_substring_regex(text, _DELICATE), False)
    safe = [_quoted(guard(cell)) for cell in text.filter(delicate).to_pylist()]
    return pc.replace_with_mask(text, delicate, pa.array(safe, pa.string()))


def _times(column: pd.Series) -> pa.Array:
    times = pa.array(column.to_numpy("datetime64[us]"), from_pandas=True)
    for unit in ("s", "ms"):
        with suppress(pa.ArrowInvalid):  # It would lose part of a time.
            times = times.cast(pa.timestamp(unit))
            break
    return pc.binary_replace_slice(times.cast(pa.string()), 10, 11, "T")


def _numbers(values: Floats) -> pa.Array:
    """As ``%.6g`` has them. Arrow writes the shortest text that gives a number back."""
    plain = (np.abs(values) >= _SMALLEST) & (np.abs(values) <= _LARGEST)
    usable = np.where(plain, values, 1)
    shift = 10 ** (_DIGITS - 1 - np.floor(np.log10(np.abs(usable))))
    shifted = usable * shift
    plain &= np.abs(shifted % 1 - 0.5) > 1e-6  # A tie is settled by the digits that were lost.
    text = pa.array(np.rint(shifted) / shift, mask=~plain).cast(pa.string())
    others = ~plain & ~np.isnan(values)
    spelled = [f"{value:.{_DIGITS}g}" for value in values[others].tolist()]
    return pc.replace_with_mask(text, pa.array(others), pa.array(spelled, pa.string()))


def _quoted(text: str) -> str:
    needs_quotes = any(mark in text for mark in ',"\r\n')
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text
