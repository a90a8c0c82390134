"""Reads cycles back from a results folder, without the archive's own files."""

from collections.abc import Iterator, Sequence

import pandas as pd

from hybridcli.archive.storage.reopen import reopen
from hybridcli.cores import ahead
from hybridcli.cycles.plant import Plant
from hybridcli.detection.cutting import cut
from hybridcli.detection.records import Cycle
from hybridcli.hydraulics.operation import Operation
from hybridcli.pipeline.period import JudgedPeriod, Period, openings
from hybridcli.results.folder import Results


def stored_plant(results: Results) -> Plant:
    return Plant(**results.state["separation"]["plant"])


def stored_operation(results: Results) -> Operation:
    """A folder of format 1 has none until it is run again: its headloss was judged as logged."""
    return Operation(**results.state["separation"].get("operation", {}))


def stored_cycles(results: Results) -> pd.DataFrame:
    cycles = results.store.table(results.state["separation"]["table"])
    if "pauses" not in cycles:  # Format 1.
        cycles = cycles.assign(pauses=pd.Series([[]] * len(cycles)), service_hours=cycles["hours"])
    return cycles


def stored_period(
    results: Results, cycles: pd.DataFrame, loaded: JudgedPeriod | None = None
) -> JudgedPeriod:
    """Readings that cover these cycles: those already ``loaded``, if they do."""
    if loaded and loaded.covers(cycles):
        return loaded
    kept, every = results.state["separation"], stored_cycles(results)
    zone = kept["read_settings"]["timezone"]
    archive = loaded.period.source if loaded else reopen(kept["archive"], results.store.path, zone)
    since = cycles["start"].min().to_datetime64()
    period = Period(archive, openings(every, since))
    return JudgedPeriod(period, since, every, stored_operation(results))


def records_of(cycles: pd.DataFrame, judged: JudgedPeriod, cores: int = 1) -> Iterator[Cycle]:
    """The readings of these cycles, filter by filter."""
    filters = judged.period.locate(cycles).groupby("filter", sort=False)
    loaded = ((judged.readings(str(name)), rows) for name, rows in filters)
    for readings, rows in ahead(loaded, cores):
        yield from cut(readings, rows)


def in_order(table: pd.DataFrame, column: str, order: Sequence[str] | pd.Series) -> pd.DataFrame:
    """The rows whose ``column`` is in ``order``, sorted so. Rows of one value keep their order."""
    place = pd.Index(order).get_indexer(pd.Index(table[column]))
    rows = place.argsort(kind="stable")[(place < 0).sum() :]
    return table.iloc[rows].reset_index(drop=True)
