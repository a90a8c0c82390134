"""Finds a key's header, and the columns that say which cycle a row means."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hybridcli.errors import HeadlossError
from hybridcli.evaluation import words as vocabulary
from hybridcli.evaluation.moments import CYCLE_ID, is_clock, is_date
from hybridcli.evaluation.rivals import other_times
from hybridcli.evaluation.words import header_words

Rows = Sequence[Sequence[str]]

_SAMPLE = 40
_FILTER_NAME = re.compile(r"f(?:ilter|lt)?[\W_]*\d+\w?", re.IGNORECASE)
_SUBJECTS = {"cycle", "run"}
_NOT_LOCATING = vocabulary.COMMENT | {"label"}


@dataclass(frozen=True)
class KeyColumns:
    """Column positions. A moment may take two columns: its date and its time of day."""

    cycle_id: list[int]
    filter: list[int]
    place: list[int]
    part: list[int]
    time: list[int]
    start: list[int]
    end: list[int]

    @property
    def locates(self) -> bool:
        return bool(self.cycle_id or self.time or self.start or self.end)


def find_header(rows: Rows) -> tuple[int | None, int]:
    """The position of the header, if there is one, and of the first row below it."""
    top = rows[:_SAMPLE]
    roles = [{_role(cell) for cell in row} - {None} for row in top]
    named = [i for i, row in enumerate(top) if roles[i] - {"filter"} and not _holds_data(row)]
    if named:
        header = max(named, key=lambda i: len(roles[i]))
        return header, header + 1
    widths = [sum(map(bool, row)) for row in top]
    data = [i for i, row in enumerate(top) if _holds_data(row)]
    if not data:
        return None, len(rows)
    # A title may hold a date too, but it is narrower than the table.
    first = next(i for i in data if widths[i] >= min(2, max(widths[i] for i in data)))
    above = first > 0 and widths[first - 1] >= min(2, widths[first])
    is_header = above and not any(re.search(r"\d", cell) for cell in top[first - 1])
    if is_header:
        return first - 1, first
    while first > 0 and widths[first - 1] >= 2:  # Rows with a mistyped date are still rows.
        first -= 1
    return None, first


def find_layout(header: Sequence[str], rows: Rows, source: str) -> KeyColumns:
    """Go by the names, and by the cells where no name settles it."""
    roles = [_role(name) for name in header]
    cells = [[row[i] for row in rows[:_SAMPLE]] for i in range(len(header))]
    usable = [i for i, name in enumerate(header) if _NOT_LOCATING.isdisjoint(header_words(name))]

    def holding(test: Callable[[str], object], among: Sequence[int]) -> list[int]:
        return [i for i in among if _mostly(test, cells[i])]

    dates, clocks = holding(is_date, usable), holding(is_clock, usable)
    unwanted = other_times(header, roles, {i: cells[i] for i in dates}, clocks, source)
    usable = [i for i in usable if i not in unwanted]
    found = {role: [i for i in usable if roles[i] == role] for role in KeyColumns.__annotations__}
    spare = [i for i in usable if roles[i] is None]
    found["cycle_id"] = (
        holding(CYCLE_ID.fullmatch, found["cycle_id"] + spare) or found["cycle_id"]
    )[:1]
    dates, clocks = holding(is_date, spare), holding(is_clock, spare)
    if not (found["time"] or found["start"] or found["end"]):
        found |= _unnamed_moments(header, dates, clocks, bool(found["cycle_id"]), source)
    elif len(dates) == 1 and holding(is_clock, found["time"]) == found["time"]:
        found["time"] += dates
    spare = [i for i in spare if i not in dates + clocks + found["cycle_id"]]
    found["filter"] = _filter_column(
        header, found["filter"], spare, holding(_FILTER_NAME.fullmatch, spare)
    )
    others = {i: set(header_words(header[i])) for i in usable if i not in found["filter"]}
    for role, marks in (("place", vocabulary.PLACE), ("part", vocabulary.PART)):
        found[role] = [i for i, said in others.items() if said and said - {"filter"} <= marks]
    return KeyColumns(**found)


def _role(name: str) -> str | None:
    said = set(header_words(name))
    if said and said <= vocabulary.CYCLE:
        return "cycle_id"
    if said and said <= vocabulary.FILTER:
        return "filter"
    for role, marks in (("start", vocabulary.START), ("end", vocabulary.END)):
        if said & marks and said <= marks | vocabulary.ASKING_WHEN | _SUBJECTS:
            return role
    # "Run time" and "cycle time" are durations.
    return "time" if said & vocabulary.TIME and said <= vocabulary.ASKING_WHEN else None


def _unnamed_moments(
    header: Sequence[str], dates: list[int], clocks: list[int], has_ids: bool, source: str
) -> dict[str, list[int]]:
    if len(dates) == 1 and len(clocks) == 2:
        return {"time": dates, "start": clocks[:1], "end": clocks[1:]}
    if len(dates) <= 1:
        return {"time": dates + clocks[:1] if dates else []}
    if len(dates) == 2:
        first, second = (set(header_words(header[i])) for i in dates)
        if not any(header) or (first & vocabulary.START and second & vocabulary.END):
            return {"start": dates[:1] + clocks[:1], "end": dates[1:] + clocks[1:2]}
    if has_ids:
        return {}
    names = " and ".join(repr(header[i] or f"column {i + 1}") for i in dates)
    raise HeadlossError(
        f"{source}: {names} all hold dates. Name the anomaly's 'time', or its 'start' and 'end'."
    )


def _filter_column(
    header: Sequence[str], named: list[int], spare: list[int], by_content: list[int]
) -> list[int]:
    mentions = [
        i for i in named + spare if any(w.startswith("filt") for w in header_words(header[i]))
    ]
    best = [i for i in named if i in mentions]
    # Of "Cell" and "Unit", the unit is the filter.
    named = sorted(named, key=lambda i: vocabulary.PART.issuperset(header_words(header[i])))
    tags = [i for i in spare if vocabulary.INSTRUMENT.intersection(header_words(header[i]))]
    return (best or by_content or named or mentions or tags or ([] if any(header) else spare))[:1]


def _holds_data(row: Sequence[str]) -> bool:
    return any(CYCLE_ID.fullmatch(cell) or is_date(cell) for cell in row)


def _mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell][:8]
    return bool(filled) and 2 * sum(bool(test(cell)) for cell in filled) >= len(filled)
