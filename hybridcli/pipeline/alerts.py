"""Today's results held against the record of alerts. It needs the manifest alone."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from hybridcli.alerts import matching, silence
from hybridcli.alerts.index import Clocks
from hybridcli.alerts.record import FLAT, SILENT, WARNING, Alert, Record
from hybridcli.notes import Note
from hybridcli.results.state import Json, Separation, State

_STUCK = "stuck sensor"
_MOST_SPELLS = 20


def all_notes(state: State, method: str | None) -> list[Note]:
    """What the stages have to say of the archive, and then its latest dead spells."""
    notes = _stage_notes(state, method)
    said = {(note.filter, note.topic) for note in notes}
    spells: dict[str, Note] = {}
    for spell in sorted(_dead_spells(state), key=lambda s: s.until, reverse=True):
        if not (spell.ongoing and said & {(spell.filter, t) for t in matching.SAID_BY[spell.kind]}):
            topic = _STUCK if spell.kind == FLAT else "silent sensor"
            warning = not silence.is_ragged_end(spell)
            spells[spell.text] = Note(topic, spell.text, spell.filter, warning)
    notes += list(spells.values())[:_MOST_SPELLS]
    if (rest := len(spells) - _MOST_SPELLS) > 0:
        notes.append(Note("sensors", f"'headloss alerts' lists {rest:,} more such, from earlier."))
    return notes


class Watch:
    """What there is to tell of a results folder, and to whom it is news.

    ``record`` is a copy, so looking uses up nothing.

    Args:
        state: The folder's state, with cycles.
        method: Whose flags to tell of, if any.
        run_notes: What this run has to say of itself.
        stale_after: The user's limit on silence, which replaces the learned one.
    """

    def __init__(
        self,
        state: State,
        method: str | None,
        run_notes: Sequence[Note] = (),
        stale_after: timedelta | None = None,
    ) -> None:
        separation = state["separation"]
        self.record = Record.from_json(state.get("alerts", {}))
        self._run = {"method": method, "settings": _digest(separation)}
        timings = _timings(separation)
        self._now = plant_now(separation)
        offsets = {name: timing["offsets"] for name, timing in timings.items()}
        self._clocks = Clocks(separation["plant"]["spacing"], offsets)
        self._flags = state["detections"][method]["flags"] if method else []
        self._end = silence.archive_end(timings, _blank_until(separation))
        end = self._end or self._now.isoformat(timespec="seconds")
        self._passing = [note for note in run_notes if note.warning]
        self._passing += [Note(**n) for n in self.record.held if Note(**n) not in self._passing]
        lasting = [note for note in _stage_notes(state, method) if note.warning]
        self._warnings = [_warning(note, note.topic, end) for note in lasting]
        self._warnings += [_warning(note, note.text, end) for note in self._passing]
        self.stale = _stale(_in_use(separation), self._now, stale_after) if stale_after else []
        episodes = _dead_spells(state, absent=not stale_after)
        episodes += map(_finding, state.get("health", {}).get("findings", ()) if method else ())
        self._episodes = [one for one in episodes if one.until > self.record.history_until]
        if stale_after:
            self._episodes += silence.stale_filters(self.stale)
        else:
            self._episodes += silence.stopped_export(
                self.record.growth, timings, self._now, _blank_until(separation)
            )

    def news(self, channel: str) -> list[Alert]:
        """What ``channel`` has yet to hear."""
        heard = self.record.heard_by(channel)
        news = matching.new_warnings(self._warnings, heard)
        matches = matching.match_episodes(self._episodes, heard + news, self._clocks)
        news += [episode for episode, told in matches if not told]
        news += matching.new_flags(self._flags, heard, self._clocks)
        for alert in news:
            alert.offset = self._clocks.offset(alert.filter, alert.time)
        return self.record.owed_to(channel) + news

    def catch_up(self) -> None:
        """Note in the record how far the archive, its episodes and its warnings have come."""
        record = self.record
        record.growth = silence.with_growth(record.growth, self._end, self._now)
        for episode, told in matching.match_episodes(self._episodes, record.alerts, self._clocks):
            for alert in told:
                if (alert.kind, alert.filter) == (episode.kind, episode.filter):
                    alert.until = max(alert.until, episode.until)
        # A warning that is absent from a trial of other settings has not been mended.
        if record.last_run == self._run:
            standing = {warning.identity() for warning in self._warnings}
            for alert in record.alerts:
                if alert.kind == WARNING and alert.identity() not in standing:
                    alert.ongoing = False
        record.last_run, record.held = self._run, []

    def hold_warnings(self) -> bool:
        """Keep for the job this run's own warnings, if it has any and was no trial."""
        if not self._passing or self.record.last_run.get("settings") != self._run["settings"]:
            return False
        self.record.held = [asdict(note) for note in self._passing]
        return True


@contextmanager
def excusing_silences(state: State) -> Iterator[None]:
    """The silences that arise in ``state`` meanwhile are the user's doing, and no news."""
    before = {(spell.filter, spell.start) for spell in _dead_spells(state)}
    yield
    record = Record.from_json(state.get("alerts", {}))
    record.excused += [
        [spell.filter, spell.start, spell.until]
        for spell in _dead_spells(state)
        if spell.kind == SILENT and (spell.filter, spell.start) not in before
    ]
    state["alerts"] = record.as_json()


def plant_now(separation: Separation) -> datetime:
    """The time on the plant's clock: in its ``--timezone``, or else on this machine."""
    zone = separation["read_settings"].get("timezone")
    return datetime.now(ZoneInfo(zone) if zone else None).replace(tzinfo=None)


def _stage_notes(state: State, method: str | None) -> list[Note]:
    """Less the separator's summary of a stuck sensor, since each of its spells is told."""
    found = state["detections"][method]["notes"] if method else []
    return [Note(**n) for n in [*state["separation"]["notes"], *found] if n["topic"] != _STUCK]


def _timings(separation: Separation) -> dict[str, Json]:
    """Of the filters that have readings."""
    filters = separation["filters"]
    return {name: kept["timing"] for name, kept in filters.items() if kept.get("timing")}


def _in_use(separation: Separation) -> dict[str, Json]:
    """The timings of the filters that are expected to go on."""
    retired = separation.get("retired", ())
    return {name: timing for name, timing in _timings(separation).items() if name not in retired}


def _blank_until(separation: Separation) -> str:
    return str(separation["archive"].get("blank_until", ""))


def _dead_spells(state: State, *, absent: bool = True) -> list[Alert]:
    separation, excused = state["separation"], state.get("alerts", {}).get("excused", ())
    timings = _timings(separation)
    spells = {name: separation["filters"][name]["spells"] for name in timings}
    found = silence.sensor_spells(spells, timings)
    if absent:
        found += silence.absent_filters(_in_use(separation), _blank_until(separation))
    return [spell for spell in found if not silence.is_excused(spell, excused)]


def _stale(timings: dict[str, Json], now: datetime, limit: timedelta) -> list[Json]:
    ages = {name: now - datetime.fromisoformat(one["latest"]) for name, one in timings.items()}
    return [
        {
            "filter": name,
            "last_reading": timings[name]["latest"],
            "hours": round(age.total_seconds() / 3600, 2),
        }
        for name, age in ages.items()
        if age > limit
    ]


def _warning(note: Note, topic: str, end: str) -> Alert:
    return Alert(WARNING, note.filter, end, note.text, end, end, ongoing=True, topic=topic)


def _finding(finding: Json) -> Alert:
    kind, start, until = finding["kind"], finding["time"], finding["until"]
    if kind == "poor_wash":  # Only the cycle's first half, or it would meet the next poor wash.
        first, last = datetime.fromisoformat(start), datetime.fromisoformat(until)
        until = (first + (last - first) / 2).isoformat(timespec="seconds")
    return Alert(
        kind,
        finding["filter"],
        start,
        f"{finding['text']} {finding['check']}".strip(),
        start,
        until,
        cycle_id=finding["cycle_id"],
    )


def _digest(separation: Separation) -> str:
    """Of what was read and how. Not ``basis_of``: a new release is no trial."""
    settings = [separation["sources"], separation["read_settings"], separation["cycle_settings"]]
    return hashlib.blake2b(json.dumps(settings, sort_keys=True).encode(), digest_size=8).hexdigest()
