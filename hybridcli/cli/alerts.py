"""The command that lists the record of alerts."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import click

from hybridcli.alerts import wording
from hybridcli.alerts.record import FLAG, PRINTED, Alert, Record
from hybridcli.cli import options as o
from hybridcli.cli.config import CONFIG
from hybridcli.cli.console import Console
from hybridcli.cli.values import Since
from hybridcli.detection.settings import METHODS
from hybridcli.errors import HeadlossError
from hybridcli.pipeline.alerts import Watch, plant_now
from hybridcli.results.manifest import read_manifest
from hybridcli.results.state import State

_SINCE = o.Option(
    "--since",
    type=Since(),
    help="Only alerts about this date or later, or about the last while: 2024-06-01, 7d.",
)
_TOLD, _UNSENT, _WAITING = "told", "not sent", "waiting"


@click.command(params=[_SINCE, o.OUT, CONFIG, o.JSON])
@click.pass_obj
def alerts(console: Console, **values: Any) -> None:
    """List the alerts, oldest first, and use up none.

    Each is 'told', 'waiting' for a scheduled run to tell it, or 'not sent' because a --notify
    URL failed, and will be tried again.

    \b
    headloss alerts
    headloss alerts --since 7d
    """
    console.configure(quiet=False, as_json=values["as_json"])
    out, since = values["out"], values["since"]
    state = read_manifest(out).state
    if "separation" not in state:
        raise HeadlossError(
            f"{out} has no results. Run 'headloss run' first, or name the results folder with -o."
        )
    if isinstance(since, timedelta):
        now = plant_now(state["separation"])
        since = now - min(since, now - now.min)
    found = sorted(_all_alerts(state), key=lambda alert: alert.time)
    found = [alert for alert in found if not since or _last_moment(alert) >= since.isoformat()]
    rows = [a.in_brief() | {"raised": a.raised or None, "status": _status(a)} for a in found]
    console.finish({"results": str(out), "alerts": rows}, _lines(found) or ["No alerts."])


def _all_alerts(state: State) -> list[Alert]:
    """The record, and what the job would add to it if it ran now."""
    record = Record.from_json(state.get("alerts", {}))
    if not all("timing" in kept for kept in state["separation"]["filters"].values()):
        return record.alerts  # Only an earlier release has run here.
    judged = (m for m in (record.last_run.get("method"), *METHODS) if m in state["detections"])
    entered = {alert.identity() for alert in record.alerts}
    news = Watch(state, next(judged, None)).news(PRINTED)
    return record.alerts + [alert for alert in news if alert.identity() not in entered]


def _last_moment(alert: Alert) -> str:
    return alert.time if alert.kind == FLAG else alert.until


def _status(alert: Alert) -> str:
    if not alert.told:
        return _WAITING
    return _TOLD if all(alert.told.values()) else _UNSENT


def _lines(found: Sequence[Alert]) -> list[str]:
    lines = []
    for incident in wording.incidents(found):
        status = min(map(_status, incident), key=(_UNSENT, _WAITING, _TOLD).index)
        text = wording.line(wording.ranked(incident)).strip()
        lines.append(f"{wording.minute(incident[0].time)}  {status:<8}  {text}")
    return lines
