"""Reads cycles back from a results folder, without the archive's own files."""

from collections.abc import Iterator, Mapping

import pandas as pd

from hybridcli.archive.storage.reopen import reopen
from hybridcli.cycles.plant import Plant
from hybridcli.detection.cutting import cut
from hybridcli.detection.records import Cycle
from hybridcli.results.folder import Results


def stored_plant(results: Results) -> Plant:
    return Plant(**results.state["separation"]["plant"])


def stored_cycles(results: Results) -> pd.DataFrame:
    return results.store.table(results.state["separation"]["table"])


def stored_records(
    results: Results, cycles: pd.DataFrame, loaded: Mapping[str, pd.DataFrame]
) -> Iterator[Cycle]:
    """The readings of these cycles. Filters not yet ``loaded`` are read one at a time."""
    kept = results.state["separation"]
    archive = reopen(kept["archive"], results.store.path, kept["read_settings"]["timezone"])
    for _, rows in cycles.groupby("filter", sort=False):
        name = rows["filter"].iloc[0]
        yield from cut(loaded[name] if name in loaded else archive.readings(name), rows)
