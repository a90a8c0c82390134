"""Readings as they were parsed, before files are merged and the clock is undone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridcli.arrays import Floats, Ints


class Rows(NamedTuple):
    part: Ints
    """Which table each came from."""
    clock: Ints
    offset: Ints
    values: Floats

    def take(self, which: np.ndarray) -> "Rows":
        return Rows(self.part[which], self.clock[which], self.offset[which], self.values[which])


def join(pieces: Sequence[Rows]) -> Rows:
    if len(pieces) == 1:
        return pieces[0]
    empty = Rows(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    return Rows(*(np.concatenate(columns) for columns in zip(empty, *pieces, strict=True)))
