"""Sets the plant's routine changes aside, and says so once."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hybridcli.detection.moments import DAY, Moments, moments_of
from hybridcli.detection.wording import amount, counted, span
from hybridcli.notes import Note


class Pattern(NamedTuple):
    """Changes of one sort, up to size ``limit``, from ``first`` to ``last`` on one clock."""

    clock: str
    """One of ``Moments.clocks``, or ``anywhere``, or ``stray`` for spikes of either sign."""
    slope: bool
    rising: bool
    first: float
    last: float
    typical: float
    limit: float

    def covers(self, moments: Moments) -> np.ndarray:
        small = moments.size <= self.limit
        if self.clock == "stray":
            return small & moments.spike
        alike = small & (moments.slope == self.slope) & (moments.rising == self.rising)
        if self.clock == "anywhere":
            return alike
        since = moments.clocks[self.clock] - self.first
        if self.clock == "day":
            since %= DAY
        return alike & (since >= 0) & (since <= self.last - self.first)


def set_aside(
    cycles: pd.DataFrame,
    fits: pd.DataFrame,
    changes: pd.DataFrame,
    patterns: dict[str, Any],
    threshold: float,
    unit: str,
) -> tuple[pd.DataFrame, list[Note]]:
    """The changes with a ``score``, which is 0 for routine ones, and a note if that spares any."""
    routine = [Pattern(**pattern) for pattern in patterns.get("routine", ())]
    if not routine:
        return changes.assign(score=changes["strength"]), []
    moments = moments_of(changes, cycles["status"], fits["seconds"])
    covered = np.array([pattern.covers(moments) for pattern in routine])
    usual = np.asarray(covered.any(axis=0))
    timed = np.asarray(covered[[p.clock in moments.clocks for p in routine]].any(axis=0))
    there, back = moments.there_and_back(usual)
    scored = changes.assign(score=changes["strength"].where(~(there & back), 0.0))
    live = (changes["strength"] > 0).to_numpy()
    timed_there, timed_back = moments.there_and_back(timed)
    scored = _unpaired(scored, timed_there & ~back & live, timed_back & ~there & live)

    spared = (changes["strength"] > threshold).to_numpy() & there & back
    used = (covered & spared[moments.change]).any(axis=1)
    phrases = [_describe(p, unit) for p, is_used in zip(routine, used, strict=True) if is_used]
    count = counted(changes["row"][spared].nunique(), "cycle")
    text = f"Usual at this plant, so not flagged in {count}: {'; '.join(dict.fromkeys(phrases))}."
    return scored, [Note("pattern", text)] if phrases else []


def _unpaired(changes: pd.DataFrame, only_back: np.ndarray, only_there: np.ndarray) -> pd.DataFrame:
    """A step that happens to undo a routine one looked like a dip or a surge. It is a step."""
    changes = changes.copy()
    late = changes[only_back]
    half = (late["size_high"] - late["size_low"]) / 2
    moved: dict[str, Any] = {
        "time": late["end"],
        "size": late["end_size"],
        "size_low": late["end_size"] - half,
        "size_high": late["end_size"] + half,
        "flow_change": late["end_flow_change"],
        "cause": np.where(late["end_flow_change"].isna(), "", "flow"),
        "gap": np.nan,
    }
    for column, values in moved.items():
        changes.loc[only_back, column] = values
    alone = only_back | only_there
    changes.loc[alone, "kind"] = "step"
    changes.loc[alone, "end"] = pd.NaT
    changes.loc[alone, "score"] = np.minimum(changes["score"], changes["size"].abs())[alone]
    return changes


def _describe(pattern: Pattern, unit: str) -> str:
    if pattern.clock == "stray":
        return f"single readings stray by about {amount(pattern.typical, unit)}"
    if pattern.slope:
        what = f"the rise in headloss {'quickens' if pattern.rising else 'slows'}"
    else:
        verb = "rises" if pattern.rising else "falls"
        what = f"headloss {verb} about {amount(pattern.typical, unit)}"
    middle = (pattern.first + pattern.last) / 2
    hour, minute = divmod(round(middle % DAY / 60) % 1440, 60)
    when = {
        "start": f"some {span(abs(middle))} after the start",
        "end": f"some {span(abs(middle))} before the end",
        "share": f"{middle:.0%} of the way through",
        "day": f"around {hour:02}:{minute:02}",
        "anywhere": "again and again",
    }
    return f"{what} {when[pattern.clock]}"
