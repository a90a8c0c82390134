"""How a sensor is logged: its spacing, its noise and its rounding."""

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.cycles.convolution import despike, rising_edge
from hybridcli.cycles.ranges import quantile, scatter, thin


def spacing(t: Floats) -> tuple[float, float]:
    """The base interval between readings, and the longest ordinary wait for one.

    A historian that logs on change waits a varying whole number of its scans. The scan is then
    the base interval, unless it is so fine that it says nothing about the readings.
    """
    waits = np.round(thin(np.diff(t)), 6)
    usual, scan = quantile(waits, 0.5), quantile(waits, 0.02)
    even = np.mean(np.abs(waits - usual) < 0.25 * usual)
    if even > 0.85:
        return usual, usual
    longest_wait = min(quantile(waits, 0.95), 4 * usual)
    scans = waits / scan
    if even < 0.7 and usual < 8.5 * scan and np.mean(np.abs(scans - np.rint(scans)) < 0.1) > 0.9:
        return scan, longest_wait
    return usual, longest_wait


def noise(y: Floats, lag: int) -> float:
    """The standard deviation of the readings about their trend, rounding included.

    It comes from second differences ``lag`` readings apart, so that noise which is correlated
    over the width of an edge filter counts in full.
    """
    if np.count_nonzero(np.diff(y)) < 2:
        return 0.0
    lag = max(1, min(lag, len(y) // 8))
    bends = thin(y[2 * lag :] - 2 * y[lag:-lag] + y[: -2 * lag])
    return max(quantile(np.abs(bends), 0.7) / (1.036 * 6**0.5), resolution(y) / 12**0.5)


def jitter(y: Floats, window: int) -> float:
    """The standard deviation of the edge filter's score where there is no edge.

    Under coarse rounding most scores are zero, and one step of the rounding is still no edge.
    """
    if len(y) < 2:
        return 0.0
    score = thin(rising_edge(despike(y), window))
    return max(scatter(score - quantile(score, 0.5)), resolution(y) / 3)


def resolution(y: Floats) -> float:
    """The smallest step between readings; 0 if they never move."""
    steps = np.abs(thin(np.diff(y)))
    return float(steps[steps > 0].min()) if steps.any() else 0.0


def repeat(y: Floats) -> float:
    """The mean number of readings in a row that share a value."""
    return len(y) / (1 + int(np.count_nonzero(np.diff(y))))
