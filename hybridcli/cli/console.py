"""Where a command's words go: the terminal, cron's mail, JSON, or a log file."""

import json
import os
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

import click

from hybridcli.alerts.text import printable, without_urls
from hybridcli.errors import HeadlossError
from hybridcli.pipeline.job import Advance, Progress
from hybridcli.results.state import Json


class Console(Progress):
    def __init__(self) -> None:
        self._quiet = False
        self._as_json = False
        self._log: Path | None = None

    def configure(self, quiet: bool, as_json: bool, log: Path | None = None) -> None:
        self._quiet, self._as_json, self._log = quiet, as_json, log
        try:
            self._append([])  # Fail now, not after the work.
        except HeadlossError:
            self._log = None
            raise

    @contextmanager
    def task(self, name: str, total: int | None) -> Iterator[Advance]:
        if self._quiet or total == 0 or not (sys.stderr and sys.stderr.isatty()):
            yield lambda amount: None
            return
        from rich import progress
        from rich.console import Console as Terminal

        columns = (*progress.Progress.get_default_columns()[:2], progress.MofNCompleteColumn())
        with progress.Progress(
            *columns, progress.TimeRemainingColumn(), console=Terminal(stderr=True), transient=True
        ) as bars:
            bar = bars.add_task(name, total=total)
            yield lambda amount: bars.advance(bar, amount)

    def say(self, text: str) -> None:
        if not self._quiet:
            # Through sys.stderr as it is now, which a progress bar redirects above itself.
            click.echo(printable(text), file=sys.stderr)

    def finish(self, summary: Json, lines: Sequence[str], news: Sequence[str] = ()) -> None:
        """Print the summary, or its ``lines``, or with --quiet only the ``news``."""
        self._append(lines)
        shown = map(printable, news if self._quiet else lines)
        try:
            for line in [json.dumps(summary)] if self._as_json else shown:
                click.echo(line)
        except BrokenPipeError:
            raise  # As into 'head', which click passes over in silence.
        except OSError as error:
            raise HeadlossError(
                f"Cannot print the output: {error.strerror}. Check where it is redirected."
            ) from None

    def fail(self, error: Exception) -> int:
        """Explain ``error`` in a line or two, and return the exit status."""
        message, status, expected = _explain(error)
        # A --notify URL that was typed in the wrong place is quoted by whatever it upset.
        lines = without_urls(f"Error: {message}").split("\n")
        trace = without_urls("".join(traceback.format_exception(error))).splitlines()
        shown = [*trace, *lines] if error.__traceback__ and os.getenv("HEADLOSS_DEBUG") else lines
        with suppress(OSError):
            click.echo("\n".join(map(printable, shown)), err=True)
        with suppress(HeadlossError):
            self._append(lines if expected else [*lines, *trace])
        return status

    def _append(self, lines: Sequence[str]) -> None:
        if self._log is None:
            return
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        try:
            self._log.parent.mkdir(parents=True, exist_ok=True)
            with self._log.open("a", encoding="utf-8") as log:
                log.writelines(f"{now} {printable(line)}\n" for line in lines if line)
        except OSError as error:
            raise HeadlossError(
                f"Cannot write the log {self._log}: {error.strerror}. Choose another --log-file."
            ) from None


def _explain(error: Exception) -> tuple[str, int, bool]:
    """The message, the exit status, and whether the failure is of a kind that we foresaw."""
    match error:
        case HeadlossError():
            return str(error), error.exit_status, True
        case click.UsageError(ctx=ctx):
            command = ctx.command_path if ctx else "headloss"
            return f"{error.format_message()}\nSee '{command} --help'.", error.exit_code, True
        case click.Abort():
            return "Interrupted. The last results are whole; run again to finish.", 1, True
        case MemoryError():
            return "Out of memory. Try --jobs 1.", 1, True
        case OSError(strerror=str(why)):
            return f"{error.filename}: {why}." if error.filename else f"{why}.", 1, True
    cause = str(error).partition("\n")[0]
    advice = "This is a fault in headloss. Set HEADLOSS_DEBUG=1 to see where it arose."
    return f"{type(error).__name__}: {cause}\n{advice}", 1, False
