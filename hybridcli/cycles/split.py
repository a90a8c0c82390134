"""One filter's readings -> its cycles, and what a person should know about them."""

import pandas as pd

from hybridcli.cycles.eras import separate
from hybridcli.cycles.records import Profile, Signal
from hybridcli.cycles.remarks import Remarks
from hybridcli.cycles.settings import MOST_READINGS
from hybridcli.cycles.table import tabulate
from hybridcli.notes import Note


def split(name: str, readings: pd.DataFrame, profile: Profile) -> tuple[pd.DataFrame, list[Note]]:
    """The cycles of the filter ``name``, each complete, partial or running, and notes on them.

    Under one profile, readings added at the end change only the running cycle's end.
    """
    signal, clock = Signal.of(readings), readings["clock"].to_numpy("datetime64[us]")
    remarks = Remarks(name, clock, signal, profile)
    spans, eras = separate(signal, profile) if profile.rise and len(clock) > 2 else ([], [])
    if spans:
        notes = (remarks.coarse() or remarks.overlong(spans)) + remarks.rescaled(eras)
        notes += remarks.stuck(eras) + remarks.corrections(spans, eras)
    else:
        notes = [remarks.no_cycles()]
    spans = [span for span in spans if span.last - span.first < MOST_READINGS]
    return tabulate(name, clock, signal, profile, spans), notes
