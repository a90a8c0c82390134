"""A text file in any encoding -> blocks of whole lines in UTF-8, in bounded memory."""

from collections.abc import Iterable, Iterator
from functools import partial

from hybridcli.archive import limits
from hybridcli.archive.containers.table import Source
from hybridcli.archive.containers.text import Decoder


def read_blocks(source: Source, encoding: str | None, size: int) -> Iterator[bytes]:
    rest, total = b"", 0
    with source.open() as file:
        for data, last in _with_last(_as_utf8(iter(partial(file.read, size), b""), encoding)):
            total += len(data) * bool(source.depth)
            source.check_unpacked(total, limits.UNPACKED_BYTES)
            # Loggers pad with zeros after a power cut, and DOS ends a file with Ctrl-Z.
            data = rest + (data.translate(None, b"\0\x1a") if 0 in data or 26 in data else data)
            _check_lines(data, source.label)
            end = len(data) if last else _block_end(data)
            block, rest = data[:end], data[end:]
            if block:
                yield block


def last_line(data: bytes, end: int | None = None) -> int:
    """Where the last line before ``end`` starts. A final CR may be half of a CRLF."""
    return (data.rfind(b"\n", 0, end) + 1) or (data.rfind(b"\r", 0, end and end - 1) + 1)


def _as_utf8(chunks: Iterable[bytes], encoding: str | None) -> Iterator[bytes]:
    decoder, plain = None, True
    for chunk in chunks:
        decoder = decoder or Decoder(chunk, encoding)
        plain = plain and decoder.encoding == "utf-8" and chunk.isascii()
        yield chunk if plain else decoder.decode(chunk).encode(errors="replace")


def _with_last(chunks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    chunk = next(chunks, None)
    while chunk is not None:
        following = next(chunks, None)
        yield chunk, following is None
        chunk = following


def _block_end(data: bytes) -> int:
    """The last line end, or one a little earlier if that one lies inside quotes."""
    end = whole = last_line(data, len(data))
    for _ in range(20 if b'"' in data else 0):
        if data.count(b'"', 0, end) % 2 == 0:
            return end
        end = last_line(data, max(end - 1, 1))
    return whole


def _check_lines(data: bytes, label: str) -> None:
    step = limits.LINE_BYTES // 2
    for at in range(0, len(data) - step, step):
        if data.find(b"\n", at, at + step) < 0 and data.find(b"\r", at, at + step) < 0:
            longest = max(map(len, data.splitlines()))
            limits.enforce(longest, limits.LINE_BYTES, label, "bytes in a line", "Is it a table?")
            return
