"""Reads ``headloss.toml``: keys that are the long flags, then a table for each filter."""

import difflib
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from hybridcli.alerts.text import without_urls
from hybridcli.archive.containers.text import read_text
from hybridcli.archive.settings import filter_table
from hybridcli.cli.options import CONFIGURABLE, PATH, Option
from hybridcli.errors import SettingError

DEFAULT_NAME = "headloss.toml"

_OPTIONS = {option.key: option for options in CONFIGURABLE.values() for option in options}


@dataclass(frozen=True)
class Config:
    path: Path | None = None
    archive: tuple[str, ...] = ()
    values: dict[str, Any] = field(default_factory=dict)
    """By the name of the option's parameter."""
    filters: dict[str, dict[str, Any]] = field(default_factory=dict)


def _apply(ctx: click.Context, _: click.Parameter, path: Path | None) -> Config:
    if path is None and not Path(DEFAULT_NAME).is_file():
        return Config()
    config = read_config(path or Path(DEFAULT_NAME))
    ctx.default_map = config.values  # So flags beat the file, and the file beats the defaults.
    return config


CONFIG = Option(
    "--config",
    type=PATH,
    metavar="FILE",
    is_eager=True,
    callback=_apply,
    help=f"The settings file. By default {DEFAULT_NAME}, if the current folder has one.",
)


def read_config(path: Path) -> Config:
    """Relative paths in the file start from its own folder, wherever cron starts us."""
    archive: tuple[str, ...] = ()
    values = {}
    filters: dict[str, dict[str, Any]] = {}
    for written, value in _parse(path).items():
        key = written.strip().lower().replace("-", "_")
        if isinstance(value, dict) and key in ("filter", "filters"):
            filters |= _filter_tables(value, path)
            continue
        if isinstance(value, dict):
            raise SettingError(
                f"{path}: remove the heading [{written}]; settings have no sections, but for "
                "a [filters.NAME] for each filter."
            )
        try:
            if key == "archive":
                archive = tuple(str(_locate(source, path)) for source in _listed(value))
            else:
                option = _option_for(key, written, path)
                values[str(option.name)] = _convert(option, value, path)
        except click.BadParameter as error:
            raise SettingError(f"{path}, {written}: {error.message}") from None
    return Config(path, archive, values, filters)


def _filter_tables(tables: dict[str, Any], path: Path) -> dict[str, dict[str, Any]]:
    try:
        return {name: filter_table(name, table) for name, table in tables.items()}
    except SettingError as error:
        raise SettingError(f"{path}: {error}") from None


def _parse(path: Path) -> dict[str, Any]:
    lines = re.split(r"\r\n|\r|\n", read_text(path))
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = lines[int(place[1]) - 1] if place else lines[-1]
        shown = without_urls(line.strip())[:80]  # A --notify address may hold a password.
        raise SettingError(f"{path}: {error}: {shown}\n{_remedy(line)}") from None


def _remedy(line: str) -> str:
    if "\\" in line:
        return "Write a Windows path in single quotes: 'C:\\exports'."
    if re.search("[\u2018-\u201e]", line):
        return "Use straight quotes, not curly ones."
    return 'Write each line as key = "text", key = 0.15 or key = true, and each key once.'


def _option_for(key: str, written: str, path: Path) -> Option:
    if key in _OPTIONS:
        return _OPTIONS[key]
    near = difflib.get_close_matches(key, [*_OPTIONS, "archive"], n=1)
    advice = f"Did you mean {near[0]}?" if near else "See the file that 'headloss init' writes."
    raise SettingError(f"{path}: there is no setting {written!r}. {advice}")


def _convert(option: Option, value: Any, path: Path) -> Any:
    if option.multiple and option.type is PATH:
        return [_locate(one, path) for one in _listed(value)]
    if option.multiple:
        return [str(one) for one in _listed(value)]
    if isinstance(value, list):
        raise click.BadParameter("give one value, not a list.")
    if option.type is PATH:
        return _locate(value, path)
    # Through text, as a flag comes, so that 2.5 is no more an integer here than there.
    return option.type.convert(str(value), None, None)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _locate(value: Any, config: Path) -> Path:
    if not isinstance(value, str) or not value.strip():
        raise click.BadParameter("give a path, in quotes.")
    if re.search(r"[\x00-\x1f]", value):  # "C:\new\table" is valid TOML, but not that path.
        raise click.BadParameter("a backslash was read as an escape. Use single quotes.")
    return config.parent / (Path(value).expanduser() if value[:2] in ("~/", "~\\") else value)
