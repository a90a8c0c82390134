"""A user's pandas table -> the readings of each filter, by the same rules as a file."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import PurePath

import pandas as pd
import pyarrow as pa

from hybridcli.archive.containers.table import Batch, Sheet
from hybridcli.archive.inventory.choices import check_matched
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage.memory import catalogue_of
from hybridcli.archive.storage.parsing import dates_of
from hybridcli.archive.tables.context import Context
from hybridcli.archive.tables.extract import Extraction
from hybridcli.archive.tables.header import find_table
from hybridcli.archive.tables.learned import Learned
from hybridcli.archive.values.dates import AmbiguousDates, order_of_log
from hybridcli.errors import HeadlossError

_LABEL = "The table"


class FilterTables(dict[str, pd.DataFrame]):
    """Each filter's readings, and beside them its turbidity at its own times."""

    def __init__(self, readings: Mapping[str, pd.DataFrame]) -> None:
        super().__init__(readings)
        self.turbidity: dict[str, pd.DataFrame] = {}


def tidy(frame: pd.DataFrame, settings: ReadSettings | None = None) -> FilterTables:
    """A wide or long table as one table of readings per filter. The times may be its index."""
    context = Context(find_table(_sheet(frame)), settings or ReadSettings(), Learned())
    context.learned.obey(context.settings)
    try:
        return _tables(context)
    except AmbiguousDates:
        context.learned.order = order_of_log(
            {text for found in dates_of(context) for text in found}
        )
        return _tables(context)


def _tables(context: Context) -> FilterTables:
    extraction = Extraction(context)
    check_matched([extraction.unmatched()])
    catalogue = catalogue_of(extraction)
    if not catalogue.filters:
        raise HeadlossError(f"{_LABEL} has no usable headloss reading. Check headloss_column.")
    tables = FilterTables({name: catalogue.readings(name) for name in catalogue.filters})
    for name, table in tables.items():
        table.attrs |= {"unit": catalogue.unit, "flow_unit": catalogue.flow_unit}
        if (turbidity := catalogue.turbidity(name)) is not None:
            tables.turbidity[name] = turbidity
    return tables


def _sheet(frame: pd.DataFrame) -> Sheet:
    named = [(_title(name), frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
    for level, name in reversed(list(enumerate(frame.index.names))):
        index = frame.index.get_level_values(level)
        wanted = name is not None or not pd.api.types.is_numeric_dtype(index)
        if wanted and name not in frame.columns:
            named.insert(0, (_title(name or "time"), index.to_series()))

    def batches(skip: int, width: int, dropped: Counter[str]) -> Iterator[Batch]:
        yield [_array(column) for _, column in named]

    header = [name for name, _ in named]
    return Sheet(_LABEL, PurePath(), "a table", lambda: iter([header]), batches, header=header)


def _title(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def _array(column: pd.Series) -> pa.Array:
    if (
        column.dtype.kind == "c" or column.dtype == object
    ):  # It may mix numbers and words, or times in several zones.
        column = column.map(str, na_action="ignore").astype(object)
    array = pa.array(column, from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
