"""One run's hold on the results folder, and its all-or-nothing update.

A run adds files to the store and touches nothing that the user sees. Replacing the manifest
commits it. The manifest lists the renames that put the user's files in place, so a run that is
killed among them is finished by the next one.
"""

import copy
import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from hybridcli.errors import BusyError, HeadlossError
from hybridcli.results.manifest import MANIFEST, DamagedError, Manifest, read_manifest
from hybridcli.results.state import State, blank_state, tables_in_use
from hybridcli.results.store import Store, sync_folder

LOCK = "headloss.lock"
STORE = "store"


class Results:
    """A results folder to read. ``state`` is its last commit."""

    def __init__(self, path: Path, state: State) -> None:
        self.path = path
        self.state = state
        self.store = Store(path / STORE)


class WritableResults(Results):
    """A locked folder. Edit ``state``, ``publish`` files, then ``commit``."""

    def __init__(self, path: Path, manifest: Manifest, *, replaces_any: bool) -> None:
        super().__init__(path, copy.deepcopy(manifest.state))
        self._committed = manifest
        self._moves: dict[str, str | None] = {}
        self._replaces_any = replaces_any

    def publish(self, name: str, content: bytes) -> None:
        """Have the next commit put ``content`` at ``name``."""
        ours = self._replaces_any or name in self._committed.state["published"]
        if not ours and (self.path / name).exists():
            raise HeadlossError(
                f"{self.path / name} was not written by headloss, and would be replaced. Move "
                "it, or choose another results folder with -o."
            )
        self._moves[name] = self.store.put_bytes(content)
        self.state["published"][name] = len(content)

    def withdraw(self, name: str) -> None:
        """Have the next commit remove a file that we wrote, unless someone has changed it."""
        if self.holds(name):
            self._moves[name] = None
        self.state["published"].pop(name, None)

    def holds(self, *names: str) -> bool:
        """Whether these files are as they were published."""
        sizes = self.state["published"]
        try:
            return all(
                self._moves.get(name) or (self.path / name).stat().st_size == sizes[name]
                for name in names
            )
        except (OSError, KeyError):
            return False

    def start_over(self) -> None:
        for name in list(self.state["published"]):
            self.withdraw(name)
        self.state = blank_state()

    def commit(self) -> None:
        if self.state == self._committed.state and not self._moves:
            return
        for name in self._moves:
            _check_replaceable(self.path / name)
        manifest = Manifest(copy.deepcopy(self.state), self._moves)
        self._moves = {}
        self._replace_manifest(manifest)
        sync_folder(self.path)
        self._finish()

    def commit_last(self) -> None:
        """Commit a change of ``state`` alone, with nothing left to do after the rename."""
        if self.state != self._committed.state:
            self._replace_manifest(Manifest(self.state))

    def _replace_manifest(self, manifest: Manifest) -> None:
        written = self.store.path / self.store.put_bytes(manifest.to_bytes())
        sync_folder(self.store.path)
        written.replace(self.path / MANIFEST)
        self._committed = manifest

    def _finish(self) -> None:
        """Carry out the committed moves. Safe to repeat."""
        moves = self._committed.moves
        for name, stored in moves.items():
            target = self.path / name
            with _explaining_refusal(target):
                if stored is None:
                    target.unlink(missing_ok=True)
                elif (self.store.path / stored).exists():
                    target.parent.mkdir(exist_ok=True)
                    (self.store.path / stored).replace(target)
        if None in moves.values():  # Or a later run would remove a namesake of the user's.
            self._replace_manifest(Manifest(self._committed.state))
        _sweep(self.path, self._committed)


@contextmanager
def open_results(path: Path, *, rebuild: bool = False) -> Iterator[WritableResults]:
    """Lock ``path``, creating it if need be. Whatever is not committed is undone."""
    is_new = not path.exists()
    try:
        with _explaining_failure(path), _locked(path):
            results = _recover(path, rebuild=rebuild)
            try:
                yield results
            except BaseException:
                with suppress(OSError, HeadlossError):
                    _sweep(path, read_manifest(path))
                raise
    except BusyError:
        raise
    except BaseException:
        if is_new:
            _remove_if_unused(path)
        raise


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    if path.exists() and not path.is_dir():
        raise HeadlossError(f"{path} is a file. Name a folder for the results with -o.")
    path.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path / LOCK, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise BusyError(f"Another run is writing to {path}. Try again when it ends.") from None
    try:
        yield
    finally:
        lock.release()


def _recover(path: Path, *, rebuild: bool) -> WritableResults:
    try:
        manifest = read_manifest(path)
        if not manifest.state["published"] and _has_orphans(path):
            raise DamagedError(path / MANIFEST)
    except DamagedError:
        if not rebuild:
            raise
        (path / STORE).mkdir(exist_ok=True)
        return WritableResults(path, Manifest(), replaces_any=True)
    (path / STORE).mkdir(exist_ok=True)
    results = WritableResults(path, manifest, replaces_any=False)
    results._finish()
    return results


def _has_orphans(path: Path) -> bool:
    """Whether there are results with no manifest. Their readings may exist nowhere else."""
    return (path / "cycles.csv").exists() and any((path / STORE).glob("r-*.parquet"))


def _sweep(path: Path, manifest: Manifest) -> None:
    if manifest.state["published"] or not _has_orphans(path):
        waiting = {stored for stored in manifest.moves.values() if stored}
        Store(path / STORE).sweep(tables_in_use(manifest.state) | waiting)


def _remove_if_unused(path: Path) -> None:
    with suppress(OSError):
        if not (path / MANIFEST).exists():
            (path / STORE).rmdir()
            (path / LOCK).unlink(missing_ok=True)
            path.rmdir()


def _check_replaceable(target: Path) -> None:
    """Find a file that a spreadsheet holds before the first rename, not among them."""
    with _explaining_refusal(target), suppress(FileNotFoundError):
        target.open("r+b").close()


@contextmanager
def _explaining_refusal(target: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise HeadlossError(
            f"Cannot replace {target}: it is read-only, or open in another program such as a "
            "spreadsheet. Close it and run again."
        ) from None


@contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise HeadlossError(
                f"No room to write to {path}: the disk is full. The last results are whole; "
                "free some space and run again."
            ) from None
        if error.filename and Path(error.filename).resolve().is_relative_to(path.resolve()):
            raise HeadlossError(
                f"Cannot use {error.filename}: {error.strerror}. Check its permissions, or "
                "choose another results folder with -o."
            ) from None
        raise
