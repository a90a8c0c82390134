"""Parquet files, alone or in folders partitioned as ``filter=F01/``."""

from collections import Counter
from collections.abc import Iterator
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from hybridcli.archive.containers.table import BATCH_CELLS, Batch, Sheet, Source
from hybridcli.archive.settings import ReadSettings


def open_parquet(source: Source, settings: ReadSettings) -> Iterator[Sheet]:
    with source.open() as file:
        schema = pq.read_schema(file)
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
