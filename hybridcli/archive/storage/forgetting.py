"""Takes readings out of the store because the user asks for it, and keeps them out."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from hybridcli.archive.files import matches, natural
from hybridcli.archive.language.names import identity, listed
from hybridcli.archive.merging.clock import plant_clock
from hybridcli.archive.merging.rows import FOREVER, Rows
from hybridcli.archive.quantities import Channel
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage.compaction import compact
from hybridcli.archive.storage.history import remove
from hybridcli.archive.storage.ledger import Forgotten, digest
from hybridcli.archive.storage.packs import Group, writing
from hybridcli.archive.storage.remarks import described
from hybridcli.archive.storage.reopen import open_ledger, open_packs
from hybridcli.archive.store import Archive, kept_archive
from hybridcli.archive.values.ticks import NONE
from hybridcli.arrays import Mask
from hybridcli.errors import HeadlossError


class Forgetting:
    """Changes to a stored archive. Each gives a phrase for each thing that it did."""

    def __init__(self, state: dict[str, Any], settings: ReadSettings, store: Path) -> None:
        self.before = kept_archive(state, settings, store)
        self._settings, self._store = settings, store
        self._ledger = open_ledger(self.before.state)
        self._packs = open_packs(self.before.state, store)

    def files(self, patterns: Sequence[str]) -> list[str]:
        """Every version of these files. One that is still there is not read until it changes."""
        ledger, paths = self._ledger, {record.path for record in self._ledger.records}
        found = {pattern: {path for path in paths if _names(pattern, path)} for pattern in patterns}
        for pattern, named in found.items():
            if not named:
                known = listed(sorted((PurePath(path).name for path in paths), key=natural))
                raise HeadlossError(f"No stored file is called {pattern!r}. There are {known}.")
        gone = set().union(*found.values())
        ledger.records = [record for record in ledger.records if record.path not in gone]
        for path in map(Path, gone):
            with suppress(OSError):
                size = path.stat().st_size
                ledger.forgotten_files[str(path)] = [size, digest(path, size)]
        there = " (still in the archive: it is read again only if it changes)"
        return [p + there * (p in ledger.forgotten_files) for p in sorted(gone, key=natural)]

    def readings(self, filters: Sequence[str], start: int = NONE, end: int = FOREVER) -> list[str]:
        """A period of these filters, or of all. A filter with no end to its period is retired."""
        if not filters and end == FOREVER:  # The whole plant is not retired.
            stretches = [s for found in self.before.findings.values() for s in found.stretches]
            end = max([start, *(last for _, last in stretches)])
        rules = [Forgotten(name, start, end) for name in map(self._known, filters)]
        rules = rules or [Forgotten("", start, end)]
        names = {rule.filter for rule in rules}
        own = {
            Channel(*stored)
            for stored, *served in self._ledger.served
            if all(name in names for name, *_ in served)
        }

        def unwanted(group: Group, rows: Rows) -> Mask:
            if filters and group.channel not in own:
                return np.zeros(len(rows.clock), bool)
            clock = plant_clock(rows, self._settings.timezone)
            return (clock >= start) & (clock <= end)

        ledger = self._ledger
        with writing(self._store) as writer:
            remove(ledger, ledger.records, (NONE, FOREVER), unwanted, self._packs, writer)
            self._packs += writer.finish()
        ledger.forgotten += [rule for rule in rules if rule not in ledger.forgotten]
        return [described(rule) + " (now retired)" * (end == FOREVER) for rule in rules]

    def undo(self) -> list[str]:
        """Lift all that keeps readings out, so that the files which are there are read again."""
        ledger = self._ledger
        lifted = [*map(described, ledger.forgotten), *ledger.forgotten_files]
        if ledger.forgotten:
            ledger.records = [replace(record, reader="") for record in ledger.records]
        ledger.forgotten, ledger.forgotten_files = [], {}
        return lifted

    def archive(self) -> Archive:
        packs = compact(self._packs, self._ledger.part_ids(), self._store, purge=True)
        archive = Archive(self._ledger, packs, self._settings, self._store) if packs else None
        if not (archive and archive.filters):
            raise HeadlossError(
                "That would leave no readings, so nothing was forgotten. To start over, use "
                "'headloss run --rebuild'."
            )
        return archive

    def _known(self, name: str) -> str:
        served = [channel for _, *own in self._ledger.served for channel in own]
        names = {identity(channel[0]): channel[0] for channel in served if channel[0]}
        if identity(name) not in names:
            raise HeadlossError(f"There is no filter {name!r}, only {listed([*names.values()])}.")
        return str(names[identity(name)])


def _names(pattern: str, path: str) -> bool:
    """Whether this is a file's path, its folder's, its name, or a glob of its path or name."""
    whole = str(Path(os.path.expanduser(pattern)).resolve())  # noqa: PTH111
    file = PurePath(path)
    return file.is_relative_to(whole) or matches(file.name, pattern) or matches(path, whole)
