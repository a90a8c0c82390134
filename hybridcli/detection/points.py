"""A cycle as a model sees it: time in spacings, and fast readings averaged to a few hundred."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Floats
from hybridcli.cycles.plant import Plant
from hybridcli.detection.findings import Change

HORIZON = 20
"""The points that a change of slope takes to show, at the paper's plant."""

_FEWEST_AVERAGED = 300
_MOST_POINTS = 3000
_IGNORED_AT_ENDS = 5


class Points(NamedTuple):
    """The points that are fitted, each the mean of about ``width`` readings."""

    y: Floats
    t: Floats
    scale: float
    stretch: float
    """The typical cycle's length in points, over the paper's 200."""
    spacing: float
    """Seconds from one point to the next."""
    width: int
    readings: Floats
    times: Floats
    """Each reading's time, on the scale of ``t``."""
    bounds: NDArray[np.intp] | None
    """Where each point's readings begin, and the last one's end. None if nothing is averaged."""
    running: bool
    logged: Floats | None = None
    """If the flow was taken out, the readings before that: they show how they were rounded."""

    @property
    def per_hour(self) -> float:
        """Points in an hour."""
        return 3600 / self.spacing

    def count(self, at_papers_plant: float, least: int = 1) -> int:
        """A number of points, carried over from the paper's plant."""
        return max(round(at_papers_plant * self.stretch), least)

    def inside(self) -> range:
        """The points away from the ends, where flow is still settling or already falling."""
        ignored = self.count(_IGNORED_AT_ENDS, least=2)
        return range(ignored, len(self.y) - ignored)

    def watched(self) -> range:
        """The same, and the latest points of a running cycle, which has no end as yet."""
        inside = self.inside()
        return range(inside.start, len(self.y)) if self.running else inside

    def reading(self, point: int) -> int:
        """The reading in the middle of a point."""
        if self.bounds is None:
            return point
        return int(self.bounds[point] + self.bounds[point + 1] - 1) // 2

    def place(self, first: int, last: int, size: float, trend: Floats) -> tuple[int, int]:
        """The first reading of a step into points ``first`` to ``last``, and its last."""
        if self.bounds is None:
            return first, last
        start, stop = int(self.bounds[first - 1]), int(self.bounds[last + 1])
        rest = self.readings[start:stop] - np.interp(self.times[start:stop], self.t, trend)
        before = max(first - 2, 0)
        done = (rest - (self.y[before] - trend[before])) / size
        # The best split of a two-level fit, with the boundary a quarter and three quarters up.
        at, settled = (int(np.cumsum(done - share)[:-1].argmin()) + 1 for share in (0.25, 0.75))
        return start + at, start + max(at, settled)

    def with_readings(self, readings: Floats) -> "Points":
        """The same points, from other values of the readings."""
        return self._replace(y=_means(readings, self.bounds), readings=readings)


class Outcome(NamedTuple):
    """A detector's answer. The curves have a value for each point of ``points``."""

    points: Points
    changes: list[Change]
    trend: Floats
    rough: Floats
    sigma: float
    edf: float
    band: tuple[Floats, Floats] | None = None
    rhat: float | None = None
    ess: float | None = None
    converged: bool = True
    smooth: Floats | None = None
    """The trend with its changes of slope, from a detector that looks for those."""


def as_points(seconds: Floats, headloss: Floats, plant: Plant, running: bool = False) -> Points:
    spacing = plant.spacing
    if not 2 / 3 < seconds[-1] / (len(seconds) - 1) / spacing < 1.5:
        spacing = float(np.median(np.diff(seconds)))  # This filter is logged at its own pace.
    stretch = plant.stretch * plant.spacing / spacing
    width = max(int(200 * stretch / _FEWEST_AVERAGED), math.ceil(len(seconds) / _MOST_POINTS))
    times = seconds / (spacing * width)
    bounds = None
    if width > 1:
        point = np.floor(times + 0.5 / width)
        bounds = np.flatnonzero(np.diff(point, prepend=-1, append=np.inf))
    y, t = _means(headloss, bounds), _means(times, bounds)
    pace = stretch / width, spacing * width, width
    return Points(y, t, plant.scale, *pace, headloss, times, bounds, running)


def _means(values: Floats, bounds: NDArray[np.intp] | None) -> Floats:
    return values if bounds is None else np.add.reduceat(values, bounds[:-1]) / np.diff(bounds)
