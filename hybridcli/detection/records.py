"""The plain data that goes to a worker and comes back. None of it needs a shared disk."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Floats, Mask


class Normalised(NamedTuple):
    """The columns that ``hydraulics.normalising.normalise`` adds, for one cycle."""

    judged: Floats
    rate: NDArray[np.float32]
    lone_flow: NDArray[np.float32]
    others_move: NDArray[np.float32]
    bridged: Mask


@dataclass(frozen=True)
class Cycle:
    """One cycle's readings, from its start to its end."""

    cycle_id: str
    status: str
    clock: NDArray[np.datetime64]
    """As the archive writes it, so it may repeat or skip an hour."""
    seconds: Floats
    """True time since the first reading; strictly rising."""
    headloss: Floats
    flow: Floats | None = None
    pauses: tuple[int, ...] = ()
    """The first and the last reading of each pause."""
    normalised: Normalised | None = None


@dataclass(frozen=True)
class Trace:
    """What a plot of one cycle draws: arrays of one length, a value for each reading.

    The curves are NaN where there is no fit, as on a skipped cycle.
    """

    clock: NDArray[np.datetime64]
    seconds: Floats
    headloss: Floats
    trend: Floats
    fitted: Floats
    flow: Floats | None = None
    low: Floats | None = None
    high: Floats | None = None
    logged: Floats | None = None
    """The headloss as logged, if ``headloss`` is not that. ``headloss`` is NaN in a pause."""
    turbidity: Floats | None = None
