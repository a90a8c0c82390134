"""Flags, the config file and the results folder -> what the pipeline is asked to do."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from hybridcli.archive.settings import ReadSettings
from hybridcli.cli.audience import is_scheduled, source_of
from hybridcli.cli.options import PLANT, Values, settings_from
from hybridcli.cycles.settings import CycleSettings
from hybridcli.detection.settings import METHODS
from hybridcli.errors import SettingError
from hybridcli.health.settings import HealthSettings
from hybridcli.hydraulics.settings import HydraulicSettings
from hybridcli.pipeline.job import ArchiveRequest, KeyRequest
from hybridcli.results.folder import LOCK, STORE
from hybridcli.results.manifest import MANIFEST
from hybridcli.results.state import Json, State

S = TypeVar("S")

SIMULATED = Path("simulated-plant")
"""Where ``headloss simulate`` writes, and where the other commands look last for an archive."""

_RESULTS = (
    *(MANIFEST, LOCK, STORE, "edited"),
    *("cycles.csv", "filters.csv", "turbidity.csv", "evaluation.json"),
)


def checked(settings: type[S], values: Values) -> S:
    """A stage's settings. A complaint names the config file if that had a part in them."""
    try:
        return settings_from(settings, values)
    except SettingError as error:
        configured = {name for name in values if source_of(name) is ParameterSource.DEFAULT_MAP}
        if configured & settings.__annotations__.keys():
            raise SettingError(f"{values['config'].path} or a flag: {error}") from None
        raise


def archive_request(values: Values, state: State) -> ArchiveRequest:
    """The archive that was typed, else the config's, else the one the results were made from."""
    config = values["config"]
    named = values["archive"] or config.archive
    if any("://" in source for source in values["archive"]):
        raise click.UsageError("An archive cannot be a URL. Give each URL its own --notify.")
    kept = _precedent(values, state)
    if not named and not kept and not SIMULATED.is_dir():
        raise click.UsageError(
            "Name the archive (a file, a folder or a glob), or set archive in headloss.toml."
        )
    sources = tuple(map(_absolute, named or kept.get("sources", [SIMULATED])))
    if _absolute(values["out"]) in sources:
        raise SettingError(
            f"{values['out']} is the archive, and headloss never writes there. Choose another "
            "results folder with -o."
        )
    settings, flags = _recall(values, kept if list(sources) == kept.get("sources") else {})
    return ArchiveRequest(
        sources,
        checked(ReadSettings, settings),
        checked(CycleSettings, settings),
        flags,
        _not_data(values, state),
        remembered=not named,
        hydraulics=checked(HydraulicSettings, settings),
        health=checked(HealthSettings, settings),
    )


def scheduled_job(values: Values, state: State) -> Json:
    """What a scheduled run that names no archive is to repeat, once this run is over."""
    job: Json = state.get("alerts", {}).get("job", {})
    trial = job and not values["archive"] and _typed(values)
    return _last_request(state) if _is_run() and is_scheduled(values) and not trial else job


def _precedent(values: Values, state: State) -> Json:
    """The earlier request that stands in for what this command leaves unsaid, if any.

    ``detect`` goes on from the last ``separate``. A job does not: it is its own line and its
    config, or else what it was the last time, whatever has been tried by hand since.
    """
    if values["archive"] or (values["config"].archive and (_is_run() or is_scheduled(values))):
        return {}
    job = state.get("alerts", {}).get("job") if _is_run() and is_scheduled(values) else None
    return job or _last_request(state)


def _last_request(state: State) -> Json:
    separation: Mapping[str, Any] = state.get("separation", {})
    if not separation:
        return {}
    stages = [value for name, value in separation.items() if name.endswith("_settings")]
    settings = {name: value for stage in stages for name, value in stage.items()}
    return {"sources": separation["sources"], "flags": separation["flags"], "settings": settings}


def _recall(values: Values, kept: Json) -> tuple[Values, Json]:
    """``values`` with what is unset taken from ``kept``, and the flags to remember.

    The earlier config counts only if there is none now, so that removing a key works.
    """
    unset = {name for name in PLANT if source_of(name) is ParameterSource.DEFAULT}
    flags = _typed(values) | {n: v for n, v in kept.get("flags", {}).items() if n in unset}
    earlier = {} if values["config"].path else kept.get("settings", {})
    configured = {name: earlier[name] for name in (unset | {"filters"}) & earlier.keys()}
    return {**values, "filters": values["config"].filters, **configured, **flags}, flags


def _typed(values: Values) -> Json:
    """The plant's options that were typed, in the form in which they are stored."""
    names = [name for name in PLANT if source_of(name) is ParameterSource.COMMANDLINE]
    return dict(json.loads(json.dumps({name: values[name] for name in names})))


def key_request(values: Values) -> KeyRequest:
    start, end, dayfirst = values["start"], values["end"], values["dayfirst"]
    if start and end and start > end:
        raise click.UsageError("--from is later than --to.")
    paths = tuple(Path(path) for path in dict.fromkeys(map(_absolute, values["key"])))
    return KeyRequest(paths, dayfirst, start, end)


def _not_data(values: Values, state: State) -> tuple[Path, ...]:
    """Files of ours and of the user's that may lie among the exports."""
    config = values["config"]
    ours = [values["out"] / name for name in (*_RESULTS, *METHODS)]
    theirs = [config.path]
    for given in (config.values, values):
        theirs += [*given.get("key", ()), given.get("log_file")]
    if scoring := state.get("scoring"):
        theirs += scoring.get("keys", [scoring["key"]])
    return tuple(Path(_absolute(path)) for path in (*ours, *theirs) if path)


def _is_run() -> bool:
    return click.get_current_context().command.name == "run"


def _absolute(path: str | Path) -> str:
    """Links are not followed: a link to the newest export should go on meaning the newest."""
    return os.path.abspath(path)  # noqa: PTH100
