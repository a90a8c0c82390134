"""Puts a change of slope on the same footing as a step."""

import math

from hybridcli.detection.findings import Change
from hybridcli.detection.series import Series

HORIZON = 20
"""A change of slope counts for the headloss that it adds in a tenth of a typical cycle."""


def slope_change(series: Series, point: int, slope: float, margin: float = math.nan) -> Change:
    """``slope`` and the half-width of its interval are per point. The result is per hour."""
    at, per_hour = series.reading(point), 3600 / series.spacing
    strength = abs(slope) * HORIZON * series.stretch
    low, high = (slope - margin) * per_hour, (slope + margin) * per_hour
    return Change("slope", at, at, slope * per_hour, strength, low, high)
