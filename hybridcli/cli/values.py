"""Kinds of option value that Click does not have."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

import click

_UNITS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
    **dict.fromkeys(("w", "week", "weeks"), 7 * 86_400),
}


class Duration(click.ParamType):
    name = "duration"

    def convert(self, value: Any, param: Any, ctx: Any) -> timedelta:
        if isinstance(value, timedelta):
            return value
        found = re.fullmatch(r"(\d{1,7}(?:\.\d+)?) *([a-z]+)", str(value).strip().lower())
        if not found or found[2] not in _UNITS or not float(found[1]):
            self.fail(f"{value!r} is not a duration such as 90m, 12h or 2d.", param, ctx)
        return timedelta(seconds=float(found[1]) * _UNITS[found[2]])


class Since(click.ParamType):
    """A time on the archive's clock, or a length of time before now."""

    name = "when"

    def convert(self, value: Any, param: Any, ctx: Any) -> datetime | timedelta:
        for kind in (Moment(time.min), Duration()):
            with suppress(click.BadParameter):
                return kind.convert(value, param, ctx)
        self.fail(f"{value!r} is not a date such as 2024-06-01, or a time such as 7d.", param, ctx)


class Moment(click.ParamType):
    """A time on the archive's clock. A bare date stands for ``time_of_day`` on it."""

    name = "date"

    def __init__(self, time_of_day: time) -> None:
        self._time_of_day = time_of_day

    def convert(self, value: Any, param: Any, ctx: Any) -> datetime:
        text = str(value).strip()
        try:
            if len(text) <= len("2024-06-01"):
                return datetime.combine(date.fromisoformat(text), self._time_of_day)
            return datetime.fromisoformat(text).replace(tzinfo=None)
        except ValueError:
            self.fail(f"{text!r} is not a date such as 2024-06-01 or 2024-06-01T08:00.", param, ctx)
