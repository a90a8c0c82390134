"""Verdicts against an engineer's key."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from hybridcli.api.arguments import PathLike
from hybridcli.evaluation import confusion
from hybridcli.evaluation.key import key_from_frame, read_key


def evaluate(
    verdicts: pd.DataFrame,
    key: pd.DataFrame | PathLike | Sequence[pd.DataFrame | PathLike],
    *,
    start: datetime | str | None = None,
    end: datetime | str | None = None,
    dayfirst: bool | None = None,
) -> dict[str, Any]:
    """Score one method's verdicts against an engineer's key.

    Args:
        verdicts: The table of verdicts from ``detect``, or from a ``verdicts.csv``.
        key: A CSV file, a workbook or a table, or a list of them. Where two keys disagree about
            a cycle, the later one wins.
        start: Score only the cycles that begin at or after this time.
        end: Score only the cycles that begin at or before this time.
        dayfirst: Whether 05/06/2024 is in June, where the key itself leaves that open.

    Returns:
        The method's entry of ``evaluation.json``, and under ``key_problems`` the rows of the key
        that could not be used.
    """
    keys = [
        key_from_frame(one, dayfirst)
        if isinstance(one, pd.DataFrame)
        else read_key(Path(one), dayfirst)
        for one in (key if isinstance(key, Sequence) and not isinstance(key, str) else [key])
    ]
    start, end = (None if moment is None else pd.Timestamp(moment) for moment in (start, end))
    scored = confusion.evaluate(keys, verdicts, {"": verdicts}, start=start, end=end)
    return scored.as_json()[""] | {"key_problems": [row._asdict() for row in scored.problems]}
