"""Opens an archive: parses what is new, and serves each filter's readings from the store."""

import os
from collections.abc import Callable, Collection, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from hybridcli.archive.containers.kinds import reading
from hybridcli.archive.files import names_file, root_of, survey
from hybridcli.archive.inventory.choices import check_matched
from hybridcli.archive.language.names import listed
from hybridcli.archive.quantities import Channel
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage.catalogue import Catalogue
from hybridcli.archive.storage.compaction import compact
from hybridcli.archive.storage.contents import Tables
from hybridcli.archive.storage.endings import blank_until, ending_notes
from hybridcli.archive.storage.history import choose_readings, drop_repeats
from hybridcli.archive.storage.ledger import FileRecord, Ledger
from hybridcli.archive.storage.packs import Pack, writing
from hybridcli.archive.storage.parsing import Parser, unread
from hybridcli.archive.storage.remarks import file_notes, filter_notes, forgotten_notes, in_words
from hybridcli.archive.storage.reopen import decide_channels, open_ledger, open_packs, short_name
from hybridcli.archive.storage.scope import Scope
from hybridcli.archive.tables.extract import Extraction
from hybridcli.errors import HeadlossError
from hybridcli.notes import Note


class Archive(Catalogue):
    """A catalogue as one run leaves it."""

    def __init__(
        self,
        ledger: Ledger,
        packs: list[Pack],
        settings: ReadSettings,
        store: Path,
        label: Callable[[str], str] = short_name,
    ) -> None:
        choose_readings(ledger)
        packs = compact(packs, ledger.part_ids(), store)
        tables = Tables(ledger.ranked(), cache(label))
        self.inventory = decide_channels(ledger, tables, packs, settings)
        super().__init__(ledger, tables, packs, settings.timezone)
        ledger.packs = [pack.path.name for pack in packs]
        ledger.findings = {name: vars(found) for name, found in self.findings.items()}
        ledger.blank_until = blank_until(self, ledger)
        self.state = ledger.state()
        """Plain JSON, to be given back as ``previous``."""
        self.stored = set(ledger.packs)
        """The files in the store that ``state`` needs."""
        self.dayfirst = {"dmy": True, "mdy": False}.get(ledger.learned.order or "")
        """The order of the archive's dates, where that was in question."""
        self.files_parsed = 0
        self.notes = [
            *self.inventory.notes,
            *filter_notes(self, [Channel(*one) for _, *own in ledger.served for one in own]),
            *ending_notes(self, {n.filter for n in self.inventory.notes if n.topic == "renamed"}),
            *forgotten_notes(ledger),
        ]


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
    label = partial(_label, list(dict.fromkeys(map(root_of, sources))))
    ledger = open_ledger(previous)
    ledger.adopt(settings)
    with reading(", ".join(sources[:3])):
        elsewhere = Scope(sources, paths, settings.ignore).apply(ledger)
    packs = _open_packs(ledger, previous, store, paths) if previous else []
    fresh = {path: label(path) for path in unread(ledger, paths)}
    with writing(store) as parsed, writing(store) as left:
        Parser(settings, ledger, parsed, fresh, progress, observe).parse_all()
        packs += parsed.finish()
        drop_repeats(ledger, fresh, packs, left)
        # A file that has left the archive may be the only one with a filter that was named.
        check_matched([record.unmatched for record in ledger.ranked()])
        archive = Archive(ledger, packs + left.finish(), settings, store, label)
        latest, others = ledger.latest(), list(map(label, passed))
        records = [latest[name] for name in map(str, paths) if name in latest]
        # A folder may be between exports, but files that are named outright must have readings.
        barren = records and not any(record.parts for record in records)
        if not archive.filters or (barren and all(map(names_file, sources))):
            raise _nothing(sources, records, others, settings.ignore)
    archive.files_parsed = len(fresh)
    archive.notes[:0] = file_notes(records, archive, others)
    if elsewhere:
        text = (
            f"The results folder also holds readings from {elsewhere}, which are kept but left out "
            "of these results. For another plant, give another results folder with -o."
        )
        archive.notes.append(Note("elsewhere", text, warning=True))
    return archive


def kept_archive(state: dict[str, Any], settings: ReadSettings, store: Path) -> Archive:
    """The archive of the run that gave ``state``, from the store alone."""
    ledger = open_ledger(state)
    ledger.adopt(settings)
    return Archive(ledger, open_packs(state, store), settings, store)


def _label(roots: Sequence[Path], file: Path | str) -> str:
    """A file's name for messages: its path below the archive's folder."""
    path = Path(file)
    if len(roots) != 1:
        return short_name(str(path))
    name = path.relative_to(roots[0]).as_posix() if path.is_relative_to(roots[0]) else path.name
    return name.encode(errors="replace").decode()


def _open_packs(
    ledger: Ledger, state: dict[str, Any], store: Path, paths: Sequence[Path]
) -> list[Pack]:
    """If a pack is lost, its files are parsed again, provided that they are all still there."""
    try:
        return open_packs(state, store)
    except HeadlossError:
        held = [record.path for record in ledger.records if record.parts and not record.spare]
        if len(set(held)) < len(held) or set(held) - set(map(str, paths)):
            raise
        ledger.records.clear()
        return []


def _nothing(
    sources: Sequence[str],
    records: Sequence[FileRecord],
    passed: Sequence[str],
    ignore: Sequence[str],
) -> HeadlossError:
    where = ", ".join(sources[:3]) or "The archive"
    for record in records:
        if record.parts:
            why = f": dropped {in_words(record.dropped)}" if record.dropped else ""
            return HeadlossError(
                f"{where}: no usable headloss reading{why}. Check --headloss-column, and that its "
                "cells hold nothing but numbers."
            )
    if skipped := {text: bad for record in records for text, bad in record.skipped.items()}:
        return HeadlossError(max(skipped, key=skipped.__getitem__))
    hint = f"To read {passed[0]}, name it outright." if passed else "Check the path."
    if ignore:
        hint = f"--ignore leaves out {listed(list(ignore))}. No stored reading is lost by that."
    return HeadlossError(f"{where}: found no CSV, workbook or Parquet file. {hint}")
