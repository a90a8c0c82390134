"""Alerts as lines of text, the same in a terminal, a log and a message."""

import math
from collections.abc import Sequence
from pathlib import Path

from hybridcli.alerts.record import FLAG, FLAT, SILENT, WARNING, Alert, Json
from hybridcli.detection.wording import counted
from hybridcli.diagnosis.names import CHECKS, CONSEQUENCE, PHRASES

WARNINGS = (WARNING, SILENT, FLAT)
"""The kinds that are about the data, not the filter."""

# What each kind of finding puts at stake, as the ``looks_like`` that puts as much.
_STAKES = {"high_turbidity": "breakthrough", "turbidity": "breakthrough"}
_OTHER_STAKE = "clogging"
_MOST_IN_SUBJECT = 4


def ranked(alerts: Sequence[Alert]) -> list[Alert]:
    """By consequence, then by size, then the latest first. Warnings come last."""
    return sorted(sorted(alerts, key=lambda alert: alert.time, reverse=True), key=_rank)


def _rank(alert: Alert) -> tuple[int, float]:
    if alert.kind in WARNINGS:
        return len(CONSEQUENCE), 0
    if alert.kind == FLAG:
        return CONSEQUENCE.index(alert.looks_like), -(alert.size or 0)
    # What was measured precedes what is only suggested.
    return CONSEQUENCE.index(_STAKES.get(alert.kind, _OTHER_STAKE)), -math.inf


def incidents(alerts: Sequence[Alert]) -> list[list[Alert]]:
    """``alerts`` in the groups that one line tells of, in the order of their first members."""
    groups: dict[tuple[str, ...], list[Alert]] = {}
    for alert in alerts:
        shared = alert.incident or (alert.text if alert.kind in WARNINGS else "")
        groups.setdefault((shared,) if shared else alert.identity(), []).append(alert)
    return list(groups.values())


def line(incident: Sequence[Alert]) -> str:
    """One incident. It names every cycle, so that none is told of unnamed."""
    first, *others = incident
    if first.kind in WARNINGS:
        return f"Warning: {first.text}"
    if first.kind != FLAG:
        return f"  {first.filter}, {minute(first.time)}  {first.text}"
    words = [first.text]
    if first.looks_like:
        words += [f"Looks like {PHRASES[first.looks_like]}.", CHECKS[first.looks_like]]
    if others:
        words.append(f"Also {listed([alert.cycle_id for alert in others])}.")
    return f"  {first.cycle_id}  {' '.join(words)}"


def lines(alerts: Sequence[Alert]) -> list[str]:
    """Every one of ``alerts``, the worst first."""
    return [line(incident) for incident in incidents(ranked(alerts))]


def headline(alerts: Sequence[Alert], archive: str) -> str:
    flags = len({alert.cycle_id for alert in alerts if alert.kind == FLAG})
    warnings = len({alert.text for alert in alerts if alert.kind in WARNINGS})
    findings = sum(alert.kind not in (FLAG, *WARNINGS) for alert in alerts)
    counts = [
        (flags, f"{counted(flags, 'cycle')} newly flagged"),
        (findings, counted(findings, "new finding")),
        (warnings, counted(warnings, "new warning")),
    ]
    return f"headloss: {listed([words for count, words in counts if count])} in {archive}"


def subject(alerts: Sequence[Alert], archive: str) -> str:
    """The headline, with the filters that are worst off."""
    names = list(dict.fromkeys(alert.filter for alert in ranked(alerts) if alert.filter))
    shown = ", ".join(names[:_MOST_IN_SUBJECT]) + (", ..." if names[_MOST_IN_SUBJECT:] else "")
    return headline(alerts, archive) + (f" ({shown})" if shown else "")


def stale_line(stale: Json) -> str:
    return (
        f"Stale: {stale['filter']} has had no reading since {minute(stale['last_reading'])}, "
        f"{stale['hours']:,.1f} hours ago. Check the export."
    )


def archive_name(sources: Sequence[str]) -> str:
    first, *others = sources
    return Path(first).name + (f" and {len(others)} more" if others else "")


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def minute(time: str) -> str:
    return time[:16].replace("T", " ")
