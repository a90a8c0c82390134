"""What ``headloss-results.json`` holds. This is a stored format: see docs/results.md.

A ``basis`` is a digest of everything that a result was made from. A stage whose basis has not
changed has nothing to do. A ``table`` is the name of a file in the folder's store.
"""

import hashlib
import json
from dataclasses import asdict, is_dataclass
from typing import Any, NotRequired, TypedDict

from hybridcli.version import code_digest

Json = dict[str, Any]


class FilterState(TypedDict):
    mark: Any
    """What the store needs to tell whether, and from when, the readings have changed since."""
    columns: list[str]
    profile: Json
    last_reading: str | None
    timing: Json
    spells: list[Json]
    """When the sensor was silent or flat."""
    notes: list[Json]


class Recent(TypedDict):
    """Says that only the cycles from ``since`` differ from those of the ``follows`` content."""

    follows: str
    since: str


class Separation(TypedDict):
    basis: str
    """Of the files and the settings; cheap to check."""
    code: str
    content: str
    """Of the cycles themselves; stays the same when a file is merely touched."""
    recent: Recent | None
    sources: list[str]
    flags: Json
    """The reading flags that were typed, for commands that name no archive."""
    read_settings: Json
    cycle_settings: Json
    hydraulic_settings: Json
    health_settings: Json
    archive: Json
    stored: list[str]
    unit: str
    flow_unit: str
    plant: Json
    operation: Json
    filters: dict[str, FilterState]
    tags: dict[str, list[str]]
    """The archive's own names for each filter, which a key may use."""
    retired: list[str]
    split: str
    """The cycles as they were split, which ``table`` has with their figures."""
    table: str
    measured: dict[str, str]
    curves: str
    statuses: dict[str, int]
    span: list[str]
    notes: list[Json]


Flag = Json
"""A flagged cycle with the events that flag it, as ``--json`` prints it."""


class Fits(TypedDict):
    basis: str
    content: str
    """That of the separation whose cycles were last checked against their fits."""
    fits: str
    changes: str


class Patterns(TypedDict):
    basis: str
    cycles: int
    """How many cycles they were learned from."""
    learned: Json


class Detection(TypedDict):
    basis: str
    settings: Json
    fits: Fits
    patterns: Patterns
    verdicts: str
    events: str
    threshold: float
    counts: dict[str, int]
    flags: list[Flag]
    notes: list[Json]


class Scoring(TypedDict):
    basis: str
    key: str
    keys: list[str]
    methods: dict[str, str]
    """For each method, the basis of the verdicts that were scored."""
    scores: dict[str, Json]
    evaluation: Json
    problems: list[str]
    sweeps: dict[str, Json]


class Report(TypedDict):
    basis: str
    traces: str


class State(TypedDict):
    separation: NotRequired[Separation]
    detections: dict[str, Detection]
    scoring: NotRequired[Scoring]
    reports: dict[str, Report]
    health: NotRequired[Json]
    alerts: NotRequired[Json]
    published: dict[str, Json]
    """The files written for the user, each with its size and digest."""


def blank_state() -> State:
    return State(detections={}, reports={}, published={})


def tables_in_use(state: State) -> set[str]:
    """The store files that ``state`` refers to."""
    names = {report["traces"] for report in state["reports"].values()}
    for found in state["detections"].values():
        names |= {found["fits"]["fits"], found["fits"]["changes"]}
        names |= {found["verdicts"], found["events"]}
    for section in (state.get("health", {}), state.get("alerts", {})):
        names |= set(section.get("tables", {}).values())
    if separation := state.get("separation"):
        names |= {separation["table"], *separation["stored"]}
        if "code" in separation:  # Format 1 has none of these until it is run again.
            names |= {separation["split"], separation["curves"], *separation["measured"].values()}
    return names


def basis_of(*parts: Any) -> str:
    """A digest of JSON values and settings. The code is in it, so an upgrade redoes work."""
    plain = [asdict(p) if is_dataclass(p) and not isinstance(p, type) else p for p in parts]
    text = json.dumps([code_digest(), *plain], sort_keys=True, default=str)
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()
