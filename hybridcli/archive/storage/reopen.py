"""Serves the readings in a store again, without looking at the archive's own files."""

from pathlib import Path
from typing import Any

import pyarrow as pa

from hybridcli.archive.storage.catalogue import Catalogue
from hybridcli.archive.storage.ledger import Ledger
from hybridcli.archive.storage.packs import Pack
from hybridcli.errors import HeadlossError


def reopen(state: dict[str, Any], store: Path, timezone: str | None) -> Catalogue:
    """The readings as they were when ``open_archive`` gave this ``state``."""
    ledger = Ledger.from_state(state)
    return Catalogue(ledger, open_packs(ledger, store), timezone, lambda path: path.name)


def open_packs(ledger: Ledger, store: Path) -> list[Pack]:
    try:
        return [Pack(store / name) for name in ledger.packs]
    except (OSError, KeyError, TypeError, ValueError, pa.ArrowException):
        raise HeadlossError(
            f"{store}: stored readings are missing or damaged. Restore the folder from a backup, "
            "or start over with --rebuild."
        ) from None
