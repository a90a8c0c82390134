"""One run's hold on the results folder, and its all-or-nothing update.

A run adds files to the store and touches nothing that the user sees. Replacing the manifest
commits it. The manifest lists the renames that put the user's files in place, so a run that is
killed among them is finished by the next one.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from hybridcli.errors import BusyError, HeadlossError
from hybridcli.notes import Note
from hybridcli.results.access import check_replaceable, explaining_failure, explaining_refusal
from hybridcli.results.manifest import MANIFEST, Manifest, read_manifest
from hybridcli.results.state import Json, State, blank_state, tables_in_use
from hybridcli.results.store import STORE, DamagedError, Store, sync_folder

LOCK = "headloss.lock"
EDITED = "edited"


class Results:
    """A results folder to read. ``state`` is its last commit."""

    def __init__(self, path: Path, state: State) -> None:
        self.path = path
        self.state = state
        self.store = Store(path / STORE)


class WritableResults(Results):
    """A locked folder. Edit ``state``, ``publish`` files, then ``commit``."""

    def __init__(self, path: Path, manifest: Manifest, *, replaces_any: bool) -> None:
        super().__init__(path, manifest.copy().state)
        self.notes: list[Note] = []
        """What a commit has to tell the user."""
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
        self.state["published"][name] = _stamp(content)

    def withdraw(self, name: str) -> None:
        """Have the next commit remove a file that we wrote."""
        if self.state["published"].pop(name, None):
            self._moves[name] = None

    def holds(self, *names: str) -> bool:
        """Whether these files are as they were published."""
        stamps = self.state["published"]
        try:
            return all(
                self._moves.get(name) or _fits(stamps[name], (self.path / name).read_bytes())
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
        for name in list(self._moves):
            check_replaceable(self.path / name)
            self._keep_if_edited(name)
        manifest, self._moves = Manifest(self.state, self._moves), {}
        self._replace_manifest(manifest.copy())
        sync_folder(self.path)
        self._finish()

    def commit_last(self) -> None:
        """Commit a change of ``state`` alone, with nothing left to do after the rename."""
        if self.state != self._committed.state:
            self._replace_manifest(Manifest(self.state).copy())

    def _keep_if_edited(self, name: str) -> None:
        """Have the commit that replaces a file also put the user's version of it aside."""
        target, stamp = self.path / name, self._committed.state["published"].get(name)
        if not (stamp and target.is_file()) or _fits(stamp, content := target.read_bytes()):
            return
        stem = f"{EDITED}/{name.removesuffix(target.suffix).replace('/', '-')}"
        stem += datetime.fromtimestamp(target.stat().st_mtime).strftime("-%Y-%m-%d-%H%M")
        names = (f"{stem}{f'-{n}' * (n > 1)}{target.suffix}" for n in count(1))
        aside = next(name for name in names if not (self.path / name).exists())
        self._moves = {aside: self.store.put_bytes(content), **self._moves}
        text = f"{target} had been edited; that version is kept as {self.path / aside}."
        self.notes.append(Note(f"edited {aside}", text, warning=True))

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
            with explaining_refusal(target):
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
        with explaining_failure(path), _locked(path):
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


def _stamp(content: bytes) -> Json:
    return {"size": len(content), "digest": hashlib.sha256(content).hexdigest()[:16]}


def _fits(stamp: Json, content: bytes) -> bool:
    """A stamp from format 1 has only the size."""
    return stamp.items() <= _stamp(content).items()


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
