"""Says how an archive would be read, and which settings pin that down."""

import tempfile
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hybridcli.archive.files import natural
from hybridcli.archive.inventory.behaviour import Behaviour
from hybridcli.archive.inventory.entries import TagEntry
from hybridcli.archive.inventory.tags import Tag
from hybridcli.archive.overview import FilterSummary, Inspection, TableSummary, TagSummary
from hybridcli.archive.pins import Pins, common_pins, filter_map, pins_of
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.store import Archive, open_archive
from hybridcli.archive.tables.extract import Extraction
from hybridcli.archive.values.ticks import show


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
    table: TableSummary, tags: Mapping[Tag, int], entries: Mapping[Tag, TagEntry]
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


def _tag_summary(tag: Tag, entry: TagEntry | None) -> TagSummary:
    entry = entry or TagEntry(tag, Behaviour(), [], tag.quantity, tag.evidence, tag.role)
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
