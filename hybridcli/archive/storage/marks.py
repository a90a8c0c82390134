"""A small note of what a filter's readings are made of, which later tells from when they differ.

It holds a digest of all that bears on the readings before each of a few times, which lie ever
farther back from the last reading. The latest digest that still holds bounds the change.
"""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from hybridcli.archive.merging.rows import FOREVER
from hybridcli.archive.storage.contents import CONTEXT
from hybridcli.archive.values.ticks import DAY, NONE
from hybridcli.arrays import Ints

Mark = list[list[Any]]

_DAYS_BACK = (0, 1, 2, 4, 8, 16, 32, 48, 64, 128, 256, 512, 1024)


class Marker:
    def __init__(self, histories: Sequence[tuple[Ints, np.ndarray]], treatment: object) -> None:
        """``histories`` have times and tags; ``treatment`` is what bears on all the readings."""
        self._histories, self._treatment = histories, json.dumps(treatment).encode()

    def mark(self, last: int) -> Mark:
        times = [FOREVER, *(max(last + 1 - days * DAY, NONE) for days in _DAYS_BACK)]
        return [[time, self._digest(time)] for time in times]

    def changed_since(self, mark: Mark) -> int | None:
        """A time before which the readings are as they were: NONE at worst, None if all are."""
        for time, digest in mark:
            if self._digest(time) == digest:
                return None if time == FOREVER else max(time - CONTEXT, NONE)
        return NONE

    def _digest(self, before: int) -> str:
        hashed = hashlib.blake2b(self._treatment, digest_size=8)
        for starts, tags in self._histories:
            if len(earlier := tags[starts < before]):
                hashed.update(earlier.tobytes() + b"|")
        return hashed.hexdigest()
