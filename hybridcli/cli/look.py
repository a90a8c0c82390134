"""The commands that only look: inspect and show."""

import re
from pathlib import Path
from typing import Any

import click

from hybridcli.cli import options as o
from hybridcli.cli.analyse import ARCHIVE
from hybridcli.cli.config import CONFIG
from hybridcli.cli.console import Console
from hybridcli.cli.requests import archive_request
from hybridcli.detection.settings import METHODS
from hybridcli.errors import HeadlossError
from hybridcli.results.folder import Results
from hybridcli.results.manifest import read_manifest

_METHOD = o.Option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    help="Whose fit to draw. By default the first of these that has results.",
)
_FILE = o.Option(
    *("-f", "--file"),
    type=o.PATH,
    metavar="FILE",
    help="Where to save the plot, as .png or .svg. By default in the results folder.",
)
_FORMAT = o.Option(
    "--format",
    type=click.Choice(["png", "svg"], case_sensitive=False),
    default="png",
    show_default=True,
    help="The kind of picture, when there is no --file.",
)


@click.command(params=[ARCHIVE, o.OUT, CONFIG, o.JSON, *o.READING.values()])
@click.pass_obj
def inspect(console: Console, **values: Any) -> None:
    """Say how the files would be read, and write nothing.

    It ends with the lines for headloss.toml that pin those choices.

    \b
    headloss inspect exports/
    """
    from hybridcli.archive import inspection

    console.configure(quiet=False, as_json=values["as_json"])
    request = archive_request(values, read_manifest(values["out"]).state)
    found = inspection.inspect(request.sources, request.read, exclude=request.exclude)
    console.finish(found.as_json(), found.text().split("\n"))


@click.command(params=[_METHOD, _FILE, _FORMAT, o.OUT, CONFIG, o.QUIET, o.JSON])
@click.argument("cycle_id")
@click.pass_obj
def show(console: Console, cycle_id: str, **values: Any) -> None:
    """Plot one cycle with its fit.

    CYCLE_ID is in the first column of cycles.csv, and in the report.

    \b
    headloss show F03_20240611T081500
    headloss show F03_20240611T081500 --method bayes --file cycle.svg
    """
    from hybridcli.pipeline.showing import show_cycle

    console.configure(values["quiet"], values["as_json"])
    out = values["out"]
    results = Results(out, read_manifest(out).state)
    if "separation" not in results.state:
        raise HeadlossError(
            f"{out} has no cycles. Run 'headloss run' first, or name the results folder with -o."
        )
    judged = (method for method in METHODS if method in results.state["detections"])
    method = values["method"] or next(judged, METHODS[0])
    path: Path = values["file"] or out / "plots" / f"{_stem(cycle_id)}_{method}.{values['format']}"
    if path.suffix.lower() not in (".png", ".svg"):
        raise click.UsageError(f"--file must end in .png or .svg, not {path.name!r}.")
    show_cycle(results, cycle_id, method, path, console.say)
    console.finish({"plot": str(path)}, [f"Wrote {path}"])


def _stem(cycle_id: str) -> str:
    """A file name on any system, whatever the filter is called. The end holds the time."""
    return re.sub(r"[^\w-]", "_", cycle_id)[-60:]
