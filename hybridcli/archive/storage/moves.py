"""What becomes of the readings of files that have vanished, moved or been left out."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

from hybridcli.archive.files import names_file, root_of
from hybridcli.archive.language.places import is_dated, place_name, place_quantity
from hybridcli.archive.storage.ledger import Record, digest
from hybridcli.archive.values.dates import day_in_name
from hybridcli.errors import HeadlossError

Moves = set[tuple[Path, Path]]


def reconcile(files: dict[str, Record], paths: Sequence[Path], sources: Sequence[str]) -> None:
    """Bring the records in line with the ``paths`` that the sources now name."""
    present = set(map(str, paths))
    absent = [name for name in files if name not in present]
    if not absent:
        return
    moves = _follow(files, [path for path in paths if str(path) not in files], absent)
    trees = {_archive_of(root_of(source)) for source in sources if not names_file(source)}
    folders = {_archive_of(path.parent) for path in paths}
    for name in absent:
        record, path = files.pop(name, None), Path(name)
        if record is None or not record.parts or path.exists():
            continue
        if _archive_of(path.parent) not in folders and trees.isdisjoint(path.parents):
            name = str(_moved(path, moves))
            while name in present or name in files:
                name += "~"
        files[name] = record


def _follow(files: dict[str, Record], new: Sequence[Path], absent: Sequence[str]) -> Moves:
    """Hand records on to new paths with the same content. Gives the folders that moved."""
    by_size, by_name = defaultdict(list), defaultdict(list)
    for name in absent:
        by_size[files[name].size].append(name)
        by_name[Path(name).name].append(name)
    moves = set()
    for path in new:
        size, hashed = path.stat().st_size, cache(partial(digest, path))
        for name in (*by_name[path.name], *by_size[size]):  # A namesake may have grown since.
            record = files.get(name)
            if record and record.parts and hashed(record.size) == record.digest:
                files[str(path)] = files.pop(name)
                if _meaning(path) != _meaning(Path(name)):
                    record.settings = ""  # So that it is parsed again.
                moves.add((_archive_of(Path(name).parent), _archive_of(path.parent)))
                break
    return moves


def _moved(path: Path, moves: Moves) -> Path:
    """Where a vanished file would be, had it moved with the others."""
    for old, new in sorted(moves):
        if path.is_relative_to(old):
            return new / path.relative_to(old)
    raise HeadlossError(
        f"The results folder holds readings from {path.parent}, whose files are gone, and this "
        "archive lies elsewhere. Give another results folder with -o, or drop those readings "
        "with --rebuild."
    )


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
    """Folders named for a year or a month are shelves of the archive above them."""
    while is_dated(folder.name):
        folder = folder.parent
    return folder
