"""What every method takes and gives."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.errors import SettingError


@dataclass(frozen=True)
class Options:
    """The paper's settings, and the two factors that carry them to another plant."""

    scale: float = 1.0
    """``u``: multiplies whatever is in the unit of the readings."""
    stretch: float = 1.0
    """``k``: multiplies whatever counts readings."""
    slopes: bool = False
    """Whether ``aicc`` and ``elbow`` also look for changes of slope."""
    lams: tuple[float, ...] | None = None
    """Penalties on the steps, in place of the paper's grid. They are not scaled."""
    omegas: tuple[float, ...] | None = None
    """Penalties on the trend's curvature, likewise."""
    chains: int = 4
    draws: int = 1000
    """The length of each chain, burn-in included."""
    burn_in: int = 200
    seed: int = 0

    def __post_init__(self) -> None:
        _check_positive("scale", self.scale, 1e100)
        _check_positive("stretch", self.stretch, 1e6)
        if not isinstance(self.slopes, bool | np.bool_):
            raise SettingError(f"slopes must be True or False, not {self.slopes!r}.")
        for name in ("chains", "draws", "burn_in", "seed"):
            if not isinstance(value := getattr(self, name), int | Integral):
                raise SettingError(f"{name} must be a whole number, not {value!r}.")
        for name, largest in (("lams", 1e100), ("omegas", 1e30)):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, _as_penalties(name, given, largest))


def _check_positive(name: str, value: Any, largest: float) -> None:
    if not isinstance(value, float | Real) or not 1 / largest <= float(value) <= largest:
        raise SettingError(
            f"{name} must be a positive number, from {1 / largest:g} to {largest:g}, not {value!r}."
        )


def _as_penalties(name: str, given: Any, largest: float) -> tuple[float, ...]:
    values = tuple(given) if np.iterable(given) else (given,)
    if not values:
        raise SettingError(f"{name} is empty. Give at least one, or None for the paper's grid.")
    for value in values:
        _check_positive(f"Each of {name}", value, largest)
    return tuple(map(float, values))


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
    """False if the chains did not mix, or if rounding left a point of the grid unsolved."""

    @property
    def fitted(self) -> Floats:
        return self.trend + self.rough


def ramps(slopes: Floats, t: Floats) -> Floats:
    """The part of ``Fit.rough`` that ``Fit.slopes`` makes. It starts level, at 0."""
    return np.concatenate([[0.0], np.cumsum(np.cumsum(slopes[:-1]) * np.diff(t))])
