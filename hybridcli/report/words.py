"""Numbers, dates and events in an operator's words, the same in every locale."""

import math
import re
from datetime import datetime
from typing import Any

from hybridcli.detection.wording import amount
from hybridcli.diagnosis.names import PHRASES

MINUS = "\N{MINUS SIGN}"
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SPACE = "\N{NO-BREAK SPACE}"


def number(value: float) -> str:
    """To three significant digits, with no exponent at any size that a plant meets."""
    if not math.isfinite(value):
        return "\N{EN DASH}"
    if value == 0:
        return "0"
    rounded = float(f"{value:.3g}")
    if not 1e-6 <= abs(rounded) < 1e9:
        return f"{rounded:g}".replace("-", MINUS)
    decimals = max(0, 2 - math.floor(math.log10(abs(rounded))))
    return f"{value:,.{decimals}f}".replace("-", MINUS)


def signed(value: float) -> str:
    """With the digits that a verdict's reason gives."""
    return (MINUS if value < 0 else "+") + amount(value)


def with_unit(figure: str, unit: str) -> str:
    return f"{figure}{_SPACE}{unit}" if unit else figure


def titled(quantity: str, unit: str) -> str:
    """An axis or column title."""
    return f"{quantity} ({unit})" if unit else quantity


def rate_unit(unit: str) -> str:
    return f"{unit}/h" if unit else "per hour"


def event_size(kind: str, size: float, unit: str) -> str:
    return with_unit(signed(size), rate_unit(unit) if kind == "slope" else unit)


def event_name(kind: str, size: float) -> str:
    if kind == "step":
        return "Step up" if size > 0 else "Step down"
    if kind == "slope":
        return "Faster rise" if size > 0 else "Slower rise"
    return kind.capitalize()


def suggestion(event: Any) -> str:
    """What a row of EVENTS looks like, worded as no more than that; or else what was seen."""
    if event.looks_like:
        return f"looks like {PHRASES[event.looks_like]}"
    return f"a {event_name(event.kind, event.size).lower() or 'change'} in headloss"


def diagnosis(flag: Any) -> str:
    """The suggestion as a sentence to follow a verdict's reason, which may be of another event."""
    if flag.reason.startswith(flag.text):
        return f"It {suggestion(flag)}."
    return f"The event of {near_moment(flag.time)} {suggestion(flag)}."


def time_unit(hours: float) -> tuple[float, str]:
    """The unit that suits a length of time, and how many of it make an hour."""
    if hours >= 1.5:
        return 1.0, "h"
    return (60.0, "min") if hours >= 1 / 30 else (3600.0, "s")


def day(time: datetime) -> str:
    return f"{time.day} {MONTHS[time.month - 1]} {time.year}"


def time_of_day(time: datetime, seconds: bool) -> str:
    return f"{time.hour:02}:{time.minute:02}" + (f":{time.second:02}" if seconds else "")


def moment(time: datetime, seconds: bool) -> str:
    return f"{day(time)}, {time_of_day(time, seconds)}"


def spoken_dates(text: str) -> str:
    """A sentence of ours, with its ISO dates as the page writes them."""
    return re.sub(r"\d{4}-\d\d-\d\d", lambda date: day(datetime.fromisoformat(date[0])), text)


def near_moment(time: datetime) -> str:
    """A time within days of now, which needs no year."""
    return f"{time.day}{_SPACE}{MONTHS[time.month - 1]},{_SPACE}{time_of_day(time, False)}"


def period(start: datetime, end: datetime) -> str:
    """With the times of day only where it is short enough for them to matter."""
    if start.date() == end.date():
        return f"{moment(start, False)} to {time_of_day(end, False)}"
    if (end - start).days < 3:
        return f"{moment(start, False)} to {moment(end, False)}"
    return f"{day(start)} to {day(end)}"
