"""What is news: flags and warnings not yet told, and filters that have fallen silent."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from hybridcli.notes import Note
from hybridcli.results.folder import WritableResults
from hybridcli.results.state import Flag, Separation, State


@dataclass(frozen=True)
class Silence:
    filter: str
    last_reading: datetime
    age: timedelta


def all_notes(state: State, method: str | None) -> list[Note]:
    found = state["detections"][method]["notes"] if method else []
    return [Note(**note) for note in [*state["separation"]["notes"], *found]]


def new_flags(state: State, method: str) -> list[Flag]:
    told = set(state["told"]["flags"].get(method, ()))
    return [flag for flag in state["detections"][method]["flags"] if flag["cycle_id"] not in told]


def new_warnings(state: State) -> list[Note]:
    told = set(state["told"]["warnings"])
    return [note for name, note in _warnings(state) if name not in told]


def mark_told(results: WritableResults, method: str | None) -> None:
    """Call this only once the user has been told, and last of all.

    A crash before it repeats an alert, which is better than losing one. A flag that is
    withdrawn is forgotten, so that a later event in that cycle is news again.
    """
    state = results.state
    if method:
        flags = state["detections"][method]["flags"]
        state["told"]["flags"][method] = [flag["cycle_id"] for flag in flags]
    state["told"]["warnings"] = sorted({name for name, _ in _warnings(state)})
    results.commit_last()


def silent_filters(separation: Separation, limit: timedelta) -> list[Silence]:
    """The filters whose last reading is older than ``limit``, on the plant's clock."""
    zone = separation["read_settings"].get("timezone")
    now = datetime.now(ZoneInfo(zone) if zone else None).replace(tzinfo=None)
    latest = {
        name: datetime.fromisoformat(kept["last_reading"])
        for name, kept in separation["filters"].items()
        if kept["last_reading"]
    }
    return [Silence(name, last, now - last) for name, last in latest.items() if now - last > limit]


def _warnings(state: State) -> list[tuple[str, Note]]:
    return [(f"{n.topic}:{n.filter}", n) for n in all_notes(state, None) if n.warning]
