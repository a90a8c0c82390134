"""The commented ``headloss.toml`` that ``headloss init`` writes."""

import textwrap
from collections.abc import Sequence

import click

from hybridcli.cli.options import CONFIGURABLE, Option
from hybridcli.setting import toml_value

_HEAD = """\
# Settings for headloss. Every one is optional: remove the # before those that you want.
# A flag beats this file, and this file beats what headloss infers.
# Paths start from this file's folder. Write Windows paths in single quotes: 'C:\\exports'.

# The files, folders or globs that hold the readings.
"""


def template(archive: Sequence[str]) -> str:
    lines = [f"archive = {toml_value(list(archive))}" if archive else '# archive = ["exports"]']
    for heading, options in CONFIGURABLE.items():
        lines += ["", "", f"## {heading}"]
        for option in options:
            lines += ["", *_comment(option), f"# {option.key} = {toml_value(option.example)}"]
    return _HEAD + "\n".join(lines) + "\n"


def _comment(option: Option) -> list[str]:
    text = option.help or ""
    if isinstance(option.type, click.Choice):
        text += f" One of: {', '.join(option.type.choices)}."
    return textwrap.wrap(text, 98, initial_indent="# ", subsequent_indent="# ")
