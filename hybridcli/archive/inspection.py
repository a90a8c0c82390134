"""Says how an archive would be read, and which settings pin that down."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hybridcli.archive.files import natural
from hybridcli.archive.inventory.behaviour import Behaviour
from hybridcli.archive.inventory.entries import Entry
from hybridcli.archive.inventory.tags import Tag
from hybridcli.archive.language.names import listed
from hybridcli.archive.pins import Pins, common_pins, filter_map, pins_of
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage.remarks import in_words
from hybridcli.archive.store import Archive, open_archive
from hybridcli.archive.tables.extract import Extraction
from hybridcli.archive.values.ticks import show
from hybridcli.setting import toml_value

_MOST = 20
"""Lines of one kind."""


@dataclass(frozen=True)
class TableSummary:
    file: str
    form: str
    shape: str
    time: list[str]
    keys: list[str]
    quality: list[str]
    first: str
    last: str
    dropped: dict[str, int]
    readings: int = 0
    headloss: Sequence[str] = ()
    flow: Sequence[str] = ()
    on: Sequence[str] = ()
    unused: Sequence[str] = ()

    def how(self) -> Iterator[str]:
        yield f"  {self.form}; {self.shape}"
        for title, names in {
            "time": self.time,
            "filter or tag": self.keys,
            "quality": self.quality,
        }.items():
            if names:
                yield f"  {title}: {listed(names)}"


@dataclass(frozen=True)
class TagSummary:
    name: str
    filters: list[str]
    """Those that it serves; "" is the whole plant."""
    quantity: str
    role: str
    unit: str
    spacing: float | None
    evidence: str
    left_out: str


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
    map: dict[str, dict[str, list[str]]]
    tags: list[TagSummary]

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def text(self) -> str:
        lines = [*self._tables(), "", *self._filters(), "", *self._map(), *self._left_out()]
        lines += [*([""] if self.notes else []), *self.notes]
        lines += ["", "# To pin these choices, put this in headloss.toml:"]
        lines += [f"{key} = {toml_value(value)}" for key, value in self.config.items()]
        lines += ["# Or run 'headloss init', which writes a table for each filter."]
        # Names come from the files, and must not be able to steer a terminal.
        return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)

    def _tables(self) -> Iterator[str]:
        alike: dict[tuple[str, ...], list[TableSummary]] = {}
        for table in self.tables:
            alike.setdefault(tuple(table.how()), []).append(table)
        for how, tables in alike.items():
            for table in tables[:_MOST]:
                dropped = f"; drops {in_words(table.dropped)}" if table.dropped else ""
                span = f"{table.first} to {table.last}"
                yield f"{table.file}: {table.readings:,} readings, {span}{dropped}"
            if len(tables) > _MOST:
                yield f"and {len(tables) - _MOST:,} more like these (--json lists them all)"
            yield from how

    def _filters(self) -> Iterator[str]:
        count = len(self.filters)
        yield f"{count} filter{'s' * (count > 1)}; headloss in {self.unit or 'no stated unit'}"
        width = max(len(found.name) for found in self.filters)
        for found in self.filters:
            every = f", every {_duration(found.spacing)}" if found.spacing else ""
            also = ", ".join(QUANTITIES[name].title for name in found.columns)
            yield (
                f"  {found.name:<{width}}  {found.readings:,} readings, {found.first} to "
                f"{found.last}{every}{f', with {also}' if also else ''}"
            )

    def _map(self) -> Iterator[str]:
        """A row for each filter and a column for each quantity."""
        used = [q for q in QUANTITIES.values() if any(q.option in own for own in self.map.values())]
        rows = [["filter", *(quantity.title for quantity in used)]]
        for name, own in self.map.items():
            cells = (" + ".join(own.get(quantity.option, ["-"])) for quantity in used)
            rows.append([name or "(plant)", *cells])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            yield "  ".join(map(str.ljust, row, widths)).rstrip()

    def _left_out(self) -> Iterator[str]:
        reasons = defaultdict(list)
        for tag in self.tags:
            if not tag.filters:
                reasons[tag.left_out].append(tag.name)
        yield from ["", "Left out:"] if reasons else []
        for why, names in list(reasons.items())[:_MOST]:
            yield f"  {listed(names)}: {why}"
        if len(reasons) > _MOST:
            yield "  and more (--json lists them all)"


def inspect(
    sources: Sequence[str], settings: ReadSettings, exclude: Collection[Path] = ()
) -> Inspection:
    """Reads all the ``sources`` into a temporary folder, so it fails wherever a run would."""
    seen: dict[str, tuple[TableSummary, Pins, dict[Tag, int]]] = {}

    def observe(extraction: Extraction) -> None:
        seen[extraction.table.label] = (
            _summarise(extraction),
            pins_of(extraction),
            _tags(extraction),
        )

    with tempfile.TemporaryDirectory(prefix="headloss-") as folder:
        archive = open_archive(sources, settings, Path(folder), exclude=exclude, observe=observe)
        filters = [_describe(archive, name) for name in archive.filters]
    entries = {entry.tag: entry for entry in archive.inventory.entries}
    tags = entries.keys() | {tag for _, _, own in seen.values() for tag in own}
    columns = filter_map(archive)
    return Inspection(
        [_with_uses(table, own, entries) for table, _, own in seen.values()],
        filters,
        archive.unit,
        archive.flow_unit,
        [note.text for note in archive.notes],
        common_pins([pins for _, pins, _ in seen.values()], archive, settings),
        {name: columns[name] for name in (*archive.filters, "") if name in columns},
        [
            _tag_summary(tag, entries.get(tag))
            for tag in sorted(tags, key=lambda t: natural(t.title))
        ],
    )


def _tags(extraction: Extraction) -> dict[Tag, int]:
    """A table's tags, with their readings."""
    counts = Counter[Tag]()
    for channel, count in extraction.counts.items():
        counts[Tag.of(channel)] += count
    read = {tag.text for tag in counts}
    return {**counts, **{tag: 0 for tag in extraction.shape.tags if tag.text not in read}}


def _summarise(extraction: Extraction) -> TableSummary:
    shape = extraction.shape
    return TableSummary(
        file=extraction.table.label,
        form=extraction.table.sheet.form
        + ", with decimal commas" * (extraction.numbers.mark == ","),
        shape=shape.name,
        time=list({c.title: 0 for value in shape.columns for c in value.time.columns}),
        keys=[column.title for column in shape.keys],
        quality=list({q.column.title: 0 for value in shape.columns for q in value.quality}),
        first=show(extraction.first),
        last=show(extraction.last),
        dropped=dict(extraction.losses.dropped),
    )


def _with_uses(
    table: TableSummary, tags: Mapping[Tag, int], entries: Mapping[Tag, Entry]
) -> TableSummary:
    uses = {tag: entries[tag].quantity for tag in tags if tag in entries and entries[tag].serves}

    def used_for(quantity: str | None) -> list[str]:
        return list({tag.text: 0 for tag in tags if uses.get(tag) == quantity})

    return replace(
        table,
        headloss=used_for("headloss"),
        flow=used_for("flow"),
        on=used_for("on"),
        unused=used_for(None),
        readings=sum(n for tag, n in tags.items() if uses.get(tag) in ("headloss", "inlet")),
    )


def _tag_summary(tag: Tag, entry: Entry | None) -> TagSummary:
    entry = entry or Entry(tag, Behaviour(), [], tag.quantity, tag.evidence, tag.role)
    why = "nothing says what it is" if not entry.quantity else "it is another quantity"
    why = why if entry.is_reading else f"its name says {entry.role}"
    return TagSummary(
        tag.title,
        entry.serves,
        entry.quantity,
        entry.role,
        next((channel.unit for channel in entry.stored), ""),
        entry.behaviour.spacing or None,
        entry.evidence,
        "" if entry.serves else entry.left_out or why,
    )


def _describe(archive: Archive, name: str) -> FilterSummary:
    readings = archive.readings(name)
    time, clock = (readings[column].to_numpy().view(np.int64) for column in ("time", "clock"))
    spacing = float(np.median(np.diff(time))) / 1e6 if len(time) > 1 else None
    columns = [*readings.columns[3:], *["turbidity"] * (archive.turbidity(name) is not None)]
    return FilterSummary(name, len(time), show(clock[0]), show(clock[-1]), spacing, columns)


def _duration(seconds: float) -> str:
    size, unit = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 60 else (1, "s")
    return f"{seconds / size:.3g} {unit}"
