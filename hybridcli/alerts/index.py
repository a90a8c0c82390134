"""Finds recorded alerts by filter and time, allowing for all that moves a time a little."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import Any

from hybridcli.alerts.record import Alert

# A late file or another release moves an event or a cycle's edge by a reading or two.
SLACK_READINGS = 3

_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Clocks:
    """How the archive keeps time in this run."""

    spacing: float
    """Seconds between readings."""
    offsets: Mapping[str, Sequence[Sequence[Any]]]
    """For each filter: times on the clock, and by how many seconds it led true time from then."""

    def offset(self, name: str, time: str) -> int:
        """At ``time``, for this filter, or for the plant if there is no such filter."""
        changes = self.offsets.get(name) or next(filter(None, self.offsets.values()), [("", 0)])
        place = bisect_right(changes, time, key=lambda change: change[0])
        return int(changes[max(place - 1, 0)][1])


class AlertIndex:
    """Stretches of time that belong to alerts.

    A new ``--timezone`` keeps the clock of an export that states no offset, and the true time
    of one that does. So each stretch is filed under both.
    """

    def __init__(self, stretches: Iterable[tuple[Alert, str, str]], clocks: Clocks) -> None:
        slack = SLACK_READINGS * clocks.spacing
        self._filed: dict[str, list[tuple[float, float, Alert]]] = defaultdict(list)
        for alert, start, until in stretches:
            for shift in {0, clocks.offset(alert.filter, alert.time) - alert.offset}:
                first, last = seconds(start) + shift - slack, seconds(until) + shift + slack
                self._filed[alert.filter].append((first, last, alert))
        self._reach: dict[str, list[float]] = {}
        for name, filed in self._filed.items():
            filed.sort(key=lambda stretch: stretch[0])
            self._reach[name] = list(accumulate((last for _, last, _ in filed), max))

    def meeting(self, names: Iterable[str], start: str, until: str = "") -> list[Alert]:
        """The alerts of these filters that meet a moment, or the stretch up to ``until``."""
        first, last = seconds(start), seconds(until or start)
        found = []
        for name in names:
            filed = self._filed.get(name, [])
            place = bisect_right(filed, last, key=lambda stretch: stretch[0]) - 1
            while place >= 0 and self._reach[name][place] >= first:
                if filed[place][1] >= first:
                    found.append(filed[place][2])
                place -= 1
        return found


def seconds(time: str) -> float:
    return (datetime.fromisoformat(time) - _EPOCH).total_seconds()
