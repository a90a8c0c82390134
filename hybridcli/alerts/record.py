"""The lasting record of alerts. It is part of the results folder's stored format.

An alert is about a filter and a moment, never about a cycle's id, which moves with the data and
the settings. Times are ISO text on the plant's clock. A *channel* is a way of reaching people:
what a scheduled run prints, or one ``--notify`` URL. Each channel hears of each alert once.
"""

import copy
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

Json = dict[str, Any]

PRINTED = "printed"
"""The channel of standard output, the log and the exit status."""

FLAG, WARNING, SILENT, FLAT = "flag", "warning", "silent", "flat"
"""Kinds of alert. The others are the kinds of finding about a filter's condition."""


@dataclass
class Alert:
    kind: str
    filter: str
    """Empty for the whole plant."""
    time: str
    """A flag's worst event, an episode's beginning, or the archive's end when a warning arose."""
    text: str
    start: str
    until: str
    """From ``start`` to here is what was told of: the episode, or the cycle so far."""
    ongoing: bool = False
    """The cycle was running, the sensor still dead, or the warning has stood ever since."""
    offset: int = 0
    """Seconds by which the clock led true time. With it, ``time`` survives a new time zone."""
    topic: str = ""
    """Tells one warning from another."""
    cycle_id: str = ""
    incident: str = ""
    looks_like: str = ""
    size: float | None = None
    """Of a flag's largest event. Without one, a flag stands for its whole cycle."""
    moments: list[str] = field(default_factory=list)
    """The times of all of a flag's events."""
    raised: str = ""
    """When it entered the record, on this machine's clock."""
    told: dict[str, bool] = field(default_factory=dict)
    """By channel. False after a send that failed."""

    def identity(self) -> tuple[str, ...]:
        """The same for an alert that two channels hear of in different runs."""
        standing = self.kind == WARNING and self.ongoing
        return self.kind, self.filter, self.topic, "" if standing else self.time

    def in_brief(self) -> Json:
        """As ``--json`` gives it."""
        names = ("kind", "filter", "time", "text", "cycle_id", "incident", "looks_like")
        return {name: getattr(self, name) for name in names}

    def as_json(self) -> Json:
        """Without what is unset, since the record only grows."""
        kept = {name: value for name, value in vars(self).items() if value}
        return kept | {"filter": self.filter, "size": self.size, "told": dict(self.told)}


@dataclass
class Record:
    alerts: list[Alert] = field(default_factory=list)
    """In the order of raising. None is ever removed."""
    joined: dict[str, int] = field(default_factory=dict)
    """For each URL's channel, how many alerts came before it and so are no news to it."""
    failures: dict[str, int] = field(default_factory=dict)
    """For each channel that is failing, in how many runs in a row."""
    growth: list[list[str]] = field(default_factory=list)
    """The last few times that the archive was seen to grow, each with its last reading."""
    history_until: str = ""
    """Where the archive ended under a release that told of no episodes. Later ones are news."""
    excused: list[list[str]] = field(default_factory=list)
    """The filter, start and end of each silence that ``headloss forget`` left."""
    held: list[Json] = field(default_factory=list)
    """Warnings that only one run gives, and a run by hand happened to get."""
    job: Json = field(default_factory=dict)
    """The archive and the settings of the scheduled job, which no run by hand changes."""
    last_run: Json = field(default_factory=dict)
    """The method and the settings of the last run that told."""

    @classmethod
    def from_json(cls, stored: Json) -> "Record":
        """A copy of ``stored`` that may be changed freely."""
        head: Json = stored | {"alerts": []}
        record = cls(**copy.deepcopy(head))
        for alert in stored.get("alerts", ()):
            record.alerts.append(Alert(**alert | {"told": dict(alert["told"])}))
        return record

    def as_json(self) -> Json:
        head: Json = vars(self) | {"alerts": []}
        return copy.deepcopy(head) | {"alerts": [alert.as_json() for alert in self.alerts]}

    def heard_by(self, channel: str) -> list[Alert]:
        """What ``channel`` was told, is owed, or came too late for."""
        before = self.joined.get(channel, 0)
        return [a for n, a in enumerate(self.alerts) if n < before or channel in a.told]

    def owed_to(self, channel: str) -> list[Alert]:
        return [alert for alert in self.alerts if alert.told.get(channel) is False]

    def join(self, channels: Collection[str]) -> None:
        """Admit those of this run's ``channels`` that are new.

        They are spared the past, except what is owed to a URL that is no longer given: they
        are most likely its correction.
        """
        new = [channel for channel in channels if channel not in self.joined]
        if not new:
            return
        self.joined |= dict.fromkeys(new, len(self.alerts))
        for gone in self.failures.keys() - set(channels):
            del self.failures[gone]
            for alert in self.owed_to(gone):
                del alert.told[gone]
                alert.told |= dict.fromkeys(new, False)

    def enter(self, news: Iterable[Alert], channel: str, delivered: bool) -> None:
        """Note that ``news`` reached ``channel``, or that it is owed."""
        entered = {alert.identity(): alert for alert in self.alerts}
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        for alert in news:
            if not alert.raised:  # Else it is an owed one, from the record itself.
                fresh = replace(alert, raised=now, told={})
                if (alert := entered.setdefault(alert.identity(), fresh)) is fresh:
                    self.alerts.append(fresh)
            alert.told[channel] = delivered
        if delivered:
            self.failures.pop(channel, None)
        else:
            self.failures[channel] = self.failures.get(channel, 0) + 1
