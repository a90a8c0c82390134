"""A filter's clean bed over the year as slow drift and lasting steps, less the season."""

from dataclasses import dataclass

import numpy as np

from hybridcli.arrays import Floats, Ints
from hybridcli.health.groups import running_median
from hybridcli.health.season import EARLY, seasonal_reach, shared_change
from hybridcli.health.series import FEWEST, Levels
from hybridcli.models.api import fit

# In logs. A healthy bed stays within a few percent, and a change of this size costs run time.
_NOTABLE = 0.08
# A change must also be this many standard errors, since every filter is asked every night.
_SURE = 4.0
# No one level counts for more than this many times the scatter.
_TAME = 2.5
# A step has lasted once this many levels on either side bear it out.
_LASTING = 3


@dataclass(frozen=True)
class Trend:
    """Curves are in logs, with a value for each of ``levels``."""

    levels: Levels
    smooth: Floats
    expected: Floats
    """Its early level, moved with the season."""
    direction: str
    since: int | None
    steps: Ints
    """The first level after each lasting step."""
    step_sizes: Floats
    scatter: float
    """Of the levels about the smooth curve."""
    compared: bool
    """Whether other filters showed what the season did."""
    put_down_to_season: float
    """With neither them nor a temperature: a drift that the season may account for."""

    @property
    def change(self) -> float:
        """As a share of what was expected."""
        return float(np.expm1(self.smooth[-1] - self.expected[-1]))


def trends(fleet: dict[str, Levels]) -> dict[str, Trend]:
    """The trend of each filter that has enough levels."""
    washed = [one.take(~one.poor_wash) for one in fleet.values()]
    washed = [one for one in washed if len(one.time) >= FEWEST]
    shared = shared_change(washed)
    return {one.filter: _trend(one, others) for one, others in zip(washed, shared, strict=True)}


def _trend(levels: Levels, shared: Floats | None) -> Trend:
    reach, count = seasonal_reach(levels), len(levels.time)
    season = np.zeros(count) if shared is None else shared
    if levels.flow_known:  # Then what all filters share, beyond the season's reach, is fouling.
        season = np.clip(season, -reach, reach)
    own = levels.log - season
    found = fit(own, levels.time - levels.time[0], "auto")
    smooth = running_median(found.fitted, _LASTING - 1)
    steps, sizes = _lasting_steps(found.steps, smooth)
    start = np.median(smooth[:EARLY])

    stepped = np.cumsum(np.bincount(steps, sizes, count))
    drift = smooth - start - (stepped - np.median(stepped[:EARLY]))
    doubtful = shared is None and _NOTABLE / 2 < abs(drift[-1]) <= reach[-1]
    healthy = start + drift if doubtful else np.full(count, start)

    change = smooth - healthy
    scatter = max(found.sigma, 1.4826 * float(np.median(np.abs(own - smooth))), 1e-6)
    tamed = change + np.clip(own - smooth, -_TAME * scatter, _TAME * scatter)
    direction, since, sign = "steady", None, np.sign(change[-1])
    if abs(change[-1]) >= _NOTABLE and _greatest_rise(sign * tamed / scatter) >= _SURE:
        direction = "rising" if sign > 0 else "falling"
        since = int(levels.time[_onset(sign * (own - healthy), sign * change)])
    return Trend(
        levels,
        smooth + season,
        healthy + season,
        direction,
        since,
        steps,
        sizes,
        scatter=scatter,
        compared=shared is not None,
        put_down_to_season=float(np.expm1(drift[-1])) if doubtful else 0.0,
    )


def _lasting_steps(steps: Floats, smooth: Floats) -> tuple[Ints, Floats]:
    """Those of the smoother's ``steps`` that are neither small nor soon undone."""
    after = np.flatnonzero(np.abs(steps) >= _NOTABLE) + 1
    after = after[(after >= _LASTING) & (after <= len(smooth) - _LASTING)]
    kept = (smooth[after + _LASTING - 1] - smooth[after - _LASTING]) / steps[after - 1] > 0.5
    sizes = smooth[after] - smooth[after - 1]
    kept &= np.abs(sizes) >= _NOTABLE
    return after[kept], sizes[kept]


def _greatest_rise(levels: Floats) -> float:
    """By how many standard errors the later levels exceed the earlier, where that is most."""
    count, earlier = len(levels), np.arange(_LASTING, len(levels) - _LASTING + 1)
    shortfall = -np.cumsum(levels - levels.mean())[earlier - 1]
    return float((shortfall / np.sqrt(earlier * (count - earlier) / count)).max())


def _onset(departure: Floats, smoothed: Floats) -> int:
    """From which level on the filter has stood clear of its healthy one.

    A running median does not change as the archive grows, and so neither does the date. Only
    where the levels are too scattered for that is the smoother asked.
    """
    for curve in (running_median(departure, _LASTING - 1), smoothed):
        onset = int(np.flatnonzero(np.append(True, curve < _NOTABLE / 2))[-1])
        if onset <= len(curve) - _LASTING:
            break
    return min(onset, len(departure) - 1)
