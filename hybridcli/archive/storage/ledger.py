"""Which files have been read, and what they gave. This is a stored format."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from hybridcli.archive.files import natural
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.learned import Learned
from hybridcli.errors import HeadlossError

VERSION = 1
FOREVER = 2**63 - 1


@dataclass
class Part:
    """The readings that one table gave."""

    id: int
    tag: str
    """Tells these readings from any others: a hash of the file, the table and the settings."""
    first: int
    last: int
    until: int | None = None
    """Where a newer file of the same name took over."""
    lone: bool = False
    """Whether it is one series with its filter named for the file."""


@dataclass
class Record:
    """One file, whether or not it is still on disk."""

    size: int
    mtime: int
    digest: str
    settings: str
    parts: list[Part] = field(default_factory=list)
    dropped: dict[str, int] = field(default_factory=dict)
    skipped: dict[str, bool] = field(default_factory=dict)
    """Why tables gave no readings, and whether that deserves a warning."""
    silent: list[str] = field(default_factory=list)
    """Filters that it names but has no reading of."""
    remarks: list[str] = field(default_factory=list)
    unmatched: dict[str, str] = field(default_factory=dict)
    """The user's column patterns that none of its tables has, each with its message."""

    def succeed(self, old: "Record", contains: bool) -> None:
        """Keep what the old file held before this one's first time, unless this ``contains`` it."""
        start = min((part.first for part in self.parts), default=FOREVER)
        kept = [part for part in old.parts if part.first < start and (part.until or not contains)]
        for part in kept:
            part.until = min(start, part.last + 1, part.until or FOREVER)
        self.parts = kept + self.parts


@dataclass
class Ledger:
    settings: str = ""
    learned: Learned = field(default_factory=Learned)
    files: dict[str, Record] = field(default_factory=dict)
    packs: list[str] = field(default_factory=list)
    next_part: int = 0
    merges: dict[str, dict[str, Any]] = field(default_factory=dict)
    """What merging each filter's readings found, with the fingerprint for which that holds."""

    @classmethod
    def from_state(cls, state: dict[str, Any] | None) -> "Ledger":
        if not state:
            return cls()
        if state.get("version", 0) > VERSION:
            raise HeadlossError(
                "The stored readings are from a newer release. Upgrade, or give another -o."
            )
        try:
            own = json.loads(json.dumps(state))
            files = {
                path: Record(**{**record, "parts": [Part(**part) for part in record["parts"]]})
                for path, record in own["files"].items()
            }
            return cls(
                own["settings"],
                Learned(**own["learned"]),
                files,
                own["packs"],
                own["next_part"],
                own["merges"],
            )
        except (KeyError, TypeError, AttributeError):
            raise HeadlossError(
                "The list of stored readings is damaged. Start over with --rebuild."
            ) from None

    def state(self) -> dict[str, Any]:
        files = {
            path: {**_plain(record), "parts": [_plain(part) for part in record.parts]}
            for path, record in self.files.items()
        }
        return {"version": VERSION, **vars(self), "learned": asdict(self.learned), "files": files}

    def adopt(self, settings: ReadSettings) -> None:
        """Take up these settings. They overrule what was learned."""
        key = settings_key(settings)
        if key != self.settings:
            # Units are learned afresh, in case they came from a column no longer chosen.
            self.settings, self.learned.families, self.learned.quality = key, [], {}
            self.learned.unit = self.learned.flow_unit = ""
        self.learned.obey(settings)

    def ranked(self) -> Iterator[tuple[str, Part]]:
        """Each part with its file, earliest written first.

        Files written within a minute of each other were probably copied together, in no
        particular order, so they go by name.
        """
        copy, before, keys = 0, 0, {}
        for path, record in sorted(self.files.items(), key=lambda item: item[1].mtime):
            copy += record.mtime - before > 60e9
            before, keys[path] = record.mtime, (copy, natural(path))
        for path in sorted(keys, key=keys.__getitem__):
            for part in self.files[path].parts:
                yield path, part

    def ends(self) -> dict[int, int]:
        return {
            part.id: part.until or FOREVER
            for record in self.files.values()
            for part in record.parts
        }


def settings_key(settings: ReadSettings) -> str:
    """Settings at their defaults are left out, so that a new setting does not change the key."""
    defaults = asdict(ReadSettings())
    given = {name: value for name, value in asdict(settings).items() if value != defaults[name]}
    return short_hash(given)


def short_hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def digest(path: Path, size: int) -> str:
    """A hash of a file's first ``size`` bytes."""
    hashed = hashlib.sha256()
    with path.open("rb") as file:
        while size > 0 and (block := file.read(min(size, 1 << 20))):
            hashed.update(block)
            size -= len(block)
    return hashed.hexdigest()[:16]


def _plain(record: Record | Part) -> dict[str, Any]:
    """Without the fields that are at their defaults."""
    fields = vars(record).items()
    return {
        name: value for name, value in fields if value not in (None, [], {}) and value is not False
    }
