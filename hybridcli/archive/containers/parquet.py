"""Parquet files, alone or in folders partitioned as ``filter=F01/``."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from hybridcli.archive import limits
from hybridcli.archive.containers.table import BATCH_CELLS, Batch, Sheet, Source
from hybridcli.archive.settings import ReadSettings


def open_parquet(source: Source, settings: ReadSettings) -> Iterator[Sheet]:
    with source.open() as file:
        metadata = pq.read_metadata(file)
        schema = metadata.schema.to_arrow_schema()
        if metadata.num_rows > limits.FILTER_READINGS:
            limits.enforce_readings(_longest_filter(file, metadata), source.label)
    names = [field.name for field in schema if not pa.types.is_nested(field.type)]
    folders = [folder.split("=", 1) for folder in source.path.parent.parts if "=" in folder]
    partitions = {name: unquote(value) for name, value in folders if name not in names}
    header = [*names, *partitions]

    def batches(skip: int, width: int, dropped: Counter[str]) -> Iterator[Batch]:
        with source.open() as file:
            # Unbuffered, a row group is read whole, and one group may be the whole archive.
            reader = pq.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
            size = max(3 * BATCH_CELLS // max(width, 1), 2000)  # Typed cells are small.
            for batch in reader.iter_batches(size, columns=names, use_threads=False):
                constants = [pa.repeat(value, len(batch)) for value in partitions.values()]
                yield [*batch.columns, *constants]

    def rows() -> Iterator[list[str]]:
        yield header
        for batch in batches(0, len(header), Counter()):
            for row in zip(*(column.to_pylist() for column in batch), strict=True):
                yield ["" if cell is None else str(cell) for cell in row]

    yield Sheet(source.label, source.path, "Parquet", rows, batches, header=header)


def _longest_filter(file: IO[bytes], metadata: pq.FileMetaData) -> int:
    """The fewest readings that the longest filter can have, without reading the rows.

    A long table may hold any number of rows, if some column shares them among enough filters.
    """
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    filters, readings = 1.0, 0
    for at in range(metadata.num_columns):
        column, chunks = metadata.schema.column(at), [group.column(at) for group in groups]
        if column.logical_type.type in ("TIMESTAMP", "DATE", "TIME"):
            continue
        known = [chunk.statistics for chunk in chunks if chunk.is_stats_set]
        readings = max(readings, metadata.num_rows - sum(one.null_count or 0 for one in known))
        ends = {end for one in known if one.has_min_max for end in (one.min, one.max)}
        if column.physical_type != "BYTE_ARRAY":
            filters *= _most_numbers(ends, column.physical_type)
        elif len(ends) != 1 or len(known) < len(chunks):
            filters *= _most_names(file, column.path, chunks)
    return math.ceil(readings / filters)


def _most_numbers(ends: set[Any], kind: str) -> float:
    """How many filters a column could number, given its least and greatest values."""
    if kind in ("FLOAT", "DOUBLE", "INT96") and (not ends or any(map(_is_measured, ends))):
        return 1
    whole = ends and all(isinstance(end, int | float) for end in ends)
    return max(ends) - min(ends) + 1 if whole else math.inf


def _is_measured(value: Any) -> bool:
    return not (isinstance(value, float) and value.is_integer())


def _most_names(file: IO[bytes], column: str, chunks: list[Any]) -> float:
    """Text is stored as a dictionary for each group of rows, which comes with its first row."""
    if not all(chunk.has_dictionary_page for chunk in chunks):
        return math.inf
    reader = pq.ParquetFile(file, read_dictionary=[column], buffer_size=1 << 16, pre_buffer=False)
    names: set[Any] = set()
    for group in range(len(chunks)):
        for batch in islice(reader.iter_batches(1, [group], [column], use_threads=False), 1):
            if not pa.types.is_dictionary(batch[0].type) or len(names) > limits.SERIES:
                return math.inf
            names.update(batch[0].dictionary.to_pylist())
    return max(len(names), 1)
