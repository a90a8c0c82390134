"""Makes a file past each limit of the reader, and measures the whole command that refuses it.

    python -m benchmarks.limits [WORD]

Each should be refused within 3 s and 1 GB of resident memory. WORD picks some of the files. Needs
a POSIX system, the ``test`` extra and 2 GB of disk.
"""

import bz2
import gzip
import lzma
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.timing import print_table
from hybridcli.archive import limits
from tests.archive import oversized

MOST_SECONDS, MOST_MEGABYTES = 3, 1000
HEADER, LINE = b"time,F1 headloss\n", b"2025-05-12 18:00,1.5\n"
MILLION = 10**6

# A child's peak memory counts its parent's, so a small process stands between.
MEASURE = """
import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def repeated(head: bytes, block: bytes, times: int) -> Callable[[Path], None]:
    def write(path: Path) -> None:
        with path.open("wb") as file:
            file.writelines([head, *[block] * times])

    return write


def swelling(pack: Callable[[bytes], bytes]) -> Callable[[Path], None]:
    """10 GB once unpacked. These formats allow one packed stream after another."""
    return lambda path: repeated(pack(HEADER), pack(LINE * (MILLION // 2)), 1000)(path)


def swelling_zip(path: Path, member: str) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr(member, HEADER + LINE * 5 * MILLION)


def nested(path: Path) -> None:
    data = HEADER + LINE
    for _ in range(limits.NESTING + 1):
        data = gzip.compress(data)
    path.write_bytes(data)


def many_tags(path: Path) -> None:
    rows = (f"2025-05-12 18:00,F{n},1.5\n" for n in range(10 * limits.SERIES))
    path.write_text("time,filter,headloss\n" + "".join(rows))


def parquet(path: Path, names: Sequence[str]) -> None:
    """200 million rows."""
    columns = {"headloss": pa.array(np.arange(MILLION) // 1000 / 128)}
    if names:
        columns["filter"] = pa.array(np.repeat(names, MILLION // len(names)))
    tables = (
        pa.table({"time": np.arange(n * MILLION, (n + 1) * MILLION).astype("M8[s]"), **columns})
        for n in range(1500, 1700)
    )
    first = next(tables)
    packing = {"use_dictionary": list(columns), "column_encoding": {"time": "DELTA_BINARY_PACKED"}}
    with pq.ParquetWriter(path, first.schema, **packing) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)


FILES: dict[str, Callable[[Path], object]] = {
    **oversized.TOO_LARGE,
    "swelling.xlsx": lambda path: swelling_zip(path, "xl/workbook.xml"),
    "long line.csv": repeated(HEADER + LINE * 100, b"9" * MILLION, 200),
    "many columns.csv": repeated(b"time" + b",F1" * 50_000, b"\n2025-05-12" + b",1" * 50_000, 99),
    "many tags.csv": many_tags,
    "60 million rows.csv": repeated(HEADER, LINE * MILLION, 60),
    "swelling.csv.gz": swelling(gzip.compress),
    "swelling.csv.bz2": swelling(bz2.compress),
    "swelling.csv.xz": swelling(lzma.compress),
    "swelling.zip": lambda path: swelling_zip(path, "a.csv"),
    "nested.csv.gz": nested,
    "200 million rows.parquet": lambda path: parquet(path, []),
    "200 million rows of two filters.parquet": lambda path: parquet(path, ["F1", "F2"]),
    "many columns.parquet": lambda path: pq.write_table(
        pa.table({f"F{n}": [1.5] for n in range(2 * limits.COLUMNS)}), path
    ),
    "key.csv": repeated(b"filter,time\n", b"1,2025-05-12\n" * MILLION, 20),
    "config.toml": repeated(b"", b"# a remark\n" * MILLION, 20),
}


def arguments(path: Path) -> list[object]:
    out = ["-o", path.parent / "out"]
    if path.name == "key.csv":
        plant = path.parent / "plant"
        small = ["--filters", "1", "--days", "5"]
        for command in (["simulate", *small, "-o", plant], ["run", plant / "readings.csv", *out]):
            subprocess.run(headloss(command), check=True, capture_output=True)
        return ["evaluate", "--key", path, *out]
    return ["run", *["--config"] * (path.suffix == ".toml"), path, *out]


def headloss(command: Sequence[object]) -> list[str]:
    return [sys.executable, "-m", "hybridcli", *map(str, command)]


def measure(word: str, failures: list[str]) -> Iterator[list[object]]:
    for name in (name for name in FILES if word in name):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            FILES[name](path)
            command = [sys.executable, "-c", MEASURE, *headloss(arguments(path))]
            started = time.perf_counter()
            done = subprocess.run(
                command, capture_output=True, text=True, env=os.environ | {"COLUMNS": "999"}
            )
            seconds, size = time.perf_counter() - started, path.stat().st_size
        status, cpu, peak = map(float, done.stdout.split())
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        refused = status in (1, 2) and "which is the limit" in done.stderr
        if not refused or seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES:
            failures.append(name)
        why = done.stderr.partition("more than ")[2].partition(", which")[0] or done.stderr[-200:]
        yield [name, f"{size:,}", why, f"{seconds:.1f}", f"{cpu:.1f}", f"{megabytes:.0f}"]


if __name__ == "__main__":
    failed: list[str] = []
    header = ["File", "Bytes", "Refused for more than", "Seconds", "CPU seconds", "Peak MB"]
    print_table(header, measure("".join(sys.argv[1:]), failed))
    sys.exit(f"Not refused within the bounds: {', '.join(failed)}" if failed else 0)
