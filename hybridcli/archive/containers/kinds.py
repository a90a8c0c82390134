"""The kinds of file that hold tables, told apart by their first bytes and not by their names."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from hybridcli.archive import limits
from hybridcli.archive.containers.delimited import open_text
from hybridcli.archive.containers.parquet import open_parquet
from hybridcli.archive.containers.table import Sheet, Source
from hybridcli.archive.containers.text import guarded, unreadable
from hybridcli.archive.containers.workbook import open_workbook
from hybridcli.archive.files import has_data_suffix, hidden, ignored, natural
from hybridcli.archive.settings import ReadSettings

Opener = Callable[[Source, ReadSettings], Iterator[Sheet]]

_DAMAGE = (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def open_sheets(path: Path, label: str, settings: ReadSettings) -> Iterator[Sheet]:
    """Every sheet in a file. Use them inside :func:`reading`, since they are read on demand."""
    return _open(Source(label, path, lambda: path.open("rb"), stored=path.stat().st_size), settings)


@contextmanager
def reading(label: str) -> Iterator[None]:
    """Turns a library's complaint about a damaged file into a plain message."""
    try:
        yield
    except (*_DAMAGE, pa.ArrowException) as error:
        if isinstance(error, MemoryError):
            raise
        raise unreadable(label, error) from None


def _open(source: Source, settings: ReadSettings) -> Iterator[Sheet]:
    limits.enforce(source.depth, limits.NESTING, source.label, "layers of packing", "Unpack it.")
    with source.open() as file:
        start = file.read(8)
    opener = next((opener for magic, opener in CONTAINERS if start.startswith(magic)), open_text)
    if source.depth and opener in (_open_zip, open_parquet, open_workbook):
        source = _in_memory(source)
    yield from opener(source, settings)


def _in_memory(source: Source) -> Source:
    """For formats that are read out of order, which a compressed stream does very slowly."""
    size = 0
    with source.open() as file:
        while block := file.read(1 << 20):
            size += len(block)
            source.check_unpacked(size, limits.WHOLE_BYTES)
    with source.open() as file:
        return replace(source, open=partial(io.BytesIO, file.read()))


def _open_compressed(module: Any, source: Source, settings: ReadSettings) -> Iterator[Sheet]:
    @contextmanager
    def unpack() -> Iterator[IO[bytes]]:
        with source.open() as packed, module.open(packed) as file:
            yield file

    _check_packing(module, source)
    return _open(replace(source, open=unpack, depth=source.depth + 1), settings)


def _check_packing(module: Any, source: Source) -> None:
    """Unpacking is far quicker than parsing, so a stream that swells is measured first."""
    size = 0
    with source.open() as packed, module.open(packed) as file:
        while block := file.read(1 << 20):
            size += len(block)
            so_far = replace(source, stored=min(source.stored, packed.tell()))
            so_far.check_unpacked(size, limits.UNPACKED_BYTES)
            if 16 << 20 < size < limits.PACKING_RATIO / 2 * packed.tell():
                return


def _open_zip(source: Source, settings: ReadSettings) -> Iterator[Sheet]:
    with source.open() as file, guarded(source.label, zipfile.ZipFile, file) as bundle:
        names = sorted(bundle.namelist(), key=natural)
        if _WORKBOOK_PARTS & set(names):
            yield from open_workbook(source, settings)
            return
        size = sum(member.file_size for member in bundle.infolist())
        source.check_unpacked(size, limits.UNPACKED_BYTES)
        for name in names:
            steps = name.split("/")
            unwanted = any(hidden(step) or ignored(step, settings.ignore) for step in steps)
            if (has_data_suffix(steps[-1]) or len(names) == 1) and steps[-1] and not unwanted:
                label, path = f"{source.label}/{name}", source.path.joinpath(*steps)
                member = partial(guarded, label, bundle.open, name)
                yield from _open(
                    Source(label, path, member, source.depth + 1, source.stored), settings
                )


CONTAINERS: tuple[tuple[bytes, Opener], ...] = (
    (b"PAR1", open_parquet),
    (b"PK\x03\x04", _open_zip),
    (b"PK\x05\x06", _open_zip),
    (b"\xd0\xcf\x11\xe0", open_workbook),
    (b"\x1f\x8b", partial(_open_compressed, gzip)),
    (b"BZh", partial(_open_compressed, bz2)),
    (b"\xfd7zXZ", partial(_open_compressed, lzma)),
)
"""Anything else is taken for delimited text."""
