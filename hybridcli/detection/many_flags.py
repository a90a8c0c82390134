"""Says so when too many cycles are flagged for all of them to be faults."""

import math

import pandas as pd

from hybridcli.hydraulics.operation import Operation
from hybridcli.notes import Note

# Even a troubled plant has a fault in fewer cycles than this.
_BELIEVABLE = 0.2
_ERRORS = 2.0  # A short archive may exceed that share by chance.
_FEWEST = 5


def many_flags(verdicts: pd.DataFrame, operation: Operation) -> list[Note]:
    """A warning with what to check or supply, if the share of flagged cycles is beyond belief."""
    flagged = int((verdicts["verdict"] == "flagged").sum())
    judged = int((verdicts["verdict"] != "skipped").sum())
    chance = math.sqrt(judged * _BELIEVABLE * (1 - _BELIEVABLE))
    if flagged < _FEWEST or flagged <= _BELIEVABLE * judged + _ERRORS * chance:
        return []
    text = (
        f"{flagged:,} of {judged:,} cycles are flagged, which is unlikely to be so many faults. "
        f"{_about_flow(operation)} Then look at a few plots: check that each is one cycle of "
        "headloss, and raise --threshold if the changes are too small to matter."
    )
    return [Note("many-flags", text, warning=True)]


def _about_flow(operation: Operation) -> str:
    if operation.source == "none":
        return "If the flow changes often, export it too, so that it can be taken out."
    if not operation.normalise:
        supply = "" if operation.source == "own" else ", and export each filter's flow"
        return f"If the flow changes often, use --normalise{supply}."
    if operation.source == "own":
        return "Check that each flow belongs to its filter, and is logged as often as its headloss."
    return "Export each filter's own flow, which takes out changes of flow far better."
