"""Sensors and exports that have gone silent or flat, as episodes to tell of.

A filter's ``timing`` is from ``pipeline.facts.timing_of``.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from hybridcli.alerts.record import FLAT, SILENT, Alert, Json
from hybridcli.alerts.wording import listed, minute
from hybridcli.detection.wording import span

# A nightly export may come a night late, or a filter's file a day after the others'.
SHORTEST_SILENCE = timedelta(days=2)
# How much longer than its usual longest gap a filter may be absent.
GAP_FACTOR = 3
# Filters that were exported by hand, one at a time, can end this far apart.
RAGGED_END = timedelta(days=14)
# How much later than usual an export may come.
DELAY_FACTOR = 1.5
# An archive that was this far behind when last seen to grow is a record, not a live export.
OLD_ARCHIVE = timedelta(days=30)
# Growth is noted once in this time, so that the last few notes show even an hourly job weekends.
GROWTH_STEP = timedelta(hours=12)
GROWTHS_KEPT = 30

STALE = "stale"
"""The topic of a silence that is longer than ``--stale-after``."""

_NO_READINGS = "no readings"
_time = datetime.fromisoformat


def silence_limit(longest_gap: float) -> timedelta:
    """How long a filter may go without readings, given its usual longest gap in seconds."""
    return max(SHORTEST_SILENCE, timedelta(seconds=GAP_FACTOR * longest_gap))


def archive_end(timings: Mapping[str, Json], blank_until: str = "") -> str:
    """The latest reading of any filter, stray rows aside, or the end of blank rows after it."""
    return max([blank_until, *(timing["last"] for timing in timings.values())])


def sensor_spells(spells: Mapping[str, Sequence[Json]], timings: Mapping[str, Json]) -> list[Alert]:
    """The dead spells among each filter's readings."""
    found = []
    for name, timing in timings.items():
        for spell in spells[name]:
            start, end = spell["start"], spell["end"]
            if _is_own_spell(spell, spells[name], timing):
                level = "" if spell["level"] is None else f"{round(spell['level'], 6) + 0:.3g}"
                what = f"headloss stands still at {level}" if level else _NO_READINGS
                found.append(Alert(spell["kind"], name, start, what, start, end, spell["ongoing"]))
    return _worded(found)


def absent_filters(timings: Mapping[str, Json], blank_until: str) -> list[Alert]:
    """The filters whose readings end long before the others', or before the export's rows do."""
    end = archive_end(timings, blank_until)
    return _worded(
        [
            Alert(SILENT, name, timing["last"], _NO_READINGS, timing["last"], end, ongoing=True)
            for name, timing in timings.items()
            if _time(end) - _time(timing["last"]) > silence_limit(timing["longest_gap"])
        ]
    )


def is_ragged_end(spell: Alert) -> bool:
    """Whether this may be no more than a filter that was exported before the others."""
    brief = _time(spell.until) - _time(spell.start) < RAGGED_END
    return spell.kind == SILENT and spell.ongoing and brief


def is_excused(spell: Alert, excused: Sequence[Sequence[str]]) -> bool:
    """Whether this is a silence that the user made, by forgetting the readings."""
    return spell.kind == SILENT and any(
        (name, start) == (spell.filter, spell.start)
        and _time(spell.until) - _time(until) < SHORTEST_SILENCE
        for name, start, until in excused
    )


def stale_filters(stale: Sequence[Json]) -> list[Alert]:
    """The filters that ``--stale-after`` complains of."""
    lasts = {one["filter"]: one["last_reading"] for one in stale}
    return _worded(
        [Alert(SILENT, n, t, _NO_READINGS, t, t, True, topic=STALE) for n, t in lasts.items()]
    )


def with_growth(growth: list[list[str]], end: str, now: datetime) -> list[list[str]]:
    """``growth``, with a note of it if the archive now reaches further than it did."""
    if not end or (growth and end <= growth[-1][1]):
        return growth
    if len(growth) > 1 and _time(growth[-1][0]) - _time(growth[-2][0]) < GROWTH_STEP:
        growth = growth[:-1]
    return [*growth, [now.isoformat(timespec="seconds"), end]][-GROWTHS_KEPT:]


def stopped_export(
    growth: Sequence[Sequence[str]],
    timings: Mapping[str, Json],
    now: datetime,
    blank_until: str = "",
) -> list[Alert]:
    """An alert if an export that the job has been watching has not grown for too long.

    Once the job has seen the export's pace, that decides, however far behind the export runs.
    Until then only the age of its last reading can, unless it was an old archive all along.
    """
    end = archive_end(timings, blank_until)
    if (
        not growth
        or not timings
        or not timedelta() <= _time(growth[-1][1]) - _time(end) < SHORTEST_SILENCE
    ):
        return []  # It has just grown, or this run is over other files.
    seen = [_time(when) for when, _ in growth]
    # The second longest, so that weekends count as usual and one stoppage does not.
    usual = sorted(later - earlier for earlier, later in pairwise(seen))[-2:][:1]
    limit = min(silence_limit(timing["longest_gap"]) for timing in timings.values())
    limit = max([limit, *(DELAY_FACTOR * wait for wait in usual)])
    overdue = len(seen) > 1 and now - seen[-1] > limit
    unpaced = seen[-1] - seen[0] < GROWTH_STEP and seen[-1] - _time(end) < OLD_ARCHIVE
    if not overdue and not (unpaced and now - _time(end) > limit):
        return []
    text = (
        f"The export has stopped: no filter has had a reading since {minute(archive_end(timings))}"
        ". Check the historian and the job that exports from it."
    )
    return [Alert(SILENT, "", end, text, end, end, ongoing=True)]


def _is_own_spell(spell: Json, spells: Sequence[Json], timing: Json) -> bool:
    """The gap up to a stray row is none. Nor is a filter flat that is idle at a gap's two ends."""
    if spell["kind"] == SILENT:
        return bool(timing["first"] <= spell["start"] and spell["end"] <= timing["last"])
    start, end = _time(spell["start"]), _time(spell["end"])
    gaps = ((_time(one["start"]), _time(one["end"])) for one in spells if one["kind"] == SILENT)
    return all(min(end, last) - max(start, first) <= (end - start) / 2 for first, last in gaps)


def _worded(spells: list[Alert]) -> list[Alert]:
    """Make a sentence of each text. Filters that failed alike within the hour share one."""
    groups = defaultdict(list)
    for spell in spells:
        groups[spell.text, spell.start[:13], spell.ongoing or spell.until[:13]].append(spell)
    for (what, _, _), group in groups.items():
        first, names = group[0], listed([spell.filter for spell in group])
        length = span((_time(first.until) - _time(first.start)).total_seconds())
        when = f"{'since' if first.ongoing else f'for {length} from'} {minute(first.start)}"
        check = "for a dead or stuck sensor" if first.kind == FLAT else "the sensor and the export"
        for spell in group:
            spell.text = f"{names}: {what} {when}. Unless out of service, check {check}."
    return spells
