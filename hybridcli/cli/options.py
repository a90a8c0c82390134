"""Every option, declared once. Its flag, config key and place in the docs come from here."""

from collections.abc import Mapping
from dataclasses import Field, fields
from datetime import time
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import click

from hybridcli.archive.settings import ReadSettings
from hybridcli.cli.values import Duration, Moment
from hybridcli.cycles.settings import CycleSettings
from hybridcli.detection.settings import DetectSettings
from hybridcli.health.settings import HealthSettings
from hybridcli.hydraulics.settings import HydraulicSettings

S = TypeVar("S")
Values = Mapping[str, Any]

# The pipeline reports an unreadable file, with status 1; Click would call it bad usage.
PATH = click.Path(path_type=Path, readable=False)
_OPPOSITES = {"dayfirst": "--monthfirst"}


class Option(click.Option):
    """``example`` stands for the option in a commented config file."""

    def __init__(self, *flags: str, example: Any = None, **attributes: Any) -> None:
        super().__init__(flags, **attributes)
        self.example = example

    @property
    def key(self) -> str:
        """The config key: the long flag, with underscores."""
        return max(self.opts, key=len).lstrip("-").replace("-", "_")


def options_of(settings: Any) -> dict[str, Option]:
    """An option for each field of a stage's settings."""
    hints = get_type_hints(settings)
    return {
        field.name: _option(field, hints[field.name])
        for field in fields(settings)
        if field.metadata
    }


def settings_from(settings: type[S], values: Values) -> S:
    """The stage's settings, from those of ``values`` that are its own."""
    return settings(**{name: values[name] for name in get_type_hints(settings) if name in values})


def _option(field: Field[Any], hint: Any) -> Option:
    if get_origin(hint) in (Union, UnionType):
        (hint,) = (kind for kind in get_args(hint) if kind is not NoneType)
    flag = "--" + field.name.replace("_", "-")
    example = field.metadata["example"]
    shared = {
        "help": field.metadata["help"],
        "default": field.default,
        "example": field.default if example is None else example,
    }
    if hint is bool:
        return Option(f"{flag}/{_OPPOSITES.get(field.name, '--no' + flag[1:])}", **shared)
    if get_origin(hint) is tuple:
        return Option(flag, multiple=True, **shared)
    kind = click.Choice(get_args(hint), False) if get_origin(hint) is Literal else hint
    return Option(flag, type=kind, show_default=True, **shared)


READING = options_of(ReadSettings)
SEPARATING = options_of(CycleSettings)
HYDRAULICS = options_of(HydraulicSettings)
DETECTING = options_of(DetectSettings)
HEALTH = options_of(HealthSettings)
PLANT = READING | SEPARATING | HYDRAULICS | HEALTH
"""The options that describe the plant and its archive, which a results folder remembers."""

OUT = Option(
    *("-o", "--out"),
    type=PATH,
    metavar="DIR",
    default="headloss-out",
    show_default=True,
    example="headloss-out",
    help="The results folder.",
)
JOBS = Option(
    *("-j", "--jobs"),
    type=click.IntRange(min=1),
    metavar="N",
    example=2,
    help="How many cores to use. By default all.",
)
SCHEDULER = Option(
    "--scheduler",
    metavar="ADDRESS",
    example="tcp://127.0.0.1:8786",
    help="Fit on the Dask cluster at this address.",
)
REPORT = Option(
    "--report/--no-report", default=True, example=False, help="Whether to write report.html."
)
REBUILD = Option(
    "--rebuild", is_flag=True, help="Forget all that the results folder holds, and start over."
)
KEY = Option(
    "--key",
    type=PATH,
    metavar="FILE",
    multiple=True,
    example="anomalies.csv",
    help="The engineer's key of anomalous cycles: a CSV file or a workbook. Repeat it to merge "
    "several; where they disagree, the later one wins.",
)
FROM = Option(
    *("--from", "start"),
    type=Moment(time.min),
    example="2024-06-01",
    help="Score only the cycles that start on or after this date or time.",
)
TO = Option(
    *("--to", "end"),
    type=Moment(time.max),
    example="2024-08-31",
    help="Score only the cycles that start on or before this date or time.",
)
SWEEP = Option("--sweep", is_flag=True, help="Show recall and false alarms against the threshold.")
QUIET = Option(
    *("-q", "--quiet/--no-quiet"),
    default=False,
    example=True,
    help="Print only new alerts and what is wrong.",
)
JSON = Option("--json", "as_json", is_flag=True, help="Print one JSON summary instead of text.")
LOG_FILE = Option(
    "--log-file",
    type=PATH,
    metavar="FILE",
    example="headloss.log",
    help="Append each run's summary, or its error, to this file.",
)
FAIL_ON_FLAG = Option(
    "--fail-on-flag/--no-fail-on-flag",
    default=False,
    example=True,
    help="Exit with status 3 when a cycle is newly flagged.",
)
STALE_AFTER = Option(
    "--stale-after",
    type=Duration(),
    example="2d",
    help="Complain, with status 1, of a filter whose last reading is older than this: 12h, 2d.",
)
NOTIFY = Option(
    "--notify",
    metavar="URL",
    multiple=True,
    envvar="HEADLOSS_NOTIFY",
    example=["mailto://mail.example.org?from=headloss@example.org&to=operator@example.org"],
    help="Send new alerts to this Apprise URL: mail, Teams, Slack or a webhook. Repeatable. Put a "
    "URL with a secret in the variable HEADLOSS_NOTIFY instead.",
)

CONFIGURABLE: dict[str, list[Option]] = {
    "Results": [OUT, REPORT],
    "Reading the archive": list(READING.values()),
    "Separating cycles": list(SEPARATING.values()),
    "Allowing for the flow": list(HYDRAULICS.values()),
    "Detecting": list(DETECTING.values()),
    "Each filter's condition": list(HEALTH.values()),
    "Scoring": [KEY, FROM, TO],
    "Running": [JOBS, SCHEDULER, QUIET, LOG_FILE, FAIL_ON_FLAG, STALE_AFTER, NOTIFY],
}
"""What a config file may set besides ``archive``, by heading."""
