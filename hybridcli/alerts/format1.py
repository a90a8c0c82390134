"""Carries over what results format 1 had told: the ids of flags, and the names of warnings."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from hybridcli.alerts.record import FLAG, PRINTED, WARNING, Alert, Json, Record

if TYPE_CHECKING:
    import pandas as pd

Tables = Callable[[str], "pd.DataFrame"]


def record_from(state: Any, table: Tables) -> Json:
    """The record of all that a folder of format 1 had told.

    Args:
        state: The folder's state, as that format stored it.
        table: Reads a table of the folder's store by name.
    """
    separation = state.get("separation")
    if not separation:
        return Record().as_json()
    now = datetime.now().isoformat(timespec="seconds")
    lasts = (one["last_reading"] or "" for one in separation["filters"].values())
    # A row dated in the future must not make history of all that is to come.
    end = max((last for last in lasts if last <= now), default="") or now
    # One alert for a cycle that several methods told of, with the events that any of them saw.
    flags: dict[str, Alert] = {}
    for method in sorted(state["detections"], key=lambda method: method != "auto"):
        told = set(state["told"]["flags"].get(method, ()))
        for alert in _flags(state["detections"][method], told, table):
            if flags.setdefault(alert.cycle_id, alert) is not alert:
                flags[alert.cycle_id].moments += alert.moments
    zone = separation["read_settings"].get("timezone")
    alerts = [
        replace(alert, offset=_offset(alert.time, zone), told={PRINTED: True})
        for alert in (*flags.values(), *_warnings(state, end))
    ]
    return Record(alerts, history_until=end).as_json()


def _flags(detection: Json, told: set[str], table: Tables) -> Iterator[Alert]:
    if not told:
        return
    ends = table(detection["verdicts"]).set_index("cycle_id")["end"]
    events = table(detection["events"])
    events = events[events["kind"] != "sawtooth"].sort_values("size", key=abs, ascending=False)
    times = events.groupby("cycle_id")["time"].agg(list)
    incidents = events.groupby("cycle_id")["incident"].first()
    for flag in detection["flags"]:
        if flag["cycle_id"] in told:
            moments = [time.isoformat() for time in times.get(flag["cycle_id"], [])]
            yield Alert(
                FLAG,
                flag["filter"],
                [*moments, flag["start"]][0],
                flag["reason"],
                start=flag["start"],
                until=ends[flag["cycle_id"]].isoformat(),
                ongoing=flag["provisional"],
                cycle_id=flag["cycle_id"],
                incident=incidents.get(flag["cycle_id"], ""),
                # Whatever a later release finds in a cycle that had ended, it was told of.
                size=flag["score"] if flag["provisional"] else None,
                moments=moments,
            )


def _warnings(state: Json, end: str) -> Iterator[Alert]:
    told = set(state["told"]["warnings"])
    for note in state["separation"]["notes"]:
        if note["warning"] and f"{note['topic']}:{note['filter']}" in told:
            # A sensor that went dead after the time that the warning names was never told of.
            named = re.findall(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", note["text"])
            until = named[-1].replace(" ", "T") if named else end
            yield Alert(
                WARNING,
                note["filter"],
                until,
                note["text"],
                until,
                until,
                True,
                topic=note["topic"],
            )


def _offset(time: str, zone: str | None) -> int:
    lead = datetime.fromisoformat(time).replace(tzinfo=ZoneInfo(zone)).utcoffset() if zone else None
    return int(lead.total_seconds()) if lead else 0
