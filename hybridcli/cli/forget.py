"""``headloss forget``: the one way, short of starting over, in which readings leave the store."""

from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING, Any

import click

from hybridcli.alerts.text import printable
from hybridcli.cli import options as o
from hybridcli.cli.config import CONFIG
from hybridcli.cli.console import Console
from hybridcli.cli.values import Moment
from hybridcli.detection.settings import DetectSettings
from hybridcli.errors import HeadlossError
from hybridcli.pipeline import stages
from hybridcli.pipeline.alerts import excusing_silences
from hybridcli.pipeline.job import Job
from hybridcli.pipeline.recalled import last_request
from hybridcli.results.folder import open_results

if TYPE_CHECKING:
    from hybridcli.archive.store import Archive

# Their names differ from the config's keys for scoring, which must never reach this command.
_WHAT = [
    o.Option(
        *("--file", "files"),
        metavar="PATH",
        multiple=True,
        help="All that this file ever gave. Repeatable; a name, a folder or a glob will do.",
    ),
    o.Option(
        *("--filter", "names"),
        metavar="NAME",
        multiple=True,
        help="This filter's readings. Repeatable. Without --to, the filter is retired.",
    ),
    o.Option("--from", "since", type=Moment(time.min), help="Readings from this date or time."),
    o.Option("--to", "until", type=Moment(time.max), help="Readings up to this date or time."),
    o.Option(
        "--undo",
        is_flag=True,
        help="Stop leaving out all that was forgotten, so that the next run reads what the "
        "archive's files still hold of it.",
    ),
]


@click.command(params=[*_WHAT, o.OUT, CONFIG, o.JSON])
@click.pass_obj
def forget(console: Console, **values: Any) -> None:
    """Drop a file, a filter or a period from the stored readings.

    The readings are erased from the results folder, and stay out though an export brings them
    again. The archive's own files are not touched.

    \b
    headloss forget --file exports/wrong-plant.csv
    headloss forget --filter F07 --from 2025-03-01
    headloss forget --from 2024-06-10 --to 2024-06-12
    """
    console.configure(quiet=False, as_json=values["as_json"])
    _check(values)
    with open_results(values["out"]) as results:
        if "separation" not in results.state:
            raise HeadlossError(f"{results.path} holds no readings. Name the results with -o.")
        job = Job(results, progress=console)
        done, count = _forget(job, values)
        results.commit()
    if values["undo"]:
        summary: dict[str, Any] = {"lifted": done}
        heading = "The next run reads again what the archive's files hold of:"
    else:
        summary = {"forgotten": done, "readings": count}
        heading = f"Forgot {count:,} reading{'s' * (count != 1)} of headloss:"
    lines = [heading, *(f"  {what}" for what in done)] if done else ["Nothing is being left out."]
    lines += [note.text for note in results.notes]
    console.finish({"results": str(results.path), **summary}, list(map(printable, lines)))


def _check(values: o.Values) -> None:
    period = values["since"] or values["until"]
    if sum(map(bool, (values["files"], values["names"] or period, values["undo"]))) != 1:
        raise click.UsageError(
            "Give either --file, or any of --filter, --from and --to, or --undo alone."
        )
    if values["since"] and values["until"] and values["since"] > values["until"]:
        raise click.UsageError("--from is later than --to.")


def _forget(job: Job, values: o.Values) -> tuple[list[str], int]:
    """What was done and to how many readings, with all results brought up to date."""
    from hybridcli.archive.storage.forgetting import Forgetting
    from hybridcli.pipeline.separation import update_cycles

    state, request = job.results.state, last_request(job.results.state)
    forgetting = Forgetting(state["separation"]["archive"], request.read, job.results.store.path)
    if values["undo"]:
        done = forgetting.undo()
    elif values["files"]:
        done = forgetting.files(values["files"])
    else:
        given = {"start": values["since"], "end": values["until"]}
        period = {name: _ticks(moment) for name, moment in given.items() if moment}
        done = forgetting.readings(values["names"], **period)
    archive = forgetting.archive()
    with excusing_silences(state):
        update_cycles(job, archive, request, basis="")  # So the next run looks at the files.
    for kept in list(state["detections"].values()):
        stages.detect(job, DetectSettings(**kept["settings"]))
    for method in list(state["reports"]):
        stages.report(job, method)
    return done, max(_count(forgetting.before) - _count(archive), 0)


def _count(archive: "Archive") -> int:
    return sum(found.total("readings") for found in archive.findings.values())


def _ticks(moment: datetime) -> int:
    return (moment - datetime(1970, 1, 1)) // timedelta(microseconds=1)
