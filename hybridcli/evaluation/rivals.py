"""Of several columns of times in a key, which are not the time of the anomaly."""

from collections.abc import Mapping, Sequence

import numpy as np

from hybridcli.archive.values.times import parse_times
from hybridcli.errors import HeadlossError
from hybridcli.evaluation.words import (
    ASKING_WHEN,
    EVENT,
    FORM_STAMP,
    PAPERWORK,
    START,
    header_words,
    words,
)

_OTHER_DOINGS = {"last", "previous", "backwash", "backwashed", "wash", "washed", "cycle", "run"}
"""In the header of a time that comes before the anomaly and is known not to be it."""


def other_times(
    header: Sequence[str],
    roles: Sequence[str | None],
    dates: Mapping[int, Sequence[str]],
    clocks: Sequence[int],
    source: str,
) -> set[int]:
    """The columns to pass over, such as the time at which a form was filled in.

    ``roles`` is what each name in ``header`` says its column is for. ``dates`` has some cells of
    each column that holds dates, and ``clocks`` lists those that hold times of day.
    """
    period = {"start", "end"} if {"start", "end"} <= set(roles) else set()
    rivals = [i for i in dates if roles[i] not in period]
    kept = _likeliest(header, rivals)
    if len(kept) > 1:
        kept = _without_form_stamp(header, roles, {i: dates[i] for i in kept}, source)
    dropped = set(rivals) - set(kept)
    clocks = [i for i in clocks if roles[i] not in ("start", "end")]
    # A time of day goes with the date on its left.
    free = [i for i in clocks if i - 1 not in dropped or _is_of_event(header[i])]
    return dropped | set(clocks) - set(_likeliest(header, free))


def _likeliest(header: Sequence[str], columns: list[int]) -> list[int]:
    return (
        [i for i in columns if _is_of_event(header[i])]
        or [i for i in columns if PAPERWORK.isdisjoint(words(header[i]))]
        or columns
    )


def _is_of_event(name: str) -> bool:
    """``Fault time`` is, and ``Fault cleared`` is not."""
    return not EVENT.isdisjoint(words(name)) and set(header_words(name)) <= ASKING_WHEN | START


def _without_form_stamp(
    header: Sequence[str],
    roles: Sequence[str | None],
    dates: Mapping[int, Sequence[str]],
    source: str,
) -> list[int]:
    """A row is written after what it tells of, so a later column must not win by its name alone."""
    kept = list(dates)
    for named in (i for i in dates if roles[i] == "time"):
        earlier = [
            i
            for i in dates
            if roles[i] != "start"
            and _OTHER_DOINGS.isdisjoint(words(header[i]))
            and _precedes(dates[i], dates[named])
        ]
        if earlier and " ".join(words(header[named])) in FORM_STAMP:
            kept.remove(named)
        elif unknown := [i for i in earlier if roles[i] is None]:
            raise HeadlossError(
                f"{source}: {header[named]!r} and {header[unknown[0]]!r} both hold dates. "
                "Rename the one that says when the anomaly happened 'event time'."
            )
    return kept


def _precedes(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether ``first`` is never the later, and is more than the date of ``second``."""
    for dayfirst in (True, False):
        early, late = parse_times(first, dayfirst), parse_times(second, dayfirst)
        known = ~np.isnat(early) & ~np.isnat(late)
        early, late = early[known], late[known]
        its_date = early == late.astype("datetime64[D]")
        if (early <= late).all() and (~its_date & (early < late)).any():
            return True
    return False
