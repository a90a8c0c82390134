"""Opens the readings that release 0.1 stored."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hybridcli.archive.merging.rows import FOREVER, Rows, spacing_of
from hybridcli.archive.quantities import Channel
from hybridcli.archive.storage.ledger import FileRecord, Ledger, Part, record_from
from hybridcli.archive.storage.packs import Group, Pack, entries_of
from hybridcli.archive.tables.learned import Learned


def ledger_of(state: dict[str, Any]) -> Ledger:
    """Its records name no reader, so the files that are still there are read again."""
    own = json.loads(json.dumps(state))
    records = []
    for path, stored in own["files"].items():
        # A part with an `until` is what was left of a version that had been overwritten.
        for part in stored["parts"]:
            if "until" in part:
                left = Part(part["id"], part["tag"], part["first"], part["until"] - 1)
                written = min(stored["mtime"], left.last * 1000)
                records.append(
                    FileRecord(path, 0, written, left.tag, stored["settings"], parts=[left])
                )
        stored["parts"] = [part for part in stored["parts"] if "until" not in part]
        stored["silent"] = [[name, "headloss", ""] for name in stored.get("silent", ())]
        records.append(record_from({**stored, "path": path}))
    learned = Learned(**own["learned"])
    return Ledger(own["settings"], learned, {}, records, own["packs"], own["next_part"])


def packs_of(state: dict[str, Any], store: Path) -> list[Pack]:
    ends = np.full(state["next_part"], FOREVER)
    for record in state["files"].values():
        for part in record["parts"]:
            ends[part["id"]] = part.get("until", FOREVER)
    return [_Pack(store / name, ends) for name in state["packs"]]


class _Pack(Pack):
    """Its footer gives no times, and it may hold rows from past the end of their part."""

    outdated = True

    def __init__(self, path: Path, ends: np.ndarray) -> None:
        self._ends = ends
        super().__init__(path)

    def read(self, groups: Sequence[Group]) -> Iterator[Rows]:
        for rows in super().read(groups):
            yield rows.take(rows.clock < self._ends[rows.part])

    def _index(self, footer: Mapping[bytes, bytes]) -> list[Group]:
        bare = [
            Group(at, Channel(*channel), np.empty(0))
            for at, (channel, _, _) in enumerate(json.loads(footer[b"index"]))
        ]
        return [
            group._replace(entries=entries_of(rows, _spacings(rows)))
            for group, rows in zip(bare, self.read(bare), strict=True)
            if len(rows.part)
        ]


def _spacings(rows: Rows) -> dict[int, int]:
    starts = np.flatnonzero(np.diff(rows.part, prepend=-1))
    clocks = np.split(rows.clock, starts[1:])
    return dict(zip(rows.part[starts].tolist(), map(spacing_of, clocks), strict=True))
