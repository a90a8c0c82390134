"""What every stage of a run is given."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from hybridcli.notes import Note
from hybridcli.results.folder import WritableResults

if TYPE_CHECKING:
    import pandas as pd

Advance = Callable[[float], None]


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
    loaded: "dict[str, pd.DataFrame]" = field(default_factory=dict)
    """The readings of some filters, so that a small plant's are loaded only once."""
