"""The plain data that passes between the steps of the separator."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.cycles.settings import Sign

FEWEST_READINGS = 3
"""Fewer readings than this show no level, and make no cycle."""
GROWN = 10
"""So many backwashes are enough to know a filter's habits."""
LONG_STOP = 0.15
"""A stop that outlasts this share of a cycle is more than a backwash or a dropout."""
NO_FLOW = 0.05
"""Below this share of its usual flow a filter has stopped."""
PLATEAU = 0.15
"""A filter whose whole rise is under this share of its level hardly climbs, like a membrane."""


@dataclass(frozen=True)
class Signal:
    """One filter's readings as arrays."""

    t: Floats
    """True time in seconds."""
    y: Floats
    flow: Floats | None = None
    on: Floats | None = None
    total_flow: Floats | None = None

    @classmethod
    def of(cls, readings: pd.DataFrame) -> "Signal":
        time = readings["time"].to_numpy("datetime64[us]")
        y, *others = (
            readings[name].to_numpy(np.float64) if name in readings else None
            for name in ("headloss", "flow", "on", "total_flow")
        )
        assert y is not None
        return cls((time - time[:1]).view(np.int64) / 1e6, y, *others)

    def __getitem__(self, rows: slice | Ints) -> "Signal":
        others = (None if x is None else x[rows] for x in (self.flow, self.on, self.total_flow))
        return Signal(self.t[rows], self.y[rows], *others)

    @property
    def any_flow(self) -> Floats | None:
        """The filter's own flow, or else the plant's."""
        return self.total_flow if self.flow is None else self.flow


@dataclass(frozen=True)
class Profile:
    """What a cycle, a backwash and a pause look like on one filter.

    Levels are in the archive's unit, at the usual flow, and lengths of time in seconds.
    """

    readings: int = 0
    """How many readings it was learned from."""
    washes: int = 0
    """How many backwashes those held."""
    spacing: float = 0.0
    """The time between readings; the base interval where the historian logs on change."""
    longest_wait: float = 0.0
    """The longest ordinary wait for a reading."""
    noise: float = 0.0
    jitter: float = 0.0
    """The noise in the difference of two levels, each taken over a window of readings."""
    repeat: float = 1.0
    """How many readings in a row share a value while the filter runs."""
    zero: float = 0.0
    """What the sensor reads with no flow."""
    floor: float | None = None
    """At or below this the filter is idle."""
    ceiling: float | None = None
    """At or above this the sensor is on its upper rail."""
    flow: float | None = None
    """The usual flow while the filter runs: its own, or else the plant's."""
    follows_flow: bool = False
    """Whether the headloss goes up and down with that flow."""
    clean_bed: float = 0.0
    clean_bed_spread: float = 0.0
    rise: float = 0.0
    """From clean bed to terminal headloss; 0 when the sensor shows no filter at work."""
    rise_spread: float = 0.0
    fall: float = 0.0
    """What a backwash takes off. Unlike the rise, it may be 0."""
    duration: float = 0.0
    """A cycle's time in service."""
    duration_spread: float = 0.5
    """The standard deviation of its logarithm: next to nothing under a timer."""
    irregular: float = 0.0
    """The share of cycles that keep no such beat."""
    length: int = 0
    """Readings in a cycle."""
    sign: Sign = "drop"
    wash: float = 0.0
    """How long the sign of a backwash lasts."""
    pause_spread: float = 0.0
    """How closely the headloss resumes after a pause."""
    pause_rate: float = 0.0
    """Pauses in a cycle."""
    longest_stop: float = 0.0
    """The longest that the filter ordinarily stands, for a backwash or a pause."""
    odds: list[float] = field(default_factory=list)
    """The log odds of a backwash for each form that a break can take: see ``evidence``."""
    needed_spacing: float = 0.0
    """If the readings are too far apart to follow the cycles, a spacing that would do."""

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
        return self.longest_wait > 2.5 * self.spacing

    @property
    def plateau(self) -> bool:
        return self.rise < PLATEAU * (self.clean_bed - self.zero)

    @property
    def glimpsed(self) -> bool:
        """Whether a backwash shows in hardly more than one reading, and hardly in the level."""
        return self.plateau and self.wash < 1.5 * self.spacing

    @property
    def regular(self) -> bool:
        """Whether nearly all cycles end at much the same headloss."""
        return self.rise_spread < 0.35 * self.rise

    @property
    def pauses_often(self) -> bool:
        """Whether stops are part of how the filter is run, as at a plant that shuts at night."""
        return self.pause_rate > 0.3

    @property
    def window(self) -> int:
        """The readings on each side of an edge filter, and in the median that gives a level."""
        few = self.length // (6 if self.plateau else 15)
        return max(1, min(3, few), round(self.length / 70))

    @property
    def shortest_stop(self) -> float:
        """Anything shorter may be no more than a bad or missing reading."""
        usual = min(0.2 * self.wash, 0.015 * self.duration) if self.wash else 0.015 * self.duration
        return max(1.5 * self.spacing, usual)

    @property
    def shortest_gap(self) -> float:
        """Where the level hardly shows a backwash, even one missing reading may be its sign."""
        return 0.6 * self.spacing if self.plateau and not self.on_change else self.shortest_stop

    def is_clean(self, levels: Floats) -> Mask:
        """Which levels are no higher than a cycle may begin."""
        near = max(0.15 * self.rise, 4 * self.clean_bed_spread) + 3 * self.noise
        return levels <= self.clean_bed + near

    def is_due(self, levels: Floats) -> Mask:
        """Which levels are as high as this filter is commonly backwashed at."""
        return levels - self.clean_bed >= 0.85 * (self.rise - 1.3 * self.rise_spread)


class Span(NamedTuple):
    """A cycle's first and last row, and whether it is complete, partial or running."""

    first: int
    last: int
    status: str
    pauses: tuple[int, ...] = ()
    """The first and last row of each pause, counted from ``first``."""
    paused: float = 0.0
    """The seconds that those took."""
