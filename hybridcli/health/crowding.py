"""Several backwashes that will fall due together, and may have to queue for water and a drain."""

from collections.abc import Mapping
from typing import TypedDict

import numpy as np

from hybridcli.health.forecast import Forecast
from hybridcli.health.groups import HOUR
from hybridcli.health.wording import stamp

# About what two backwashes and a refill of the wash tank take.
_TOGETHER = 2 * HOUR
# Further ahead, the forecasts are too loose to say which filters will meet.
_AHEAD = 24 * HOUR
# A large plant is always washing some filter, so it takes this many times its usual number.
_CROWDED = 2.5


class DueTogether(TypedDict):
    filters: list[str]
    start: str
    end: str
    text: str


def due_together(forecasts: Mapping[str, Forecast], cycle: float, now: int) -> list[DueTogether]:
    """Each crowd of backwashes to come, at a plant whose cycles usually last ``cycle``."""
    span = min(_TOGETHER, cycle / 12)
    crowd = max(2, _CROWDED * len(forecasts) * span / cycle)
    names = sorted(forecasts, key=lambda name: forecasts[name].middle)
    due = np.array([forecasts[name].middle for name in names])
    found, first = [], 0
    while first < len(due) and due[first] <= now + _AHEAD:
        stop = int(np.searchsorted(due, due[first] + span, "right"))
        if stop - first < crowd:
            first += 1
            continue
        some, start, end = names[first:stop], stamp(due[first]), stamp(due[stop - 1])
        around = stamp(due[first:stop].mean(), "m").replace("T", " ")
        text = f"{', '.join(some[:-1])} and {some[-1]} may fall due together, around {around}."
        found.append(DueTogether(filters=some, start=start, end=end, text=text))
        first = stop
    return found
