"""One filter's readings -> its cycles, and what a person should know about them."""

import pandas as pd

from hybridcli.cycles.records import Profile, Signal
from hybridcli.cycles.table import tabulate
from hybridcli.cycles.washes import find_spans
from hybridcli.notes import Note


def split(name: str, readings: pd.DataFrame, profile: Profile) -> tuple[pd.DataFrame, list[Note]]:
    """The cycles of the filter ``name``, each complete, partial or running."""
    signal = Signal.of(readings)
    spans = find_spans(signal, profile) if profile.rise and len(readings) > 2 else []
    notes = [] if spans else [Note("sensor", f"{name} shows no cycle.", name, warning=True)]
    return tabulate(name, readings, signal, profile, spans), notes
