"""Keeps the packs few, and free of rows that nothing needs."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hybridcli.archive.storage.packs import Group, Pack, groups_of, rows_of, writing

MOST_PACKS = 8


def compact(
    packs: list[Pack], parts: Sequence[int], folder: Path, purge: bool = False
) -> list[Pack]:
    """The packs that hold these parts, some of them rewritten as one.

    When there are many, a pack joins in only if it is not much larger than the rest, so that over
    the years each reading is copied only a few times. A pack is also rewritten when most of its
    rows are not needed, or with ``purge`` when any are not.
    """
    needed: dict[Pack, list[Group]] = defaultdict(list)
    for pack, group in groups_of(packs, np.array(parts, np.int64)):
        needed[pack].append(group)
    sizes = {pack: _size(groups) for pack, groups in needed.items()}
    least = 1 if purge else 0.5
    chosen = [p for p in needed if p.outdated or sizes[p] < least * _size(p.groups)]
    if len(needed) > MOST_PACKS:
        small: list[Pack] = []
        for pack in sorted(needed, key=sizes.__getitem__):
            if len(small) < 2 or sizes[pack] <= 2 * sum(sizes[other] for other in small):
                small.append(pack)
        chosen += small
    with writing(folder) as writer:
        for pack, groups in needed.items():
            if pack in chosen:
                for group, rows in zip(groups, rows_of(pack, groups), strict=True):
                    writer.add(group.channel, rows, group.spacings())
        return [pack for pack in needed if pack not in chosen] + writer.finish()


def _size(groups: Sequence[Group]) -> int:
    return sum(int(group.entries["count"].sum()) for group in groups)
