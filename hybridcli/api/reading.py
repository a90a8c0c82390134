"""An archive's files as one table."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from hybridcli.api.arguments import PathLike, noted, stage_settings
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.store import Archive, open_archive


def read_archive(*sources: PathLike, **settings: Any) -> pd.DataFrame:
    """An archive's readings as one long table, a row for each reading of headloss.

    Args:
        sources: Files, folders or globs.
        settings: The config file's keys for reading, such as ``timezone`` or ``unit``.

    Returns:
        ``filter``, ``time`` (clock changes undone), ``clock`` (as written) and ``headloss``, with
        ``flow``, ``on``, ``total_flow`` and ``temperature`` (in C) where the archive has them.
        ``attrs`` has ``unit``, ``flow_unit`` and ``notes``.
    """
    with _opened(sources, settings) as archive:
        readings = _stacked({name: archive.readings(name) for name in archive.filters})
    readings.attrs |= {"unit": archive.unit, "flow_unit": archive.flow_unit}
    return noted(readings, archive.notes)


def read_turbidity(*sources: PathLike, **settings: Any) -> pd.DataFrame:
    """Each filter's turbidity as it was logged, never resampled.

    Args:
        sources: Files, folders or globs.
        settings: The config file's keys for reading, as for :func:`read_archive`.

    Returns:
        ``filter``, ``time``, ``clock`` and ``turbidity`` (in NTU). It has no rows if the archive
        has no turbidity.
    """
    with _opened(sources, settings) as archive:
        tables = {
            name: table
            for name in archive.filters
            if (table := archive.turbidity(name)) is not None
        }
    types = {"time": "datetime64[us]", "clock": "datetime64[us]", "turbidity": "float64"}
    empty = pd.DataFrame(columns=list(types)).astype(types)
    return noted(_stacked(tables or {"": empty}), archive.notes)


@contextmanager
def _opened(sources: Sequence[PathLike], settings: dict[str, Any]) -> Iterator[Archive]:
    (read,) = stage_settings(settings, ReadSettings)
    with tempfile.TemporaryDirectory() as store:
        yield open_archive([os.fspath(source) for source in sources], read, Path(store))


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["filter"]).reset_index("filter").reset_index(drop=True)
