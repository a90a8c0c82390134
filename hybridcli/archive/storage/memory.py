"""Serves one table's readings as the store would, without touching the disk."""

from collections.abc import Iterator, Mapping, Sequence

from hybridcli.archive.merging.rows import Rows, spacing_of
from hybridcli.archive.quantities import Channel
from hybridcli.archive.storage.catalogue import Catalogue
from hybridcli.archive.storage.contents import Tables
from hybridcli.archive.storage.growth import rows_by_channel
from hybridcli.archive.storage.ledger import FileRecord, Ledger, Part
from hybridcli.archive.storage.packs import Group, Pack, entries_of
from hybridcli.archive.storage.reopen import decide_channels
from hybridcli.archive.tables.extract import Extraction


def catalogue_of(extraction: Extraction) -> Catalogue:
    packs = [_Held(rows_by_channel(extraction))]
    part = Part(0, "0", int(extraction.first), int(extraction.last))
    record = FileRecord(extraction.table.label, 0, 0, "", "", parts=[part])
    ledger = Ledger(learned=extraction.context.learned, records=[record])
    tables = Tables([record], str)
    decide_channels(ledger, tables, packs, extraction.settings)
    return Catalogue(ledger, tables, packs, extraction.settings.timezone)


class _Held(Pack):
    def __init__(self, channels: Mapping[Channel, Rows]) -> None:
        self._rows = list(channels.values())
        self.groups = [
            Group(at, channel, entries_of(rows, {0: spacing_of(rows.clock)}))
            for at, (channel, rows) in enumerate(channels.items())
        ]

    def read(self, groups: Sequence[Group]) -> Iterator[Rows]:
        return (self._rows[group.at] for group in groups)
