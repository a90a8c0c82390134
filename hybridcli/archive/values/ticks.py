"""Time as whole microseconds since 1970, which is how this package does its arithmetic."""

from typing import NamedTuple

import numpy as np

from hybridcli.arrays import Ints

SECOND, MINUTE, HOUR, DAY = 10**6, 60 * 10**6, 3600 * 10**6, 86400 * 10**6
NONE = np.iinfo(np.int64).min
"""No time, or no offset. As a datetime64 it is NaT."""


class Stamps(NamedTuple):
    """Microseconds on the wall clock and, where a stamp states it, that clock's lead on UTC."""

    clock: Ints
    offset: Ints | None = None


def show(clock: int) -> str:
    return str(np.datetime64(int(clock), "us").astype("datetime64[s]")).replace("T", " ")
