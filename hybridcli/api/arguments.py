"""What the public functions share: checking their settings and tidying their tables."""

import os
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import pandas as pd

from hybridcli.archive.frames import FilterTables, tidy
from hybridcli.archive.settings import ReadSettings
from hybridcli.notes import Note

PathLike = str | os.PathLike[str]


def stage_settings(given: Mapping[str, Any], *stages: Any) -> list[Any]:
    own = [{field.name for field in fields(stage)} for stage in stages]
    if unknown := set(given).difference(*own):
        raise TypeError(f"There is no setting {min(unknown)!r} for this function.")
    return [
        stage(**{name: given[name] for name in names & given.keys()})
        for stage, names in zip(stages, own, strict=True)
    ]


def by_filter(readings: pd.DataFrame, settings: ReadSettings) -> FilterTables:
    if not {"filter", "time", "clock", "headloss"} <= set(readings.columns):
        return tidy(readings, settings)
    # Already tidy, but the caller may have sorted it, joined tables or blanked readings since.
    tables = {
        str(name): rows.dropna(subset=["time", "headloss"])
        .drop_duplicates("time", keep="last")
        .sort_values("time", ignore_index=True)
        .dropna(axis="columns", how="all")
        for name, rows in readings.dropna(subset="headloss").groupby("filter", sort=False)
    }
    return FilterTables(tables)


def noted(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    table.attrs["notes"] = [note.text for note in notes]
    return table
