"""Other tools put to our job: is there an abrupt change above the threshold, away from the ends?

Each gets the points that our methods get, and the same threshold and ends. Like the paper's rule,
none of them flags a change of slope.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from itertools import pairwise

import numpy as np

from hybridcli.detection.findings import PAPER_THRESHOLD
from hybridcli.detection.points import Points
from tests.models import dense


@dataclass(frozen=True)
class Peer:
    name: str
    module: str
    flags: Callable[[Points, Sequence[float]], list[bool]]
    """The verdict on one cycle under each of several values of the peer's setting."""
    setting: str = ""
    choices: tuple[float, ...] = (0,)
    """The values to tune over. The first of equals wins."""

    @property
    def installed(self) -> bool:
        return find_spec(self.module) is not None


def _dense(series: Points, choices: Sequence[float]) -> list[bool]:
    """The paper's algorithm as printed: FISTA to 1e-4, with warm starts. Nothing to tune."""
    fit = dense.fit(series.y / series.scale, series.t, omegas=dense.OMEGAS * series.stretch**4)
    return [_exceeds(series, series.t[1:], fit.steps * series.scale)]


def _ruptures(series: Points, penalties: Sequence[float], jump: int) -> list[bool]:
    """PELT with the linear cost. A change is the gap between the lines on its two sides."""
    import ruptures

    y, t = series.y, series.t
    rises = np.diff(y)
    sigma = 1.4826 * np.median(np.abs(rises - np.median(rises))) / np.sqrt(2) or rises.std()
    search = ruptures.Pelt("linear", min_size=2, jump=jump)
    search.fit(np.column_stack([y, np.ones(len(y)), t]))
    flags = []
    for penalty in penalties:
        edges = [0, *search.predict(penalty * sigma**2 * np.log(len(y)))]
        lines = [np.polyfit(t[a:b], y[a:b], 1) for a, b in pairwise(edges)]
        times = t[edges[1:-1]]
        gaps = [np.polyval(b - a, at) for (a, b), at in zip(pairwise(lines), times, strict=True)]
        flags.append(_exceeds(series, times, np.array(gaps)))
    return flags


def _rbeast(series: Points, cutoffs: Sequence[float], outliers: bool) -> list[bool]:
    """A trend without a season, by the default sampler. Gaps go in as NaN.

    Its seed does not fix its draws entirely, so a borderline cycle may differ between runs.
    """
    import Rbeast

    ticks = np.rint(series.t - series.t[0]).astype(int)
    y = np.full(ticks[-1] + 1, np.nan)
    y[ticks] = series.y
    fit = Rbeast.beast(
        y, start=0, season="none", tseg_minlength=3, hasOutlier=outliers, mcmc_seed=1, quiet=True
    )
    parts = [(fit.trend.cp, fit.trend.cpAbruptChange, fit.trend.cpPr)]
    if outliers:
        parts.append((np.arange(len(y)), fit.outlier.Y, fit.outlier.cpOccPr))
    at, sizes, chances = (np.hstack(column) for column in zip(*parts, strict=True))
    return [_exceeds(series, series.t[0] + at, sizes * (chances >= cutoff)) for cutoff in cutoffs]


def _exceeds(series: Points, times: np.ndarray, sizes: np.ndarray) -> bool:
    inside = series.inside()
    counted = (series.t[inside[0]] <= times) & (times <= series.t[inside[-1]])
    return bool((np.abs(sizes[counted]) > PAPER_THRESHOLD * series.scale).any())


_PENALTY = "penalty, in sigma^2 log n", (1.5, 3, 6, 12)
_CUTOFF = "least probability", (0.5, 0.1, 0.3, 0.7, 0.9, 0.99)

DENSE = Peer("dense AICc", "numpy", _dense)
RUPTURES = Peer("ruptures", "ruptures", partial(_ruptures, jump=1), *_PENALTY)
# By default ruptures tries a break only at every fifth reading: far quicker, and coarser.
RUPTURES_COARSE = Peer("ruptures, jump=5", "ruptures", partial(_ruptures, jump=5), *_PENALTY)
RBEAST = Peer("Rbeast", "Rbeast", partial(_rbeast, outliers=False), *_CUTOFF)
RBEAST_OUTLIERS = Peer("Rbeast, with outliers", "Rbeast", partial(_rbeast, outliers=True), *_CUTOFF)
PEERS = (DENSE, RUPTURES, RUPTURES_COARSE, RBEAST, RBEAST_OUTLIERS)
