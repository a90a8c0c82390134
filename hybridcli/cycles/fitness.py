"""Whether the readings can show cycles at all, and if not, what spacing would."""

from dataclasses import replace

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.cycles.ranges import quantile, thin
from hybridcli.cycles.records import GROWN, Profile, Signal

_FEWEST = 9
"""With fewer readings to a cycle, backwashes hide between them and no curve shows."""
_ENOUGH = 60
"""Readings to a cycle that serve well."""
_BEAT = 0.25
"""Cycles whose lengths differ by less than this share come on a beat, as no noise does."""
_YOUNG = 2 * 86_400
"""For so long a filter may run at one level before it shows a backwash."""
_ROUND_SPACINGS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800)


def checked(signal: Signal, profile: Profile) -> Profile:
    """The profile with the spacing it needs, and without a rise if its cycles are not real."""
    y, spacing = signal.y, profile.spacing
    on_a_beat = profile.washes >= 4 and profile.duration_spread < _BEAT
    if is_shapeless(y):
        young = signal.t[-1] - signal.t[0] < _YOUNG and np.median(y) > 25 * profile.noise
        if not (on_a_beat or young):
            # Whole cycles between two readings look like noise too, but of a large size.
            wide = spacing >= 3600 and quantile(y, 0.05) > 0 and np.std(y) > 0.05 * np.median(y)
            return replace(profile, rise=0.0, needed_spacing=wide * _rounded(spacing / _ENOUGH))
    else:
        falls, readings = _deep_falls(y)
        if falls >= 2 * GROWN and readings < _FEWEST:
            followed = 0.8 < profile.washes / falls < 1.25 and profile.length >= 0.8 * readings > 5
            needed = _rounded(spacing * readings / _ENOUGH)
            return replace(profile, rise=profile.rise * followed, needed_spacing=needed)
    # Where the level hardly shows a backwash, one that no reading catches is lost.
    unsure = profile.irregular > 0.1 or not on_a_beat or profile.length < _ENOUGH / 2
    if profile.glimpsed and profile.sign != "drop" and profile.washes >= 3 and unsure:
        return replace(profile, needed_spacing=_rounded(spacing / 4))
    return profile


def _deep_falls(y: Floats) -> tuple[int, float]:
    """How often the headloss loses half its height at once, and the running readings to each."""
    low, high = (quantile(thin(y), share) for share in (0.01, 0.9))
    above = y - low
    falls = int(np.sum((above[1:] < 0.5 * above[:-1]) & (above[:-1] > 0.3 * (high - low))))
    return falls, int(np.count_nonzero(above > 0.1 * (high - low))) / max(falls, 1)


def is_shapeless(y: Floats) -> bool:
    """Whether the readings range no further than their own scatter and rounding explain."""
    bends = np.abs(thin(np.diff(y, 2)))
    low, high = (quantile(thin(y, 20_000), share) for share in (0.005, 0.995))
    rounding = np.diff(np.unique(thin(y))).min(initial=high - low)
    return bool(high - low <= 12 * max(quantile(bends, 0.25), rounding / 2))


def _rounded(seconds: float) -> float:
    return float(max((s for s in _ROUND_SPACINGS if s <= seconds), default=float(f"{seconds:.1g}")))
