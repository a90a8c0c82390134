"""The commands that update a results folder: run, separate, detect and evaluate."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from hybridcli.alerts import silence, wording
from hybridcli.alerts.record import PRINTED, Alert
from hybridcli.cli import options as o
from hybridcli.cli.audience import Audience, audience_of
from hybridcli.cli.config import CONFIG
from hybridcli.cli.console import Console
from hybridcli.cli.requests import archive_request, checked, key_request, scheduled_job
from hybridcli.detection.settings import DetectSettings
from hybridcli.errors import HeadlossError
from hybridcli.pipeline import stages, summary, telling
from hybridcli.pipeline.alerts import Watch
from hybridcli.pipeline.job import Job
from hybridcli.report import terminal
from hybridcli.results.folder import open_results
from hybridcli.results.state import Json

NEWLY_FLAGGED = 3
FAILED = 1

ARCHIVE = click.Argument(["archive"], nargs=-1)
_COMMON = [o.OUT, CONFIG, o.JOBS, o.QUIET, o.JSON, o.LOG_FILE]
_SEPARATING = [o.NOTIFY, o.STALE_AFTER, o.REBUILD, *o.PLANT.values()]
_DETECTING = [*o.DETECTING.values(), o.REPORT, o.FAIL_ON_FLAG, o.SCHEDULER]
_SCORING = [o.KEY, o.FROM, o.TO, o.SWEEP]


@click.command(params=[ARCHIVE, *_COMMON, *_DETECTING, *_SCORING, *_SEPARATING])
@click.pass_obj
def run(console: Console, **values: Any) -> int:
    """Separate, detect and, given a key, evaluate.

    ARCHIVE is files, folders or globs. Without it, the archive is the one in headloss.toml, or
    the one that the results folder was made from. Only what is new is read and fitted.

    \b
    headloss run year.csv --key anomalies.csv
    headloss run /data/exports --quiet --fail-on-flag
    """
    if values["sweep"]:
        _need_key(values)
    return _update(console, values, checked(DetectSettings, values))


@click.command(params=[ARCHIVE, *_COMMON, *_SEPARATING])
@click.pass_obj
def separate(console: Console, **values: Any) -> int:
    """Read the archive and split it into cycles.

    \b
    headloss separate year.csv
    headloss separate logs/ --headloss-column TMP
    """
    return _update(console, values, None)


@click.command(params=[ARCHIVE, *_COMMON, *_DETECTING, *_SEPARATING])
@click.pass_obj
def detect(console: Console, **values: Any) -> int:
    """Give every cycle a verdict and write the report.

    It separates first if the archive has changed. A new --threshold needs no new fit.

    \b
    headloss detect --method aicc
    headloss detect year.csv --threshold 0.25
    """
    return _update(console, values, checked(DetectSettings, values))


@click.command(params=[*_SCORING, *_COMMON, o.REPORT, o.READING["dayfirst"]])
@click.pass_obj
def evaluate(console: Console, **values: Any) -> None:
    """Score every method that has results against a key.

    \b
    headloss evaluate --key anomalies.csv
    headloss evaluate --key summer.xlsx --from 2024-06-01 --to 2024-08-31 --sweep
    """
    console.configure(values["quiet"], values["as_json"], values["log_file"])
    _need_key(values)
    with open_results(values["out"]) as results:
        if not results.state["detections"]:
            raise HeadlossError(
                f"{results.path} has no verdicts to score. Run 'headloss detect' first, or name "
                "the results folder with -o."
            )
        job = Job(results, values["jobs"], progress=console)
        _score(job, values)
        results.commit()
        found = summary.scores_summary(job, sweep=values["sweep"])
        warnings = [f"Warning: {note.text}" for note in results.notes]
        lines, news = terminal.scores_lines(found), terminal.key_problem_lines(found)
        console.finish(found, [*warnings, *lines], [*warnings, *news])


def _update(console: Console, values: o.Values, settings: DetectSettings | None) -> int:
    """Run the stages that were asked for, commit them as one, and only then tell the user."""
    console.configure(values["quiet"], values["as_json"], values["log_file"])
    audience = audience_of(values)
    with (
        telling.sending_failure(values["out"], audience.destinations),
        open_results(values["out"], rebuild=values["rebuild"]) as results,
    ):
        request = archive_request(values, results.state)
        if values["rebuild"]:
            results.start_over()
        telling.check_new(audience.destinations, results.state)
        job = Job(results, values["jobs"], values.get("scheduler"), console)
        stages.separate(job, request)
        if settings:
            stages.detect(job, settings)
            if values.get("key"):
                _score(job, values)
            if values["report"]:
                stages.report(job, settings.method)
        results.commit()
        job.notes += results.notes
        return _tell(console, job, values, settings.method if settings else None, audience)


def _score(job: Job, values: o.Values) -> None:
    """Evaluate, and put the new matrix in every report that there is."""
    stages.evaluate(job, key_request(values))
    if values["report"]:
        for method in list(job.results.state["reports"]):
            stages.report(job, method)


def _tell(
    console: Console, job: Job, values: o.Values, method: str | None, audience: Audience
) -> int:
    """Send and print what is new, record it if anyone counts on that, and give the exit status."""
    found = summary.cycles_summary(job, method)
    if method:
        found |= summary.verdicts_summary(job, method, reported=values["report"])
    if values.get("key"):
        found |= summary.scores_summary(job, sweep=values["sweep"])
    watch = Watch(job.results.state, method, job.notes, values["stale_after"])
    watch.record.job = scheduled_job(values, job.results.state)
    news = watch.news(PRINTED)
    report = Path(found["report"]).absolute() if found.get("report") else None
    failures = telling.send_news(job.results, watch, audience.destinations, report)
    told = audience.reads_output or len(failures) < len(audience.destinations)
    shown = [alert for alert in news if alert.topic != silence.STALE]  # It has its own line.
    found |= summary.news_summary(shown, method)
    found |= {"stale": watch.stale, "told": told, "not_sent": failures}

    lines = [
        *wording.lines(shown if told or values["quiet"] else []),
        *map(wording.stale_line, watch.stale),
    ]
    console.finish(found, terminal.run_lines(found, lines), _framed(lines, shown, found))
    for failure in failures:
        console.fail(HeadlossError(failure))
    if told:
        telling.mark_printed(job.results, watch, news)
    else:
        telling.leave_untold(job.results, watch)
    if found.get("new_flags") and values["fail_on_flag"]:
        return NEWLY_FLAGGED
    return FAILED if watch.stale or failures else 0


def _framed(lines: list[str], news: Sequence[Alert], found: Json) -> list[str]:
    """As cron's mail: what needs a look gets a heading, and the place to look."""
    if all(alert.kind in wording.WARNINGS for alert in news):
        return lines
    verdicts = Path(found["results"], found["method"], "verdicts.csv")
    label, path = ("Report", Path(found["report"])) if found["report"] else ("Verdicts", verdicts)
    heading = wording.headline(news, wording.archive_name(found["archive"]))
    return [heading, "", *lines, "", f"{label}: {path.absolute()}"]


def _need_key(values: o.Values) -> None:
    if not values["key"]:
        raise click.UsageError("Name the key with --key, or set key in headloss.toml.")
