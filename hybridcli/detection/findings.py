"""What examining a cycle finds, and the two flat tables that keep it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

PAPER_THRESHOLD = 0.15
"""The smallest change worth a flag, at ``Plant.scale`` 1."""


class Change(NamedTuple):
    """A candidate event, as a detector gives it. Places are positions in the cycle's readings."""

    kind: str
    at: int
    """The first reading that it touches."""
    settled: int
    """The first reading that shows all of it."""
    size: float
    strength: float
    """What is held against the threshold. 0 where the change is in doubt."""
    low: float = math.nan
    high: float = math.nan
    back: int | None = None
    """The first reading after a recovery."""
    back_size: float = math.nan
    repeats: int = 1


class Candidate(NamedTuple):
    """A change on the plant's clock, with its cause: a row of CHANGES."""

    cycle_id: str
    kind: str
    time: np.datetime64
    end: np.datetime64
    seconds: float
    """True time since the cycle began."""
    duration: float
    """Seconds until the recovery, or between the teeth of a sawtooth."""
    size: float
    size_low: float
    size_high: float
    end_size: float
    strength: float
    repeats: int
    cause: str
    flow_change: float
    gap: float
    """The length in seconds of the outage that it lies across, or NaN."""
    end_flow_change: float
    own_flow_move: float
    """By what share the filter's flow moved, whether or not that is the cause."""
    plant_flow_move: float
    """The same for the other filters' flow, or else their headloss. NaN at a steady plant."""


@dataclass(frozen=True)
class Examined:
    """All that a verdict needs to know of one cycle."""

    cycle_id: str
    skipped: str = ""
    """Why there is no fit. Empty if there is one."""
    seconds: float = math.nan
    sigma: float = math.nan
    edf: float = math.nan
    rhat: float = math.nan
    ess: float = math.nan
    converged: bool = True
    growth: np.ndarray | None = None
    """What other filters' changes of slope are compared with: see ``sharing``."""
    candidates: tuple[Candidate, ...] = ()


_DTYPES = {str: "str", float: "float64", int: "int64", bool: "bool", np.datetime64: "M8[us]"}
_FITS = {name: kind for name, kind in Examined.__annotations__.items() if name != "candidates"}


def tabulate(findings: Sequence[Examined]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """FITS, a row per cycle, and CHANGES, a row per candidate event."""
    candidates = [candidate for finding in findings for candidate in finding.candidates]
    return _table(findings, _FITS), _table(candidates, Candidate.__annotations__)


def _table(rows: Sequence[Any], columns: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            name: pd.Series([getattr(row, name) for row in rows], dtype=_DTYPES.get(kind, object))
            for name, kind in columns.items()
        }
    )
