"""Takes the inventory of 2,000 tags, written two ways: ``python -m benchmarks.inventory``."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.timing import figure, print_table
from hybridcli.archive.inventory.decide import take_inventory
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage.reopen import open_ledger
from hybridcli.archive.store import open_archive
from tests.archive.exports import OTHERS, WANTED, export, save, signals

FILTERS, TAGS = 40, 2000
FORMS = {"wide": "words", "tags": "paths"}
"""Each has its own names, so that none is helped by what another has cached."""


def plant(scheme: str) -> pd.DataFrame:
    """Each filter's usual tags, and others of unknown meaning up to the number wanted."""
    table = export(scheme, WANTED + OTHERS, range(1, FILTERS + 1))
    valve = signals(1)["valve"]
    unknown = {
        f"{scheme} F{n % FILTERS + 1} X{chr(65 + n // FILTERS % 26)}{n // 1040}Z": valve + n
        for n in range(TAGS - table.shape[1])
    }
    return table.join(pd.DataFrame(unknown, table.index))


def measure(folder: Path) -> Iterator[list[object]]:
    for form, scheme in FORMS.items():
        table, source = plant(scheme), folder / form
        save(table, source, "export", form)
        started = time.process_time()
        archive = open_archive([str(source)], ReadSettings(), folder / f"store-{form}")
        first = time.process_time() - started
        stored = [channel for entry in archive.inventory.entries for channel in entry.stored]
        learned = open_ledger(archive.state).learned
        started = time.process_time()
        take_inventory(stored, learned, ReadSettings())
        again = time.process_time() - started
        yield [form, table.shape[1], len(table), len(archive.filters), figure(first), figure(again)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        header = ["Table", "Tags", "Times", "Filters", "First reading, s", "A later night, s"]
        print_table(header, measure(Path(scratch)))
