"""What every method takes and gives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Options:
    """The paper's settings, and the two factors that carry them to another plant."""

    scale: float = 1.0
    """``u``: multiplies whatever is in the unit of the readings."""
    stretch: float = 1.0
    """``k``: multiplies whatever counts readings."""
    slopes: bool = False
    lams: tuple[float, ...] | None = None
    omegas: tuple[float, ...] | None = None
    chains: int = 4
    draws: int = 1000
    """The length of each chain, burn-in included."""
    burn_in: int = 200
    seed: int = 0


@dataclass(frozen=True)
class Fit:
    """A series of n readings as a smooth trend plus abrupt changes."""

    trend: Floats
    rough: Floats
    steps: Floats
    """n - 1 values: ``steps[j]`` lies between readings j and j + 1."""
    lam: float
    omega: float
    edf: float
    sigma: float
    slopes: Floats | None = None
    """n values: the change of slope at each reading, per unit of time."""
    steps_low: Floats | None = None
    steps_high: Floats | None = None
    fitted_low: Floats | None = None
    fitted_high: Floats | None = None
    rhat: float | None = None
    ess: float | None = None
    converged: bool = True

    @property
    def fitted(self) -> Floats:
        return self.trend + self.rough
