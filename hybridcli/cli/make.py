"""The commands that need no archive: init, simulate and study."""

import os
from pathlib import Path
from typing import Any

import click

from hybridcli.archive.settings import ReadSettings
from hybridcli.cli import options as o
from hybridcli.cli.analyse import ARCHIVE
from hybridcli.cli.config import DEFAULT_NAME
from hybridcli.cli.console import Console
from hybridcli.cli.requests import SIMULATED
from hybridcli.cli.template import template
from hybridcli.errors import HeadlossError
from hybridcli.simulation.settings import SimulateSettings


def _folder(default: str | Path) -> o.Option:
    return o.Option(
        *("-o", "--out"),
        type=o.PATH,
        metavar="DIR",
        default=str(default),
        show_default=True,
        help="The folder to write.",
    )


_FORCE = o.Option("--force", is_flag=True, help="Replace files that exist.")


@click.command(params=[ARCHIVE, _FORCE, o.QUIET, o.JSON, *o.READING.values()])
@click.option(
    "--config", type=o.PATH, default=DEFAULT_NAME, show_default=True, help="The file to write."
)
@click.pass_obj
def init(console: Console, archive: tuple[str, ...], config: Path, **values: Any) -> None:
    """Write a commented headloss.toml, with a table of each filter's columns.

    \b
    headloss init exports/
    """
    console.configure(values["quiet"], values["as_json"])
    beside = config.parent == Path()
    sources = [source if beside else os.fspath(Path(source).absolute()) for source in archive]
    if config.exists() and not values["force"]:
        raise HeadlossError(f"{config} exists. Edit it, or replace it with --force.")
    read, lines = o.settings_from(ReadSettings, values), [f"Wrote {config}"]
    settings, filters, unit = read.given(), {}, ""
    if archive:
        from hybridcli.archive.inspection import inspect

        try:
            found = inspect(archive, read, exclude=[config.absolute()])
        except HeadlossError as error:  # The file is then the place to give what it asks for.
            lines.append(f"It has no table of filters, since the archive cannot be read: {error}")
        else:
            filters, unit = dict(found.map), found.unit
            shared = filters.pop("", {})
            own = {option for columns in filters.values() for option in columns}
            settings = {key: shared[key] for key in shared.keys() - own} | settings
    config.write_text(template(sources, settings, filters, unit), encoding="utf-8")
    console.finish({"files": [str(config)]}, lines)


@click.command(
    params=[_folder(SIMULATED), *o.options_of(SimulateSettings).values(), _FORCE, o.QUIET, o.JSON]
)
@click.option(
    "--format",
    type=click.Choice(["csv", "parquet"], case_sensitive=False),
    default="csv",
    show_default=True,
    help="The kind of file for the readings.",
)
@click.pass_obj
def simulate(console: Console, out: Path, **values: Any) -> None:
    """Make a simulated plant with its key.

    \b
    headloss simulate
    headloss simulate --filters 16 --days 365 --seed 7 -o year
    """
    console.configure(values["quiet"], values["as_json"])
    settings = o.settings_from(SimulateSettings, values)
    from hybridcli.simulation.write import write_plant

    files = write_plant(settings, out, values["format"], overwrite=values["force"])
    lines = [
        f"Wrote a simulated plant to {out}: {settings.filters} filters, {settings.days} days.",
        f"Next: headloss run {files[0]} --key {files[1]}",
    ]
    console.finish({"simulated": True, "files": [str(file) for file in files]}, lines)


@click.command(params=[_folder("headloss-study"), o.JOBS, o.QUIET, o.JSON])
@click.option("--quick", is_flag=True, help="Fewer trials: about a minute.")
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same trials.")
@click.pass_obj
def study(console: Console, out: Path, quick: bool, seed: int, **values: Any) -> None:
    """Run the paper's simulation study.

    \b
    headloss study --quick
    """
    from hybridcli.pipeline.compiling import announce_compiling
    from hybridcli.simulation.study.run import run_study

    console.configure(values["quiet"], values["as_json"])
    with announce_compiling(console.say), console.task("Running trials, %", 100) as advance:
        files = run_study(
            out,
            quick=quick,
            seed=seed,
            jobs=values["jobs"],
            progress=lambda _, total: advance(100 / total),
        )
    console.finish({"files": [str(file) for file in files]}, [f"Wrote {file}" for file in files])
