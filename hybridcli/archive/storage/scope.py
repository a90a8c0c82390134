"""Which of the stored files a run is about. Those that it leaves out keep their readings."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from hybridcli.archive.files import ignored, names_file, root_of
from hybridcli.archive.language.places import is_dated, place_name, place_quantity
from hybridcli.archive.storage.ledger import MOST_SETTINGS, FileRecord, Ledger, digest, short_hash
from hybridcli.archive.values.dates import day_in_name


class Scope:
    """The files that the sources name, and those that have vanished from the same folders."""

    def __init__(
        self, sources: Sequence[str], paths: Sequence[Path], ignore: Sequence[str]
    ) -> None:
        self.paths, self.ignore, self.key = paths, ignore, short_hash(sorted(sources))
        self.named = set(map(str, paths))
        self.roots = set(map(root_of, sources))
        self.trees = {_archive_of(root_of(source)) for source in sources if not names_file(source)}
        self.folders = {_archive_of(Path(name)) for name in set(map(os.path.dirname, self.named))}
        self._near = cache(self._is_near)

    def apply(self, ledger: Ledger) -> str:
        """Mark the records that are left out.

        If that is all of them, and files have gone from another folder, this may be an archive that
        has moved beyond recognition. Then it gives that folder.
        """
        self._mark(ledger)
        self._follow_moves(ledger)
        # A file that gave nothing needs no record once it has gone.
        fruitful = {record.path for record in ledger.records if record.parts}
        ledger.records = [r for r in ledger.records if r.path in fruitful or r.path in self.named]
        if not all(record.left_out for record in ledger.records):
            return ""
        gone = (Path(r.path) for r in ledger.records if not os.path.exists(r.path))  # noqa: PTH110
        return next((str(path.parent) for path in gone if not self._near(str(path.parent))), "")

    def _mark(self, ledger: Ledger) -> None:
        exists = cache(os.path.exists)
        for record in ledger.records:
            others = [key for key in record.unnamed_by if key != self.key]
            folder, name = os.path.split(record.path)
            if record.path in self.named:
                record.left_out, record.unnamed_by = False, others
            elif not self._near(folder) or ignored(name, self.ignore):
                record.left_out = True
            elif exists(record.path):
                # A file that was tried by hand must not join the archive when it is deleted.
                record.left_out, record.unnamed_by = True, [*others, self.key][-MOST_SETTINGS:]
            else:
                record.left_out = self.key in record.unnamed_by

    def _is_near(self, name: str) -> bool:
        """Whether this folder belongs to the archive, and is not ignored."""
        folder = Path(name)
        steps = [folder, *folder.parents]
        depth = next((at for at, step in enumerate(steps) if step in self.roots), 0)
        if any(ignored(step.name, self.ignore) for step in steps[:depth]):
            return False
        return _archive_of(folder) in self.folders or not self.trees.isdisjoint(steps)

    def _follow_moves(self, ledger: Ledger) -> None:
        """Give a file's history to a new path with its content, and bring its folder's along."""
        versions: dict[str, list[FileRecord]] = defaultdict(list)
        for record in ledger.records:
            versions[record.path].append(record)
        new = [path for path in self.paths if str(path) not in versions]
        absent = {name: own for name, own in versions.items() if name not in self.named}
        moves = set()
        for path, name in _same_content(new, absent).items():
            self._hand_on(ledger, absent.pop(name), path)
            moves.add((_archive_of(Path(name).parent), _archive_of(path.parent)))
        for old, folder in sorted(moves):
            for name, own in list(absent.items()):
                gone = Path(name)
                wanted = own[-1].left_out and not own[-1].unnamed_by and old != folder
                if wanted and gone.is_relative_to(old) and not gone.exists():
                    path = folder / gone.relative_to(old)
                    if str(path) not in versions:
                        self._hand_on(ledger, absent.pop(name), path)
        if moves:
            self._mark(ledger)

    def _hand_on(self, ledger: Ledger, versions: Sequence[FileRecord], path: Path) -> None:
        for record in versions:
            same = _meaning(path) == _meaning(Path(record.path))
            heir = record
            if record.left_out:  # A copy, perhaps: the original may be named again tomorrow.
                ledger.records.append(heir := replace(record))
            heir.path, heir.unnamed_by, heir.reader = str(path), [], record.reader if same else ""


def _same_content(new: Sequence[Path], absent: dict[str, list[FileRecord]]) -> dict[Path, str]:
    """The absent file that each new one is, or begins with if they are namesakes."""
    by_size, by_name = defaultdict(list), defaultdict(list)
    for name, (*_, record) in absent.items() if new else ():
        if record.parts:
            by_size[record.size].append(record)
            by_name[os.path.basename(name)].append(record)  # noqa: PTH119 (far quicker)
    found: dict[str, Path] = {}
    for path in new if by_size else ():
        hashed = cache(partial(digest, path))
        for record in (*by_name[path.name], *by_size[path.stat().st_size]):
            if record.path not in found and hashed(record.size) == record.digest:
                found[record.path] = path
                break
    return {path: name for name, path in found.items()}


def _meaning(path: Path) -> object:
    """What a file's path contributes to its readings."""
    partitions = [part for part in path.parent.parts if "=" in part]
    return (
        place_name(path, "", "", None),
        place_quantity(path, ""),
        day_in_name(path.name),
        partitions,
    )


def _archive_of(folder: Path) -> Path:
    """Folders named for a year or a month belong to the archive above them."""
    while is_dated(folder.name):
        folder = folder.parent
    return folder
