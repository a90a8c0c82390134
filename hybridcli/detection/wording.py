"""Events as sentences, with digits and durations that suit any scale."""

import math
from typing import Any

_VERBS = {True: "rose", False: "fell"}


def amount(value: float, unit: str = "") -> str:
    """The size of a value to two digits, or three where it is 1 or more, with no exponent."""
    size = abs(value)
    if not 1e-9 < size < 1e12:
        return f"{size:.2g} {unit}".rstrip()
    decimals = (1 if size < 1 else 2) - math.floor(math.log10(size))
    return f"{size:,.{max(decimals, 0)}f} {unit}".rstrip()


def span(seconds: float) -> str:
    """A duration such as ``0.4 s``, ``40 min``, ``2 h 5 min`` or ``3.5 days``."""
    if seconds < 10:
        return f"{seconds:.2g} s"
    if seconds < 119.5 and round(seconds) != 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours >= 48:
        return f"{round(seconds / 86400, 1):g} days"
    if hours == 0:
        return f"{minutes} min"
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def sentence(event: Any, unit: str, spacing: float, threshold: float) -> str:
    """One row of the events table, in words. ``spacing`` decides whether seconds are shown."""
    if event.kind == "sawtooth":
        return (
            f"Headloss {_VERBS[event.size > 0]} about {amount(event.size, unit)} "
            f"{event.repeats} times, about every {span(event.duration)}: a small regular pattern."
        )
    clauses = [_what(event, unit, spacing)]
    if event.kind != "slope" and abs(event.size) <= threshold:
        clauses.append(_why_it_counts(event, unit, threshold))
    if event.cause == "flow":
        percent = 100 * abs(event.flow_change)
        share = f"{percent:.0f}%" if percent >= 2 else f"{percent:.1f}%"
        clauses.append(f"flow {_VERBS[event.flow_change > 0]} {share} at the same time")
    if not math.isnan(event.gap):
        clauses.append(f"this was across a gap of {span(event.gap)} in the readings")
    if event.others:
        clauses.append(f"{counted(event.others, 'other filter')} too")
    return "; ".join(clauses) + "."


def _why_it_counts(event: Any, unit: str, threshold: float) -> str:
    if abs(event.end_size) > threshold:
        return f"the move back was {amount(event.end_size, unit)}"
    return f"allowing for noise, the move may exceed the threshold of {amount(threshold, unit)}"


def _what(event: Any, unit: str, spacing: float) -> str:
    time = f"{event.time.hour:02}:{event.time.minute:02}"
    if spacing < 60:
        time += f":{event.time.second:02}"
    size = amount(event.size, unit)
    if event.kind == "slope":
        pace = "quickened" if event.size > 0 else "slowed"
        if spacing < 1:  # A cycle of a minute or two: nobody thinks of it in hours.
            size = amount(event.size / 3600, unit)
            return f"The rise in headloss {pace} by {size} a second at {time}"
        return f"The rise in headloss {pace} by {size} an hour at {time}"
    change = f"Headloss {_VERBS[event.size > 0]} {size} at {time}"
    if event.kind == "spike":
        return f"{change} for one reading"
    if event.kind in ("dip", "surge"):
        back = "recovered" if event.kind == "dip" else "fell back"
        return f"{change} and {back} after {span(event.duration)}"
    return change
