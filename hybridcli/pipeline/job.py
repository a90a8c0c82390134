"""What every stage of a run is given."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from hybridcli.archive.settings import ReadSettings
from hybridcli.cores import cores_for
from hybridcli.cycles.settings import CycleSettings
from hybridcli.health.settings import HealthSettings
from hybridcli.hydraulics.settings import HydraulicSettings
from hybridcli.notes import Note
from hybridcli.results.folder import WritableResults
from hybridcli.results.state import Json

if TYPE_CHECKING:
    from hybridcli.pipeline.period import JudgedPeriod

T = TypeVar("T")
Advance = Callable[[float], None]

# Each thread holds a whole filter, and more of them would only wait for the GIL.
_MOST_THREADS = 4


@dataclass(frozen=True)
class ArchiveRequest:
    sources: tuple[str, ...]
    read: ReadSettings = field(default_factory=ReadSettings)
    cycles: CycleSettings = field(default_factory=CycleSettings)
    flags: Json = field(default_factory=dict)
    """The part of the settings that was typed, to remember for later commands."""
    exclude: tuple[Path, ...] = ()
    remembered: bool = False
    """Nobody named it, so the results folder may stand in for an archive that is gone."""
    hydraulics: HydraulicSettings = field(default_factory=HydraulicSettings)
    health: HealthSettings = field(default_factory=HealthSettings)


@dataclass(frozen=True)
class KeyRequest:
    paths: tuple[Path, ...]
    """Where keys disagree on a cycle, the later one counts."""
    dayfirst: bool | None = None
    start: datetime | None = None
    end: datetime | None = None


class Progress:
    """Hears how a run is going. This one stays silent."""

    @contextmanager
    def task(self, name: str, total: int | None) -> Iterator[Advance]:
        """Yields a function to call with each amount of work that is finished."""
        yield lambda amount: None

    def say(self, text: str) -> None:
        """Explain a wait."""


@dataclass
class Job:
    """One run: its folder, its workers, and a tally of the work that it did."""

    results: WritableResults
    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress = field(default_factory=Progress)
    files_parsed: int = 0
    cycles_fitted: int = 0
    notes: list[Note] = field(default_factory=list)
    """About this run, rather than about the archive."""
    loaded: "JudgedPeriod | None" = None
    """The readings that an earlier stage loaded, for a later one that needs no others."""

    @property
    def cores(self) -> int:
        return cores_for(self.jobs)

    def each_filter(
        self, task: str, work: Callable[[str], T], names: Sequence[str]
    ) -> dict[str, T]:
        """``work`` on each of the filters, a few at a time."""
        done = {}
        pool = ThreadPoolExecutor(min(self.cores, _MOST_THREADS))
        try:
            with self.progress.task(task, len(names)) as advance:
                for name, result in zip(names, pool.map(work, names), strict=True):
                    done[name] = result
                    advance(1)
        finally:  # No thread may go on once the run is being undone.
            pool.shutdown(cancel_futures=True)
        return done
