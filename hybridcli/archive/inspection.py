"""Says how an archive would be read, and which settings pin that down."""

import tempfile
from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hybridcli.archive.language.names import listed
from hybridcli.archive.pins import Pins, common_pins, pins_of
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage.remarks import in_words
from hybridcli.archive.store import Archive, open_archive
from hybridcli.archive.tables.extract import Extraction
from hybridcli.archive.values.ticks import show
from hybridcli.setting import toml_value


@dataclass(frozen=True)
class TableSummary:
    file: str
    form: str
    shape: str
    time: list[str]
    keys: list[str]
    quality: list[str]
    headloss: list[str]
    flow: list[str]
    on: list[str]
    unused: list[str]
    first: str
    last: str
    readings: int
    dropped: dict[str, int]

    def how(self) -> Iterator[str]:
        yield f"  {self.form}; {self.shape}"
        titles = {"keys": "filter or tag", "on": "on/off", "unused": "not used"}
        for part in ("time", "keys", "headloss", "flow", "on", "quality", "unused"):
            if names := getattr(self, part):
                yield f"  {titles.get(part, part)}: {listed(names)}"


@dataclass(frozen=True)
class FilterSummary:
    name: str
    readings: int
    first: str
    last: str
    spacing: float | None
    """The median, in seconds."""
    columns: list[str]


@dataclass(frozen=True)
class Inspection:
    tables: list[TableSummary]
    filters: list[FilterSummary]
    unit: str
    flow_unit: str
    notes: list[str]
    config: Pins

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def text(self) -> str:
        lines = [*self._tables(), "", *self._filters(), *([""] if self.notes else []), *self.notes]
        lines += ["", "# To pin these choices, put this in headloss.toml:"]
        lines += [f"{key} = {toml_value(value)}" for key, value in self.config.items()]
        # Names come from the files, and must not be able to steer a terminal.
        return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)

    def _tables(self) -> Iterator[str]:
        alike: dict[tuple[str, ...], list[TableSummary]] = {}
        for table in self.tables:
            alike.setdefault(tuple(table.how()), []).append(table)
        for how, tables in alike.items():
            for table in tables[:20]:
                dropped = f"; drops {in_words(table.dropped)}" if table.dropped else ""
                span = f"{table.first} to {table.last}"
                yield f"{table.file}: {table.readings:,} readings, {span}{dropped}"
            if len(tables) > 20:
                yield f"and {len(tables) - 20:,} more like these (--json lists them all)"
            yield from how

    def _filters(self) -> Iterator[str]:
        count = len(self.filters)
        yield f"{count} filter{'s' * (count > 1)}; headloss in {self.unit or 'no stated unit'}"
        width = max(len(found.name) for found in self.filters)
        for found in self.filters:
            every = f", every {_duration(found.spacing)}" if found.spacing else ""
            also = " and ".join(name.replace("on", "on/off") for name in found.columns)
            yield (
                f"  {found.name:<{width}}  {found.readings:,} readings, {found.first} to "
                f"{found.last}{every}{f', with {also}' if also else ''}"
            )


def inspect(
    sources: Sequence[str], settings: ReadSettings, exclude: Collection[Path] = ()
) -> Inspection:
    """Reads the whole archive into a temporary folder, so it fails wherever a run would."""
    seen: dict[str, tuple[TableSummary, Pins]] = {}

    def observe(extraction: Extraction) -> None:
        seen[extraction.table.label] = _summarise(extraction), pins_of(extraction)

    with tempfile.TemporaryDirectory(prefix="headloss-") as folder:
        archive = open_archive(sources, settings, Path(folder), exclude=exclude, observe=observe)
        filters = [_describe(archive, name) for name in archive.filters]
    config = common_pins([pins for _, pins in seen.values()], archive, settings)
    tables, notes = [table for table, _ in seen.values()], [note.text for note in archive.notes]
    return Inspection(tables, filters, archive.unit, archive.flow_unit, notes, config)


def _summarise(extraction: Extraction) -> TableSummary:
    layout = extraction.layout
    return TableSummary(
        file=extraction.table.label,
        form=extraction.table.sheet.form
        + ", with decimal commas" * (extraction.numbers.mark == ","),
        shape=layout.shape,
        time=list({c.title: 0 for series in layout.series for c in series.time.columns}),
        keys=[column.title for column in layout.keys],
        quality=list({q.column.title: 0 for series in layout.series for q in series.quality}),
        headloss=layout.used_for("headloss"),
        flow=layout.used_for("flow"),
        on=layout.used_for("on"),
        unused=layout.unused(),
        first=show(extraction.first),
        last=show(extraction.last),
        readings=sum(
            n for channel, n in extraction.counts.items() if channel.quantity == "headloss"
        ),
        dropped=dict(extraction.losses.dropped),
    )


def _describe(archive: Archive, name: str) -> FilterSummary:
    readings = archive.readings(name)
    time, clock = (readings[column].to_numpy().view(np.int64) for column in ("time", "clock"))
    spacing = float(np.median(np.diff(time))) / 1e6 if len(time) > 1 else None
    return FilterSummary(
        name, len(time), show(clock[0]), show(clock[-1]), spacing, list(readings.columns[3:])
    )


def _duration(seconds: float) -> str:
    size, unit = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 60 else (1, "s")
    return f"{seconds / size:.3g} {unit}"
