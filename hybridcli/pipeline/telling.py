"""Tells each channel its news, and only then records that it was told.

A crash in between repeats an alert, which is better than losing one.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from hybridcli.alerts import wording
from hybridcli.alerts.delivery import Destination, Message
from hybridcli.alerts.record import PRINTED, Alert
from hybridcli.alerts.text import without_urls
from hybridcli.errors import HeadlossError
from hybridcli.notes import Note
from hybridcli.pipeline.alerts import Watch
from hybridcli.results.folder import WritableResults, open_results
from hybridcli.results.state import State

# After so many failed runs, it may be the report that a mail server will not take.
FAILURES_WITH_REPORT = 2


def check_new(destinations: Sequence[Destination], state: State) -> None:
    """Refuse a mistyped URL on the day it is typed, not on the night that it is needed."""
    known = state.get("alerts", {}).get("joined", {})
    for destination in destinations:
        if destination.channel not in known:
            destination.check()


def send_news(
    results: WritableResults, watch: Watch, destinations: Sequence[Destination], report: Path | None
) -> list[str]:
    """Send each destination what it has yet to hear. Returns why, for each send that failed.

    Args:
        results: Where each send is recorded as soon as it is over.
        watch: What there is to tell.
        destinations: Each is tried, whatever happens to the others.
        report: The page to attach, if there is one.
    """
    record, failures = watch.record, []
    record.join([destination.channel for destination in destinations])
    archive = wording.archive_name(results.state["separation"]["sources"])
    for destination in destinations:
        if not (news := watch.news(destination.channel)):
            continue
        where = ["", f"Report: {report}"] if report else []
        message = Message(wording.subject(news, archive), [*wording.lines(news), *where], report)
        failure = _send(destination, message)
        if (
            failure
            and report
            and record.failures.get(destination.channel, 0) >= FAILURES_WITH_REPORT
        ):
            failure = _send(destination, replace(message, report=None))
        record.enter(news, destination.channel, delivered=not failure)
        _keep(results, watch)
        if failure:
            failures.append(f"{failure} The alerts are kept, and the next run tries again.")
    return failures


@contextmanager
def sending_failure(out: Path, destinations: Sequence[Destination]) -> Iterator[None]:
    """Send word of a run that fails, once until it is mended, or silence would pass for calm."""
    try:
        yield
    except Exception as error:
        ours = isinstance(error, HeadlossError)
        # A bad option is seen by whoever typed it, and a busy folder is no failure.
        status = getattr(error, "exit_status" if ours else "exit_code", HeadlossError.exit_status)
        if destinations and status == HeadlossError.exit_status and out.is_dir():
            why = without_urls(str(error) if ours else f"{type(error).__name__}: {error}")
            note = Note("failure", f"The run failed: {why}", warning=True)
            with suppress(Exception), open_results(out) as results:
                if "separation" in results.state:
                    send_news(results, Watch(results.state, None, [note]), destinations, None)
        raise


def mark_printed(results: WritableResults, watch: Watch, news: Sequence[Alert]) -> None:
    """Call this once ``news`` is out, and last of all: the exit status is part of the telling."""
    watch.record.enter(news, PRINTED, delivered=True)
    watch.catch_up()
    _keep(results, watch)


def leave_untold(results: WritableResults, watch: Watch) -> None:
    """End a run whose output nobody counts on."""
    if watch.hold_warnings():
        _keep(results, watch)


def _send(destination: Destination, message: Message) -> str:
    try:
        destination.send(message)
    except HeadlossError as error:
        return str(error)
    return ""


def _keep(results: WritableResults, watch: Watch) -> None:
    results.state["alerts"] = watch.record.as_json()
    results.commit_last()
