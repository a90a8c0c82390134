"""Puts a change of slope on the same footing as a step."""

import math

from hybridcli.detection.findings import Change
from hybridcli.detection.series import Series

HORIZON = 20
"""The points that a slope takes to show, at the paper's plant."""

_SHARE_OF_CYCLE = 0.06
"""A change of slope counts for the headloss that it adds in this much of its cycle.

At the default threshold that is some 40% of the cycle's mean rate of rise. It counts for less
near the ends, where filters ripen and clog of their own accord.
"""


def slope_change(series: Series, point: int, slope: float, margin: float = math.nan) -> Change:
    """``slope`` and the half-width of its interval are per point. The result is per hour."""
    at, per_hour = series.reading(point), 3600 / series.spacing
    before, after = series.t[point] - series.t[0], series.t[-1] - series.t[point]
    strength = abs(slope) * float(min(_SHARE_OF_CYCLE * (before + after), before / 4, after / 4))
    low, high = (slope - margin) * per_hour, (slope + margin) * per_hour
    return Change("slope", at, at, slope * per_hour, strength, low, high)
