"""The plain data that goes to a worker and comes back. None of it needs a shared disk."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Cycle:
    """One cycle's readings, from its start to its end."""

    cycle_id: str
    status: str
    clock: NDArray[np.datetime64]
    """As the archive writes it, so it may repeat or skip an hour."""
    seconds: NDArray[np.float64]
    """True time since the first reading; strictly rising."""
    headloss: NDArray[np.float64]
    flow: NDArray[np.float64] | None = None


@dataclass(frozen=True)
class Trace:
    """What a plot of one cycle draws: arrays of one length, a value for each reading.

    The curves are NaN where there is no fit, as on a skipped cycle.
    """

    clock: NDArray[np.datetime64]
    seconds: NDArray[np.float64]
    headloss: NDArray[np.float64]
    trend: NDArray[np.float64]
    fitted: NDArray[np.float64]
    flow: NDArray[np.float64] | None = None
    low: NDArray[np.float64] | None = None
    high: NDArray[np.float64] | None = None
    logged: NDArray[np.float64] | None = None
    """The headloss as logged, if ``headloss`` is not that. ``headloss`` is NaN in a pause."""
