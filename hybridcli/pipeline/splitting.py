"""One filter's readings -> its cycles, splitting again only the period that was loaded."""

from dataclasses import asdict
from typing import Any, NamedTuple

import pandas as pd

from hybridcli.cycles import profile as profiles
from hybridcli.cycles.profile import Profile
from hybridcli.cycles.sensor import dead_spells
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.split import split
from hybridcli.pipeline.facts import timing_of
from hybridcli.pipeline.period import Period
from hybridcli.results.state import FilterState

# On fewer, a profile still moves as the archive grows, and learning it again costs little.
_SETTLED_BACKWASHES = 30


class WholeRecordNeeded(Exception):
    """The recent past alone would not give what the whole record does."""


class Split(NamedTuple):
    state: FilterState
    cycles: pd.DataFrame
    misfit: str | None = None
    """Why the filter's profile was learned afresh, if it was."""

    @property
    def settled(self) -> bool:
        """Whether its profile is kept as the archive grows."""
        return bool(self.state["profile"]["washes"] >= _SETTLED_BACKWASHES)

    @property
    def extends(self) -> bool:
        """Whether the recent past is enough to bring it up to date. A note speaks of it all."""
        return self.settled and not self.state["notes"]


def split_filter(
    name: str, period: Period, mark: Any, settings: CycleSettings, earlier: Split | None
) -> Split:
    """The filter's cycles, under its ``earlier`` profile for as long as that fits."""
    readings = period.readings(name)
    profile, misfit = profiles.learn(readings, settings), None
    if earlier:
        kept = Profile(**earlier.state["profile"])
        misfit = profiles.misfit(kept, profile)
        profile = kept if earlier.settled and not misfit else profile
    cycles, notes = split(name, readings, profile)
    cycles["began"] = readings["time"].to_numpy()[cycles["first"].to_numpy()]
    spells, timing = [spell._asdict() for spell in dead_spells(readings, profile)], None

    if earlier and (opening := period.opens.get(name)):
        # A new profile may split all of the record otherwise.
        if misfit or notes or len(cycles) < 2:
            raise WholeRecordNeeded
        cycles = cycles.assign(**{end: cycles[end] + opening.row for end in ("first", "last")})[1:]
        seam = cycles["start"].iloc[0].isoformat()
        older = earlier.cycles[earlier.cycles["first"] <= opening.row]
        cycles = pd.concat([older, cycles], ignore_index=True)
        spells = [
            *(spell for spell in earlier.state["spells"] if spell["start"] < seam),
            *(spell for spell in spells if spell["start"] >= seam),
        ]
        timing = earlier.state["timing"]

    state = FilterState(
        mark=mark,
        columns=list(readings.columns),
        profile=asdict(profile),
        last_reading=readings["clock"].iloc[-1].isoformat() if len(readings) else None,
        timing=timing_of(readings, timing),
        spells=spells,
        notes=[asdict(note) for note in notes],
    )
    return Split(state, cycles, misfit)
