"""Opens an archive: parses what is new, and serves each filter's readings from the store."""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hybridcli.archive.containers.kinds import reading
from hybridcli.archive.files import names_file, root_of, survey
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage.catalogue import Catalogue
from hybridcli.archive.storage.ledger import Ledger, Record, digest
from hybridcli.archive.storage.moves import reconcile
from hybridcli.archive.storage.packs import Pack, compact, writing
from hybridcli.archive.storage.parsing import Parser
from hybridcli.archive.storage.remarks import archive_notes, in_words
from hybridcli.archive.storage.reopen import open_packs
from hybridcli.archive.tables.extract import Extraction
from hybridcli.archive.tables.named import check_matched, check_paired
from hybridcli.errors import HeadlossError
from hybridcli.notes import Note

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Archive:
    filters: tuple[str, ...]
    unit: str
    flow_unit: str
    dayfirst: bool | None
    """The order of the archive's dates, where that was in question."""
    notes: list[Note]
    files_parsed: int
    state: dict[str, Any]
    """Plain JSON, to be given back as ``previous``."""
    stored: set[str]
    """The files in the store that ``state`` needs."""
    _catalogue: Catalogue

    def fingerprint(self, filter: str) -> str:
        """Changes whenever the filter's readings may have."""
        return self._catalogue.fingerprint(filter)

    @property
    def areas(self) -> dict[str, float]:
        return {}

    def mark(self, filter: str) -> Any:
        return self.fingerprint(filter)

    def changed_since(self, filter: str, mark: Any) -> np.datetime64 | None:
        return None if mark == self.mark(filter) else np.datetime64("1678-01-01", "us")

    def readings(self, filter: str, since: np.datetime64 | None = None) -> "pd.DataFrame":
        return self._catalogue.readings(filter, since)

    def turbidity(self, filter: str, since: np.datetime64 | None = None) -> "pd.DataFrame | None":
        return self._catalogue.turbidity(filter, since)


def open_archive(
    sources: Sequence[str],
    settings: ReadSettings,
    store: Path,
    *,
    previous: dict[str, Any] | None = None,
    exclude: Collection[Path] = (),
    progress: Callable[[Path], None] | None = None,
    observe: Callable[[Extraction], None] | None = None,
) -> Archive:
    """Read files, folders and globs. This only ever adds files to ``store``.

    ``progress`` hears of each file before it is parsed, and ``observe`` of each table after.
    """
    sources = [os.fspath(source) for source in sources]
    paths, passed = survey(sources, [*exclude, store], settings.ignore)
    roots = list(dict.fromkeys(map(root_of, sources)))
    label = partial(_label, roots)
    ledger = Ledger.from_state(previous)
    ledger.adopt(settings)
    with reading(", ".join(sources[:3])):
        reconcile(ledger.files, paths, sources)
    packs = _open_packs(ledger, store, paths)
    fresh = {path: label(path) for path in paths if _needs_parsing(ledger, path)}
    with writing(store) as writer:
        Parser(settings, ledger, writer, fresh, progress, observe).parse_all()
        packs = compact(packs + writer.finish(), ledger.ends(), store)
        catalogue = Catalogue(ledger, packs, settings.timezone, label)
        _examine(catalogue, ledger)
    ledger.packs = [pack.path.name for pack in packs]
    filters = tuple(name for name in catalogue.filters if ledger.merges[name]["readings"])
    records = [ledger.files[str(path)] for path in paths]
    # A file that has left the archive may be the only one with a filter that was named.
    check_matched([r.unmatched for r in ledger.files.values() if r.parts])
    # A folder may be between exports, but files that are named outright must have readings.
    barren = all(part.until for record in records for part in record.parts)
    if not filters or (barren and all(map(names_file, sources))):
        raise _nothing(sources, records, [label(path) for path in passed])
    check_paired(settings, catalogue.has)
    learned = ledger.learned
    return Archive(
        filters=filters,
        unit=learned.unit,
        flow_unit=learned.flow_unit if catalogue.has("flow") else "",
        dayfirst={"dmy": True, "mdy": False}.get(learned.order or ""),
        notes=list(archive_notes(records, ledger.merges, list(map(label, passed)), learned.unit)),
        files_parsed=len(fresh),
        state=ledger.state(),
        stored=set(ledger.packs),
        _catalogue=catalogue,
    )


def _label(roots: Sequence[Path], path: Path) -> str:
    """A file's name for messages: its path below the archive's folder."""
    name = path.name if len(roots) < 2 else f"{path.parent.name}/{path.name}"
    if len(roots) == 1 and path.is_relative_to(roots[0]):
        name = path.relative_to(roots[0]).as_posix()
    return name.encode(errors="replace").decode()


def _open_packs(ledger: Ledger, store: Path, paths: Sequence[Path]) -> list[Pack]:
    """If a pack is lost, its files are parsed again, provided that they are all still there."""
    try:
        return open_packs(ledger, store)
    except HeadlossError:
        history = any(part.until for _, part in ledger.ranked())
        if history or ledger.files.keys() - set(map(str, paths)):
            raise
        ledger.files.clear()
        return []


def _needs_parsing(ledger: Ledger, path: Path) -> bool:
    record = ledger.files.get(str(path))
    if record is None or record.settings != ledger.settings:
        return True
    with reading(str(path)):
        status = path.stat()
        if status.st_size != record.size:
            return True
        if status.st_mtime_ns != record.mtime and digest(path, record.size) != record.digest:
            return True
    record.mtime = status.st_mtime_ns  # It was only copied or touched.
    return False


def _examine(catalogue: Catalogue, ledger: Ledger) -> None:
    known, ledger.merges = ledger.merges, {}
    for name in catalogue.filters:
        fingerprint = catalogue.fingerprint(name)
        if known.get(name, {}).get("fingerprint") != fingerprint:
            known[name] = {"fingerprint": fingerprint, **catalogue.examine(name)}
        ledger.merges[name] = known[name]


def _nothing(
    sources: Sequence[str], records: Sequence[Record], passed: Sequence[str]
) -> HeadlossError:
    where = ", ".join(sources[:3]) or "The archive"
    for record in records:
        if not all(part.until for part in record.parts):
            why = f": dropped {in_words(record.dropped)}" if record.dropped else ""
            return HeadlossError(
                f"{where}: no usable headloss reading{why}. Check --headloss-column, and that its "
                "cells hold nothing but numbers."
            )
    if skipped := {text: bad for record in records for text, bad in record.skipped.items()}:
        return HeadlossError(max(skipped, key=skipped.__getitem__))
    hint = f"To read {passed[0]}, name it outright." if passed else "Check the path."
    return HeadlossError(f"{where}: found no CSV, workbook or Parquet file. {hint}")
