"""An archive's files as one table."""

import os
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from hybridcli.api.arguments import PathLike, noted, stage_settings
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.store import open_archive


def read_archive(*sources: PathLike, **settings: Any) -> pd.DataFrame:
    """Files, folders or globs as one long table, with ``attrs["unit"]`` and ``attrs["notes"]``.

    Its columns are ``filter``, ``time`` (clock changes undone), ``clock`` (as written),
    ``headloss``, and ``flow`` and ``on`` where the archive has them. Here and below,
    ``settings`` are the config file's keys.
    """
    (read,) = stage_settings(settings, ReadSettings)
    with tempfile.TemporaryDirectory() as store:
        archive = open_archive([os.fspath(source) for source in sources], read, Path(store))
        tables = {name: archive.readings(name) for name in archive.filters}
    readings = pd.concat(tables, names=["filter"]).reset_index("filter").reset_index(drop=True)
    readings.attrs["unit"] = archive.unit
    return noted(readings, archive.notes)
