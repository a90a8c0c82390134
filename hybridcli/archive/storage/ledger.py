"""Every version of every file that has been read, and what it gave. This is a stored format."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from hybridcli.archive.files import natural
from hybridcli.archive.merging.rows import FOREVER
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.learned import Learned
from hybridcli.archive.values.ticks import NONE

VERSION = 2
MOST_SETTINGS = 4
"""How many sets of settings are remembered: the nightly job's, and a few trials by hand."""
COPIED_TOGETHER = 60 * 10**9
"""Files written within this many nanoseconds of each other are in no particular order."""


@dataclass
class Part:
    """The readings that one table gave. Its rows in the packs never change."""

    id: int
    tag: str
    """Tells these readings from any others."""
    first: int
    last: int
    lone: bool = False
    """Whether it is one series with its filter named for the file."""
    continues: int | None = None
    """For rows that were appended to a table, the id of its first part."""


@dataclass
class FileRecord:
    """One version of one file, as read with one set of settings."""

    path: str
    size: int
    mtime: int
    digest: str
    settings: str
    reader: str = ""
    """The digest of the code that read it."""
    grew_into: str = ""
    """The digest of a later version that begins with this one."""
    parts: list[Part] = field(default_factory=list)
    ending: str = ""
    """A digest of its last readings, by which to take up from there when it grows."""
    spare: bool = False
    """Whether the same content, read with other settings, is used instead."""
    left_out: bool = False
    """Whether the last run was over a set of files that this is not among."""
    unnamed_by: list[str] = field(default_factory=list)
    """Digests of the sources that passed it over while it was on disk."""
    dropped: dict[str, int] = field(default_factory=dict)
    skipped: dict[str, bool] = field(default_factory=dict)
    """Why tables gave no readings, and whether that deserves a warning."""
    silent: list[list[str]] = field(default_factory=list)
    """Channels that it names but has no reading of."""
    remarks: list[str] = field(default_factory=list)
    unmatched: dict[str, str] = field(default_factory=dict)
    """The user's column patterns that none of its tables has, each with its message."""

    @property
    def content(self) -> tuple[str, str]:
        """Shared by the records that are readings of the same bytes."""
        return self.path, self.grew_into or self.digest


@dataclass(frozen=True)
class Forgotten:
    """Readings that the user does not want, whichever file brings them."""

    filter: str = ""
    """Empty for every filter."""
    start: int = NONE
    end: int = FOREVER
    """On the plant's clock, and inclusive."""


@dataclass
class Ledger:
    settings: str = ""
    learned: Learned = field(default_factory=Learned)
    earlier: dict[str, dict[str, Any]] = field(default_factory=dict)
    """What was learned under other settings, by their key, the latest last."""
    records: list[FileRecord] = field(default_factory=list)
    """In the order in which they were read."""
    packs: list[str] = field(default_factory=list)
    next_part: int = 0
    forgotten: list[Forgotten] = field(default_factory=list)
    forgotten_files: dict[str, list[Any]] = field(default_factory=dict)
    """The size and digest of each file that is not to be read until it changes."""
    served: list[list[Any]] = field(default_factory=list)
    """Each stored channel, followed by the channels that it was last taken for."""
    areas: dict[str, float] = field(default_factory=dict)
    findings: dict[str, dict[str, Any]] = field(default_factory=dict)
    """What examining each filter's readings found."""
    blank_until: str = ""
    """How far the exports go on after the last reading of any filter, if they do, as ISO text."""

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Ledger":
        own = json.loads(json.dumps(state))
        del own["version"]
        own["learned"] = Learned(**own["learned"])
        own["forgotten"] = [Forgotten(**rule) for rule in own["forgotten"]]
        own["records"] = [record_from(record) for record in own["records"]]
        return cls(**own)

    def state(self) -> dict[str, Any]:
        return {
            "version": VERSION,
            **vars(self),
            "learned": asdict(self.learned),
            "forgotten": [asdict(rule) for rule in self.forgotten],
            "records": [
                {**_plain(record), "parts": [_plain(part) for part in record.parts]}
                for record in self.records
            ],
        }

    def adopt(self, settings: ReadSettings) -> None:
        """Take up these settings, so that nothing learned under them sticks to any others."""
        key = settings_key(settings)
        if key != self.settings:
            if self.settings:
                self.earlier[self.settings] = asdict(self.learned)
            if key in self.earlier:
                self.learned = Learned(**self.earlier.pop(key))
            else:
                self.learned.forget_choices()
            self.settings, self.earlier = key, dict(list(self.earlier.items())[1 - MOST_SETTINGS :])
        self.learned.obey(settings)

    def latest(self) -> dict[str, FileRecord]:
        """For each file, the last version that was read with the present settings."""
        return {record.path: record for record in self.records if record.settings == self.settings}

    def new_part(self) -> int:
        self.next_part += 1
        return self.next_part - 1

    def part_ids(self) -> list[int]:
        return [part.id for record in self.records for part in record.parts]

    def ranked(self) -> list[FileRecord]:
        """The records in use, earliest written first, and by name if they were copied together."""
        written: list[tuple[int, int, FileRecord]] = []
        next_version: dict[str, int] = {}
        for at, record in reversed(list(enumerate(self.records))):
            if record.parts and not (record.spare or record.left_out):
                # A file's versions keep their order, though one be restored with an old date.
                mtime = min(record.mtime, next_version.get(record.path, FOREVER))
                next_version[record.path] = mtime
                written.append((mtime, at, record))
        batch, before, keyed = 0, 0, []
        for mtime, at, record in sorted(written):
            batch += mtime - before > COPIED_TOGETHER
            before = mtime
            keyed.append((batch, natural(record.path), at, record))
        return [record for *_, record in sorted(keyed)]


def record_from(stored: dict[str, Any]) -> FileRecord:
    return FileRecord(**{**stored, "parts": [Part(**part) for part in stored["parts"]]})


def settings_key(settings: ReadSettings) -> str:
    """Settings at their defaults are left out, so that a new setting does not change the key."""
    defaults = asdict(ReadSettings())
    given = {name: value for name, value in asdict(settings).items() if value != defaults[name]}
    return short_hash(given)


def short_hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def digests(path: Path, sizes: Iterable[int]) -> dict[int, str]:
    """For each size, a hash of that many bytes from the file's start; all in one pass."""
    hashed, done, found = hashlib.sha256(), 0, {}
    with path.open("rb") as file:
        for size in sorted(sizes):
            while done < size and (block := file.read(min(size - done, 1 << 20))):
                hashed.update(block)
                done += len(block)
            found[size] = hashed.hexdigest()[:16] if done == size else ""
    return found


def digest(path: Path, size: int) -> str:
    return digests(path, [size])[size]


def _plain(record: FileRecord | Part) -> dict[str, Any]:
    """Without the fields that are empty by default."""
    return {name: value for name, value in vars(record).items() if value or type(value) is int}
