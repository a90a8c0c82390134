"""Flags, the config file and the results folder -> what the pipeline is asked to do."""

import json
import os
from pathlib import Path
from typing import TypeVar

import click
from click.core import ParameterSource

from hybridcli.archive.settings import ReadSettings
from hybridcli.cli.options import READING, SEPARATING, Values, settings_from
from hybridcli.cycles.settings import CycleSettings
from hybridcli.detection.settings import METHODS
from hybridcli.errors import SettingError
from hybridcli.pipeline.stages import ArchiveRequest, KeyRequest
from hybridcli.results.folder import LOCK, STORE
from hybridcli.results.manifest import MANIFEST
from hybridcli.results.state import Json, Separation, State

S = TypeVar("S")

SIMULATED = Path("simulated-plant")
"""Where ``headloss simulate`` writes, and where the other commands look last for an archive."""


def checked(settings: type[S], values: Values) -> S:
    """A stage's settings. A complaint names the config file if that had a part in them."""
    try:
        return settings_from(settings, values)
    except SettingError as error:
        configured = {name for name in values if _source(name) is ParameterSource.DEFAULT_MAP}
        if configured & settings.__annotations__.keys():
            raise SettingError(f"{values['config'].path} or a flag: {error}") from None
        raise


def archive_request(values: Values, state: State) -> ArchiveRequest:
    """The archive that was typed, else the config's, else the one the results were made from."""
    kept = state.get("separation")
    named = values["archive"] or values["config"].archive
    if not named and not kept and not SIMULATED.is_dir():
        raise click.UsageError(
            "Name the archive (a file, a folder or a glob), or set archive in headloss.toml."
        )
    sources = tuple(map(_absolute, named or (kept["sources"] if kept else [SIMULATED])))
    if _absolute(values["out"]) in sources:
        raise SettingError(
            f"{values['out']} is the archive, and headloss never writes there. Choose another "
            "results folder with -o."
        )
    same = kept and not values["archive"] and list(sources) == kept["sources"]
    settings, flags = _recall(values, kept if same else None)
    filters = values["config"].filters
    if kept and same and not values["config"].path:
        filters = kept["read_settings"].get("filters", {})
    return ArchiveRequest(
        sources,
        checked(ReadSettings, {**settings, "filters": filters}),
        checked(CycleSettings, settings),
        flags,
        _not_data(values, state),
        remembered=not named,
    )


def _recall(values: Values, kept: Separation | None) -> tuple[Values, Json]:
    """``values`` with what is unset taken from the last run, and the flags to remember.

    The last run's config counts only if there is none now, so that removing a key works.
    """
    sources = {name: _source(name) for name in (*READING, *SEPARATING) if name in values}
    typed = [name for name, source in sources.items() if source is ParameterSource.COMMANDLINE]
    flags = json.loads(json.dumps({name: values[name] for name in typed}))  # As it is stored.
    if not kept:
        return values, flags
    unset = {name for name, source in sources.items() if source is ParameterSource.DEFAULT}
    earlier = kept["read_settings"] | kept["cycle_settings"]
    flags |= {name: value for name, value in kept["flags"].items() if name in unset}
    configured = {} if values["config"].path else {n: earlier[n] for n in unset & earlier.keys()}
    return {**values, **configured, **flags}, flags


def key_request(values: Values) -> KeyRequest:
    start, end, dayfirst = values["start"], values["end"], values["dayfirst"]
    if start and end and start > end:
        raise click.UsageError("--from is later than --to.")
    return KeyRequest(Path(_absolute(values["key"])), dayfirst, start, end)


def _not_data(values: Values, state: State) -> tuple[Path, ...]:
    """Files of ours and of the user's that may lie among the exports."""
    config = values["config"]
    ours = [values["out"] / n for n in (MANIFEST, LOCK, STORE, "cycles.csv", "evaluation.json")]
    ours += [values["out"] / method for method in METHODS]
    given = {**config.values, **values}
    theirs = [config.path, given.get("key"), given.get("log_file")]
    if "scoring" in state:
        theirs.append(state["scoring"]["key"])
    return tuple(Path(_absolute(path)) for path in (*ours, *theirs) if path)


def _source(name: str) -> ParameterSource | None:
    return click.get_current_context().get_parameter_source(name)


def _absolute(path: str | Path) -> str:
    """Links are not followed: a link to the newest export should go on meaning the newest."""
    return os.path.abspath(path)  # noqa: PTH100
