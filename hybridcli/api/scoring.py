"""Verdicts against an engineer's key."""

from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from hybridcli.api.arguments import PathLike
from hybridcli.evaluation import confusion
from hybridcli.evaluation.key import key_from_frame, read_key


def evaluate(
    verdicts: pd.DataFrame,
    key: pd.DataFrame | PathLike,
    *,
    start: datetime | str | None = None,
    end: datetime | str | None = None,
    dayfirst: bool | None = None,
) -> dict[str, Any]:
    """One method's entry of ``evaluation.json``, for the cycles that begin in that period.

    ``key_problems`` lists the rows of the key that could not be used.
    """
    if isinstance(key, pd.DataFrame):
        entries = key_from_frame(key, dayfirst)
    else:
        entries = read_key(Path(key), dayfirst)
    start, end = (None if moment is None else pd.Timestamp(moment) for moment in (start, end))
    scored = confusion.evaluate(entries, verdicts, {"": verdicts}, start=start, end=end)
    return scored.as_json()[""] | {"key_problems": [p._asdict() for p in scored.problems]}
