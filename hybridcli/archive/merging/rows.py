"""Readings as they were parsed, before files are merged and the clock is undone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridcli.arrays import Floats, Ints

FOREVER = 2**63 - 1
"""Later than any reading."""


class Rows(NamedTuple):
    part: Ints
    """Which table each came from."""
    clock: Ints
    offset: Ints
    values: Floats
    """NaN where the table marks the reading as bad."""

    def take(self, which: np.ndarray | slice) -> "Rows":
        return Rows(self.part[which], self.clock[which], self.offset[which], self.values[which])

    def where(self, keep: np.ndarray) -> "Rows":
        """As ``take`` with a mask, but with no copy if it keeps all."""
        return self if keep.all() else self.take(keep)


def join(pieces: Sequence[Rows]) -> Rows:
    if len(pieces) == 1:
        return pieces[0]
    empty = Rows(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    return Rows(*(np.concatenate(columns) for columns in zip(empty, *pieces, strict=True)))


def spacing_of(clock: Ints) -> int:
    """The median time between distinct stamps in any order, or 0 if there is only one."""
    steps = np.diff(clock)
    if len(steps) and steps.min() <= 0:
        steps = np.diff(np.unique(clock))
    sample = np.sort(steps[:: len(steps) // 100 + 1])
    return int(sample[(len(sample) - 1) // 2]) if len(sample) else 0
