"""The commented ``headloss.toml`` that ``headloss init`` writes."""

import textwrap
from collections.abc import Mapping, Sequence

import click

from hybridcli.archive.settings import toml_key
from hybridcli.cli.options import CONFIGURABLE, Option
from hybridcli.setting import toml_value

_HEAD = """\
# Settings for headloss. Every one is optional: remove the # before those that you want.
# A flag beats this file, and this file beats what headloss infers.
# Paths start from this file's folder. Write Windows paths in single quotes: 'C:\\exports'.

# The files, folders or globs that hold the readings.
"""
_TABLES = """\
## Each filter's columns or tags
# Correct whatever is wrong. List both names of a renamed tag; an empty list means none.
# A table may also set unit, filter_area, reference_flow and normalise.
# Other settings must stand above the first table."""


def template(
    archive: Sequence[str],
    settings: Mapping[str, object],
    filters: Mapping[str, Mapping[str, Sequence[str]]],
    unit: str,
) -> str:
    """With these ``settings`` in force, and a table for each of the ``filters``."""
    lines = [f"archive = {toml_value(list(archive))}" if archive else '# archive = ["exports"]']
    for heading, options in CONFIGURABLE.items():
        lines += ["", "", f"## {heading}"]
        for option in options:
            line = f"{option.key} = {toml_value(settings.get(option.key, option.example))}"
            lines += ["", *_comment(option), line if option.key in settings else f"# {line}"]
    lines += ["", "", _TABLES]
    for name, columns in filters.items():
        lines += ["", f"[filters.{toml_key(name)}]"]
        lines += [f"{option} = {toml_value(list(names))}" for option, names in columns.items()]
        lines += [f"# unit = {toml_value(unit or 'ft')}", '# filter_area = "40 m2"']
    if not filters:
        lines += [
            "# For example, under a line [filters.F1]:",
            '#   headloss_column = ["F1_LOH", "F1_DP"]',
        ]
    return _HEAD + "\n".join(lines) + "\n"


def _comment(option: Option) -> list[str]:
    text = option.help or ""
    if isinstance(option.type, click.Choice):
        text += f" One of: {', '.join(option.type.choices)}."
    return textwrap.wrap(text, 98, initial_indent="# ", subsequent_indent="# ")
