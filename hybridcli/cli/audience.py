"""Whether anyone counts on this run for alerts, or it is a look by hand that uses up nothing."""

import os
import sys
from dataclasses import dataclass
from typing import TextIO

import click
from click.core import ParameterSource

from hybridcli.alerts.delivery import Destination, destinations
from hybridcli.cli.options import Values

# The options of a run whose output goes to a mailer, a log or a scheduler.
_PASSED_ON = ("quiet", "fail_on_flag", "log_file")


@dataclass(frozen=True)
class Audience:
    reads_output: bool
    """What is printed, and the exit status, reach someone who counts on them."""
    destinations: list[Destination]


def audience_of(values: Values) -> Audience:
    read_by_a_program = values["as_json"] and not _is_terminal(sys.stdout)
    return Audience(
        read_by_a_program or _asked_for(values, *_PASSED_ON),
        destinations(values["notify"]) if is_scheduled(values) else [],
    )


def is_scheduled(values: Values) -> bool:
    """Whether this is the unattended job, or its own line typed by hand."""
    return _asked_for(values, *_PASSED_ON, "notify")


def source_of(name: str) -> ParameterSource | None:
    return click.get_current_context().get_parameter_source(name)


def _asked_for(values: Values, *names: str) -> bool:
    """At a terminal only what is typed counts: the config and the environment are the job's."""
    given = [name for name in names if values.get(name)]
    if _is_terminal(sys.stdout) or _is_terminal(sys.stderr):
        return any(source_of(name) is ParameterSource.COMMANDLINE for name in given)
    return bool(given)


def _is_terminal(stream: TextIO | None) -> bool:
    # Task Scheduler gives its tasks a console too, but not the name of a desktop session.
    in_session = os.name != "nt" or "SESSIONNAME" in os.environ
    return bool(in_session and stream and stream.isatty())
