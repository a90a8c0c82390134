"""The ``headloss`` command, and the one place where a failure becomes a message and a status."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from hybridcli.cli import analyse, look, make
from hybridcli.cli.alerts import alerts
from hybridcli.cli.console import Console
from hybridcli.cli.forget import forget
from hybridcli.cli.process import tune
from hybridcli.cli.status import status
from hybridcli.version import __version__


class _Headloss(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def main(self, args: Sequence[str] | None = None, *more: Any, **extra: Any) -> NoReturn:
        console = Console()
        # We expand globs ourselves, and --headloss-column takes one that names no file.
        extra |= {"standalone_mode": False, "windows_expand_args": False, "obj": console}
        try:
            code = super().main(args, *more, **extra)
        except click.exceptions.NoArgsIsHelpError as error:
            error.show()
            code = error.exit_code
        except Exception as error:
            code = console.fail(error)
        sys.exit(code or 0)


@click.group(cls=_Headloss, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="headloss")
def cli() -> None:
    """Find the filter cycles that deserve a look in a plant's headloss archive.

    \b
    Try it on a simulated plant:
      headloss simulate
      headloss run

    \b
    Then on your own:
      headloss run exports/ --key anomalies.csv
    """


for _command in (
    *(analyse.run, analyse.separate, analyse.detect, analyse.evaluate),
    *(status, alerts, forget),
    *(look.inspect, look.show),
    *(make.init, make.simulate, make.study),
):
    cli.add_command(_command)


def main() -> None:
    tune()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A filter's name may not fit the locale.
            stream.reconfigure(errors="backslashreplace")
    try:
        cli.main(prog_name="headloss")
    except SystemExit as done:
        if done.code == analyse.NEWLY_FLAGGED:
            # The alert is now marked as told. A kill during the interpreter's slow shutdown
            # would lose the status that carries it.
            os._exit(analyse.NEWLY_FLAGGED)
        gc.freeze()  # Spares the shutdown a last search for garbage.
        raise
