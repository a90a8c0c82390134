"""Serves the readings in a store again, without looking at the archive's own files."""

import os
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from hybridcli.archive.inventory.decide import Inventory, take_inventory
from hybridcli.archive.quantities import Channel
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage import format1
from hybridcli.archive.storage.catalogue import Catalogue
from hybridcli.archive.storage.contents import Tables, stored_channels
from hybridcli.archive.storage.ledger import VERSION, Ledger
from hybridcli.archive.storage.packs import Pack
from hybridcli.errors import HeadlossError


def reopen(state: dict[str, Any], store: Path, timezone: str | None) -> Catalogue:
    """The readings as they were when ``open_archive`` gave this ``state``. It writes nothing."""
    ledger = open_ledger(state)
    packs, tables = open_packs(state, store), Tables(ledger.ranked(), short_name)
    if state["version"] < VERSION:
        decide_channels(ledger, tables, packs, ReadSettings())
    return Catalogue(ledger, tables, packs, timezone)


def open_ledger(state: dict[str, Any] | None) -> Ledger:
    if not state:
        return Ledger()
    if state.get("version", 0) > VERSION:
        raise HeadlossError(
            "The stored readings are from a newer release. Upgrade, or give another -o."
        )
    try:
        return format1.ledger_of(state) if state["version"] == 1 else Ledger.from_state(state)
    except (KeyError, TypeError, AttributeError):
        raise HeadlossError(
            "The list of stored readings is damaged. Start over with --rebuild."
        ) from None


def open_packs(state: dict[str, Any], store: Path) -> list[Pack]:
    try:
        if state["version"] == 1:
            return format1.packs_of(state, store)
        return [Pack(store / name) for name in state["packs"]]
    except (OSError, LookupError, TypeError, ValueError, zlib.error, pa.ArrowException):
        raise HeadlossError(
            f"{store}: stored readings are missing or damaged. Restore the folder from a backup, "
            "or start over with --rebuild."
        ) from None


def decide_channels(
    ledger: Ledger, tables: Tables, packs: Sequence[Pack], settings: ReadSettings
) -> Inventory:
    """Note in the ledger what each stored channel is taken for, and the units to serve."""
    silent = {Channel(*channel): 0 for record in ledger.ranked() for channel in record.silent}
    stored = list(dict.fromkeys([*stored_channels(packs, tables), *silent]))
    inventory = take_inventory(stored, ledger.learned, settings)
    served = {channel: own for channel in stored if (own := inventory.channels(channel))}
    ledger.learned.fill_units([channel for own in served.values() for channel in own])
    ledger.served = [[list(one) for one in (channel, *own)] for channel, own in served.items()]
    ledger.areas = dict(inventory.areas)
    return inventory


def short_name(path: str) -> str:
    """A file's name with its folder's, for messages."""
    return "/".join(path.split(os.sep)[-2:]).encode(errors="replace").decode()  # noqa: PTH206
