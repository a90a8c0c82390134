"""The plain data that passes between the steps of the separator."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Mask
from hybridcli.cycles.settings import Sign


@dataclass(frozen=True)
class Signal:
    """One filter's readings as arrays."""

    t: Floats
    """True time in seconds."""
    y: Floats
    flow: Floats | None = None
    on: Floats | None = None

    @classmethod
    def of(cls, readings: pd.DataFrame) -> "Signal":
        time = readings["time"].to_numpy("datetime64[us]")
        y, flow, on = (
            readings[name].to_numpy(np.float64) if name in readings else None
            for name in ("headloss", "flow", "on")
        )
        assert y is not None
        return cls((time - time[:1]).view(np.int64) / 1e6, y, flow, on)

    def __getitem__(self, rows: slice) -> "Signal":
        flow, on = (None if x is None else x[rows] for x in (self.flow, self.on))
        return Signal(self.t[rows], self.y[rows], flow, on)


@dataclass(frozen=True)
class Profile:
    """What a cycle and a backwash look like on one filter.

    Levels are in the archive's unit and lengths of time in seconds.
    """

    readings: int = 0
    """How many readings it was learned from."""
    washes: int = 0
    """How many backwashes those held."""
    spacing: float = 0.0
    """The time between readings; the base interval where the historian logs on change."""
    patience: float = 0.0
    """The longest ordinary wait for a reading."""
    noise: float = 0.0
    clean_bed: float = 0.0
    spread: float = 0.0
    """The standard deviation of the clean-bed level from cycle to cycle."""
    rise: float = 0.0
    """From clean bed to terminal headloss; 0 when the sensor shows no filter at work."""
    low_rise: float = 0.0
    """The rise that nine cycles in ten reach."""
    duration: float = 0.0
    length: int = 0
    """Readings in a cycle."""
    floor: float | None = None
    """At or below this the filter is idle."""
    ceiling: float | None = None
    """At or above this the sensor is on its upper rail."""
    sign: Sign = "drop"
    wash: float = 0.0
    """How long the sign of a backwash lasts."""
    repeat: float = 1.0
    """How many readings in a row share a value while the filter runs."""
    flow: float | None = None
    """The flow while the filter runs."""

    @property
    def terminal(self) -> float:
        return self.clean_bed + self.rise

    @property
    def rate(self) -> float:
        """The usual rise per second."""
        return self.rise / self.duration

    @property
    def on_change(self) -> bool:
        """Whether readings come at uneven times, as when a historian logs only changes."""
        return self.patience > 2.5 * self.spacing

    @property
    def plateau(self) -> bool:
        """Whether the whole rise is a small part of the level, as on a membrane."""
        return self.rise < 0.15 * self.clean_bed

    @property
    def regular(self) -> bool:
        """Whether nearly all cycles end at much the same headloss."""
        return self.low_rise > 0.5 * self.rise

    @property
    def window(self) -> int:
        """The readings on each side of an edge filter, and in the median that gives a level."""
        return max(1, min(3, self.length // 15), round(self.length / 70))

    @property
    def brief(self) -> float:
        """A pause shorter than this is a hiccup, and says little about a backwash."""
        usual = min(0.2 * self.wash, 0.015 * self.duration) if self.wash else 0.015 * self.duration
        return max(1.5 * self.spacing, usual)

    @property
    def least_fall(self) -> float:
        """The smallest drop that can be a backwash on its size alone."""
        least = 0.15 * (self.rise + self.low_rise)
        if 0 <= self.clean_bed < 0.05 * self.rise:  # No change of flow takes all of the headloss.
            least = min(least, 4 * self.clean_bed)
        return max(least, 6 * self.noise, 0.025 * self.clean_bed)

    def on_scale(self, starts: Floats) -> Mask:
        """Which starting levels are this clean bed, and not that of another unit or mid-cycle."""
        near = max(0.3 * abs(self.clean_bed), 0.04 * self.rise, 3 * self.spread)
        return np.abs(starts - self.clean_bed) < near

    def is_due(self, level: float) -> bool:
        """Whether this filter is commonly washed at such a headloss."""
        return level - self.clean_bed >= 0.85 * self.low_rise


class Span(NamedTuple):
    """A cycle's first and last row, and whether it is complete, partial or running."""

    first: int
    last: int
    status: str
