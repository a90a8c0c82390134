"""What becomes of a file's earlier versions when it is read again.

They keep every reading that the new version does not repeat. Where the two differ, both are
stored, and the later wins when they are merged.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hybridcli.archive.merging.merge import is_coarser
from hybridcli.archive.merging.rows import Rows, join
from hybridcli.archive.quantities import Channel
from hybridcli.archive.storage.ledger import FileRecord, Ledger, short_hash
from hybridcli.archive.storage.packs import Group, Pack, PackWriter, groups_of, rows_of
from hybridcli.archive.values.ticks import show
from hybridcli.arrays import Mask

Selection = Callable[[Group, Rows], Mask]
"""Picks some of a row group's rows."""


def enter(ledger: Ledger, record: FileRecord, prefixes: dict[int, str]) -> None:
    """Add a record. ``prefixes`` has digests of the file's start, by the sizes it has had."""
    before = [old for old in ledger.records if old.path == record.path]
    within = {old.content for old in before if old.size and prefixes.get(old.size) == old.digest}
    for old in before:
        if old.content in within and (record.parts or old.digest == record.digest):
            if old.settings == record.settings and prefixes.get(old.size) == old.digest:
                ledger.records = [other for other in ledger.records if other is not old]
            old.grew_into = record.digest
    ledger.records.append(record)


def drop_repeats(
    ledger: Ledger, labels: Mapping[Path, str], packs: Sequence[Pack], writer: PackWriter
) -> None:
    """Store once what the latest version of each of these files repeats of its earlier ones."""
    versions: dict[str, list[FileRecord]] = {str(path): [] for path in labels}
    for record in ledger.records:
        if record.settings == ledger.settings and record.path in versions:
            versions[record.path].append(record)
    for *earlier, new in filter(None, versions.values()):
        if earlier and new.parts:
            first, last = min(p.first for p in new.parts), max(p.last for p in new.parts)
            repeated = _Repeats(packs, [part.id for part in new.parts])
            remove(ledger, earlier, (first, last), repeated, packs, writer)
            if lacking := repeated.lacking:
                new.remarks.append(
                    f"{labels[Path(new.path)]} no longer has rows that it had from "
                    f"{show(min(lacking))} to {show(max(lacking))}. Their readings are kept. If "
                    "they were wrong, drop them with 'headloss forget'."
                )


def remove(
    ledger: Ledger,
    records: Sequence[FileRecord],
    span: tuple[int, int],
    unwanted: Selection,
    packs: Sequence[Pack],
    writer: PackWriter,
) -> None:
    """Give these records new parts, without the ``unwanted`` rows, which lie within ``span``."""
    near = [p.id for r in records for p in r.parts if p.first <= span[1] and p.last >= span[0]]
    hit: set[int] = set()
    for group, rows in _stored(packs, near, span):
        hit.update(np.unique(rows.part[unwanted(group, rows)]).tolist())
    new_ids = {part: ledger.new_part() for part in sorted(hit)}
    left: dict[int, list[int]] = defaultdict(list)
    for group, rows in _stored(packs, list(hit)):
        kept = rows.take(~unwanted(group, rows))
        for part, spacing in group.spacings().items():
            own = kept.take(kept.part == part)
            if len(own.part):
                renamed = own._replace(part=np.full(len(own.part), new_ids[part]))
                writer.add(group.channel, renamed, {new_ids[part]: spacing})
                left[part] += [int(own.clock.min()), int(own.clock.max())]
    for record in records:
        record.parts = [
            part
            if part.id not in hit
            else replace(
                part,
                id=new_ids[part.id],
                tag=short_hash([part.tag, new_ids[part.id]]),
                first=min(left[part.id]),
                last=max(left[part.id]),
                continues=part.id if part.continues is None else part.continues,
            )
            for part in record.parts
            if part.id not in hit or part.id in left
        ]


def choose_readings(ledger: Ledger) -> None:
    """Of several readings of the same bytes use one, and drop the records that serve no end."""
    alike: dict[tuple[str, str], list[FileRecord]] = defaultdict(list)
    for record in ledger.records:
        alike[record.content].append(record)
    for records in alike.values():
        best = max(
            reversed(records), key=lambda r: (r.size, r.settings == ledger.settings, not r.spare)
        )
        for record in records:
            record.spare = record is not best and record.settings != ledger.settings
    latest = {(record.path, record.settings): record for record in ledger.records}
    ledger.records = [
        record
        for record in ledger.records
        if (not record.spare or record.settings in ledger.earlier)
        # An emptied record still keeps other readings of its bytes spare.
        and (
            record.parts
            or len(alike[record.content]) > 1
            or record is latest[record.path, record.settings]
        )
    ]


class _Repeats:
    """Selects the rows that some parts hold too, with the same time and the same value."""

    def __init__(self, packs: Sequence[Pack], parts: Sequence[int]) -> None:
        self.lacking: list[int] = []
        """Times that bound the readings which these parts span, but have no row for."""
        self._groups: dict[Channel, list[tuple[Pack, Group]]] = defaultdict(list)
        for pack, group in groups_of(packs, np.array(parts, np.int64)):
            self._groups[group.channel].append((pack, group))

    def __call__(self, group: Group, old: Rows) -> Mask:
        first, last = group.entries["first"].min(), group.entries["last"].max()
        spacings = group.entries["spacing"]
        new = join(
            [
                next(rows_of(pack, [own]))
                for pack, own in self._groups[group.channel]
                if own.entries["first"].min() <= last and own.entries["last"].max() >= first
                # A coarser table yields to the rows that it would leave behind.
                if not is_coarser(own.entries["spacing"][:, None], spacings).any()
            ]
        )
        repeated = np.zeros(len(old.clock), bool)
        if len(new.clock):
            new = new.take(np.argsort(new.clock, kind="stable"))
            # The first and the last at each time, since an hour in autumn comes twice.
            after = np.searchsorted(new.clock, old.clock, "right")
            before = np.searchsorted(new.clock, old.clock)
            absent = (before == after) & (before > 0) & (after < len(new.clock))
            if len(times := old.clock[absent & ~np.isnan(old.values)]):
                self.lacking += [int(times.min()), int(times.max())]
            for at in (before, after - 1):
                twin = new.take(at.clip(0, len(new.clock) - 1))
                equal = (twin.values == old.values) | (np.isnan(twin.values) & np.isnan(old.values))
                repeated |= equal & (twin.clock == old.clock) & (twin.offset == old.offset)
        return repeated


def _stored(
    packs: Sequence[Pack], parts: Sequence[int], span: tuple[int, int] | None = None
) -> Iterator[tuple[Group, Rows]]:
    for pack, group in groups_of(packs, np.array(parts, np.int64)):
        entries = group.entries
        if span is None or ((entries["first"] <= span[1]) & (entries["last"] >= span[0])).any():
            yield group, next(rows_of(pack, [group]))
