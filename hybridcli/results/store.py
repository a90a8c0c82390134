"""The folder's private files. Each is written once, under a new name, and never changed."""

from __future__ import annotations

import os
import re
import secrets
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from hybridcli.errors import HeadlossError

if TYPE_CHECKING:
    import pandas as pd

# Readings, tables, and files on their way out to the user. Nothing else is ever removed.
_OURS = re.compile(r"[rt]-[0-9a-f]{12,}\.parquet|p-[0-9a-f]{24}\.part")

STORE = "store"


class DamagedError(HeadlossError):
    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path} is missing or damaged. Restore the results folder from a backup, or start "
            "it over with --rebuild."
        )


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path

    def put_bytes(self, content: bytes, pattern: str = "p-{}.part") -> str:
        name = pattern.format(secrets.token_hex(12))
        with (self.path / name).open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        return name

    def put_table(self, table: pd.DataFrame) -> str:
        return self.put_bytes(table.to_parquet(index=False), "t-{}.parquet")

    def table(self, name: str) -> pd.DataFrame:
        import pyarrow.parquet as pq

        try:
            with (self.path / name).open("rb") as file:
                return pq.ParquetFile(file).read().to_pandas()
        except (FileNotFoundError, ValueError):
            raise DamagedError(self.path / name) from None

    def sweep(self, keep: Collection[str]) -> None:
        """Remove what earlier and failed runs wrote that is no longer needed."""
        for path in self.path.iterdir():
            if path.name not in keep and _OURS.fullmatch(path.name):
                with suppress(OSError):  # Held open elsewhere: the next run gets it.
                    path.unlink()


def sync_folder(path: Path) -> None:
    """Make new names in ``path`` survive a power cut, where the system can do so."""
    with suppress(OSError):
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
