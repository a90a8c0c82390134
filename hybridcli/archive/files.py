"""Files, folders and globs -> the files of the archive."""

import glob
import os
import re
from collections.abc import Collection, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path

from hybridcli.errors import HeadlossError

RESULTS_MARKER = "headloss-results.json"

_DATA = re.compile(
    r"\.(csv|tsv|tab|txt|dat|prn|asc|xlsx|xlsm|xlsb|xls|ods|parquet|parq|pq|zip|gz|bz2|xz)"
    r"(\.\d+)?$",  # As log rotation numbers them.
    re.IGNORECASE,
)
_GLOB = re.compile(r"[*?\[]")


def survey(
    sources: Sequence[str], exclude: Collection[Path] = (), ignore: Sequence[str] = ()
) -> tuple[list[Path], list[Path]]:
    """The files that may hold readings, and those passed over for their kind.

    A file that is named outright is taken whatever it is called.
    """
    excluded = {Path(path).resolve() for path in exclude}
    found: dict[Path, bool] = {}
    for source in sources:
        named = _expand(source)
        if named.is_file():
            if named not in excluded and not ignored(named.name, ignore):
                found[named] = True
        elif named.is_dir() or _GLOB.search(source):
            for path in _search(source, excluded, ignore):
                found[path] = found.get(path, False) or has_data_suffix(path.name)
        else:
            raise HeadlossError(f"{source}: no such file or folder. Check the path.")
    paths = sorted(found, key=lambda path: natural(str(path)))
    return [path for path in paths if found[path]], [path for path in paths if not found[path]]


def root_of(source: str) -> Path:
    """The folder in which a source's files lie."""
    path = _expand(source)
    while not path.is_dir() and path != path.parent:
        path = path.parent
    return path


def names_file(source: str) -> bool:
    return _expand(source).is_file()


def has_data_suffix(name: str) -> bool:
    return bool(_DATA.search(name)) and not name.startswith("~$")  # Office's lock files


def hidden(name: str) -> bool:
    return name.startswith(".") or name in ("__MACOSX", "_SUCCESS", "_temporary", "_delta_log")


def ignored(name: str, patterns: Sequence[str]) -> bool:
    return any(matches(name, pattern) for pattern in patterns)


def matches(name: str, pattern: str) -> bool:
    """Whether a name is the pattern, literally or as a glob, in any letter case."""
    name, pattern = name.strip().casefold(), pattern.strip().casefold()
    return name == pattern or fnmatchcase(name, pattern)


@lru_cache(maxsize=1 << 14)
def natural(text: str) -> tuple[list[str | int], str]:
    """A sort key that puts F2 before F10."""
    pieces = re.split(r"([0-9]{1,18})", text.casefold())
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)], text


def _expand(source: str) -> Path:
    # Unlike Path.expanduser, this does not fail for an account that has no home.
    return Path(os.path.expanduser(source)).resolve()  # noqa: PTH111


def _search(source: str, excluded: set[Path], ignore: Sequence[str]) -> Iterator[Path]:
    path, root = _expand(source), root_of(source)
    if path.is_dir():
        yield from _walk(path, excluded, ignore, set())
        return
    for name in glob.glob(str(path.relative_to(root)), root_dir=root, recursive=True):  # noqa: PTH207
        match = root / name
        below = [match, *match.parents][: len(Path(name).parts)]
        if not any(_unwanted(step, excluded, ignore) for step in below):
            yield from _walk(match, excluded, ignore, set())


def _walk(
    path: Path, excluded: set[Path], ignore: Sequence[str], seen: set[Path]
) -> Iterator[Path]:
    if not path.is_dir():
        if path.is_file():
            yield path
    elif (real := path.resolve()) not in seen:  # Links may form a loop.
        seen.add(real)
        try:
            entries = list(os.scandir(path))
        except OSError as error:
            remedy = "Check its permissions, or leave it out with --ignore."
            raise HeadlossError(f"{path}: cannot be listed ({error.strerror}). {remedy}") from None
        for entry in entries:
            child = path / entry.name
            if entry.is_file(follow_symlinks=False):  # The listing says so, with no further call.
                if not _left_out(child, excluded, ignore):
                    yield child
            elif not _unwanted(child, excluded, ignore):
                yield from _walk(child, excluded, ignore, seen)


def _left_out(path: Path, excluded: set[Path], ignore: Sequence[str]) -> bool:
    return hidden(path.name) or ignored(path.name, ignore) or path in excluded


def _unwanted(path: Path, excluded: set[Path], ignore: Sequence[str]) -> bool:
    return (
        _left_out(path, excluded, ignore)
        or (path.is_symlink() and path.resolve() in excluded)
        or os.path.isfile(path / RESULTS_MARKER)  # noqa: PTH113 (Path's raises if unreadable)
    )
