"""Fuzzes the archive reader: python benchmarks/fuzz_input.py [--seconds 600] [--seed 0]

It damages the layouts of the tests at random. Each must then give sound readings or one plain
message, and soon. Every other outcome is printed once, and its input is saved.
"""

import argparse
import gzip
import io
import random
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from hybridcli.archive.cells import read_cells
from hybridcli.archive.containers.text import read_text
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.store import open_archive
from hybridcli.errors import HeadlossError
from tests.archive.helpers import long, plant
from tests.archive.layouts import LAYOUTS, REFUSALS

SLOW_SECONDS = 3
SCRAPS = [
    *(mark.encode() for mark in ' ,;\t|"\n\r\0-.:/()[]%$#²٣İß年\ufeff'),
    *b"nan inf -9999 1e999 0 00 24:00 99:99 AM Z +25:00 31/02/2025 0001-01-01 9999-12-31".split(),
    *b"time date filter flow status quality unit value headloss F1 ft sep= Bad".split(),
    *(b"", b"9" * 30, b"\xff", b"\xff\xfe", b"2025-11-02 01:30:00"),
]
SETTINGS = [
    {"dayfirst": True},
    {"yearfirst": True},
    {"timezone": "America/Denver"},
    {"decimal": ","},
    {"delimiter": "space"},
    {"encoding": "utf-16"},
    {"headloss_column": ("*",)},
    {"time_column": "*"},
    {"filter_column": "*"},
    {"flow_column": "*2*"},
    {"status_column": "*1*"},
    {"unit": "kPa"},
]


def seeds() -> list[bytes]:
    texts = [case[0] for case in (*LAYOUTS.values(), *REFUSALS.values())]
    autumn = (
        plant(rows=60, start="2025-11-02 04:00").tz_localize("UTC").tz_convert("America/Denver")
    )
    texts += [autumn.to_csv(), long(autumn.tz_localize(None)).to_csv()] * 3
    found = ["".join(text.splitlines(keepends=True)[:130]).encode() for text in texts]
    for save in ("to_parquet", "to_excel"):
        file = io.BytesIO()
        getattr(plant(rows=30), save)(file)
        found += [file.getvalue()] * 2
    return found


def damage(data: bytes, others: list[bytes], rng: random.Random) -> bytes:
    for _ in range(rng.choice([1, 1, 2, 4, 10])):
        at = rng.randrange(min(len(data), rng.choice([80, 400, 10**6])) + 1)
        word, scrap = data[at : at + rng.randint(1, 4)], rng.choice(SCRAPS)
        lines = data.splitlines(keepends=True)
        data = rng.choice(
            [
                data[:at] + scrap + data[at:],
                data[:at] + data[at + rng.randint(1, 30) :],
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                data[:at] + rng.choice(others)[: rng.randint(1, 600)] + data[at:],
                data.replace(word, scrap)[:50_000] if word else data,
                data[:at],
                b"".join(lines[:1] + rng.sample(lines, len(lines))),
            ]
        )
    return data


def pack(data: bytes, rng: random.Random) -> bytes:
    if rng.random() < 0.5:
        return gzip.compress(data)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr("inner.csv", data)
    return file.getvalue()


def read(data: bytes, settings: ReadSettings) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "export.csv")
        path.write_bytes(data)
        try:
            read_text(path)
            read_cells(path)
            archive = open_archive([str(path)], settings, Path(folder, "store"))
        except HeadlossError as error:
            assert "\n" not in str(error) and len(str(error)) < 1500, "a long message"
            is_text = data[:1].isalnum() and not data.startswith((b"PAR1", b"PK", b"BZh"))
            assert not (is_text and "damaged" in str(error)), f"a library failed on text: {error}"
            return "refused"
        for name in archive.filters:
            readings = archive.readings(name)
            assert name.strip() and len(readings), "an empty filter"
            assert np.isfinite(readings["headloss"]).all(), "a reading that is not finite"
            assert readings["time"].is_monotonic_increasing and readings["time"].is_unique
        return "read"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600, help="of processor time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("fuzz-finds"))
    options = parser.parse_args()
    warnings.simplefilter("error", RuntimeWarning)
    rng, corpus, outcomes, finds = random.Random(options.seed), seeds(), Counter[str](), set()
    while (start := time.process_time()) < options.seconds:
        data = damage(rng.choice(corpus), corpus, rng)
        if rng.random() < 0.06:
            data = pack(data, rng)
            data = damage(data, corpus, rng) if rng.random() < 0.7 else data
        settings = rng.choice(SETTINGS) if rng.random() < 0.3 else {}
        try:
            outcome = read(data, ReadSettings(**settings))
            assert time.process_time() - start < SLOW_SECONDS, "slow"
        except Exception as error:
            outcome = "failed"
            ours = [
                f
                for f in traceback.extract_tb(error.__traceback__)
                if "site-packages" not in f.filename
            ]
            place = f"{Path(ours[-1].filename).stem}-{ours[-1].lineno}-{type(error).__name__}"
            if place not in finds:
                finds.add(place)
                options.out.mkdir(parents=True, exist_ok=True)
                (options.out / place).write_bytes(data)
                print(place, settings, ours[-1].line, ascii(str(error)[:150]), flush=True)
        outcomes[outcome] += 1
    print(dict(outcomes))
    return bool(finds)


if __name__ == "__main__":
    sys.exit(main())
