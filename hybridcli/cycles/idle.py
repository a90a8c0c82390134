"""The level and ramp filters: which readings show a filter that is not running."""

import numpy as np

from hybridcli.arrays import Mask
from hybridcli.cycles.filters import cover, end_levels, rising_edge, spells
from hybridcli.cycles.records import Profile, Signal


def stopped(signal: Signal, profile: Profile, level: Mask | None = None) -> Mask:
    """Readings whose headloss shows no filter at work. ``level`` is :func:`idle_level`."""
    level = idle_level(signal, profile) if level is None else level
    if profile.plateau and profile.washes < 2:  # Too young to know how long a level run may be.
        return level
    return level | held(signal, profile, level) | standstill(signal, profile, level)


def out_of_range(signal: Signal, profile: Profile) -> Mask:
    """Readings at the idle level or on a rail."""
    outside = np.zeros(len(signal.y), bool)
    if profile.floor is not None:
        outside |= signal.y <= profile.floor
    if profile.ceiling is not None:
        outside |= signal.y >= profile.ceiling
    return outside


def idle_level(signal: Signal, profile: Profile) -> Mask:
    """Readings out of range, with the short bursts between them that a backwash stirs up."""
    t, y = signal.t, signal.y
    outside = out_of_range(signal, profile)
    first, last = spells(outside)
    before, after = np.maximum(first - 1, 0), np.minimum(last + 1, len(y) - 1)
    # A bad value written as zero is no side of a burst: the run goes on around it.
    blip = (t[after] - t[first] < profile.brief) & (
        np.abs(y[after] - y[before]) < 6 * profile.noise + 0.05 * profile.rise
    )
    first, last = first[~blip], last[~blip]
    burst = t[first[1:]] - t[last[:-1] + 1] < max(0.03 * profile.duration, 3.5 * profile.spacing)
    return outside | cover(len(y), last[:-1][burst] + 1, first[1:][burst] - 1)


def held(signal: Signal, profile: Profile, idle: Mask) -> Mask:
    """Repeats of one running value: through a backwash, or from a sensor that is stuck."""
    rows = np.flatnonzero(~idle)
    first, last = spells(np.diff(signal.y[rows]) == 0)
    # Under coarse rounding the first few repeats are still the run.
    first, last = first + round((profile.repeat + 1) / 2), last + 1
    fewest = max(2, 1.5 * profile.repeat)
    if profile.sign != "held":  # Longer than a plateau, and long enough to show a clear climb.
        climb = 1.5 if profile.plateau else 40 * profile.noise / profile.rise
        fewest = max(12 * profile.repeat, max(0.25, climb) * profile.length)
    long = last - first + 1 >= fewest
    return cover(len(idle), rows[first[long]], rows[last[long]])


def standstill(signal: Signal, profile: Profile, idle: Mask) -> Mask:
    """Stretches of two cycles' length or more in which a headloss that is not idle goes nowhere."""
    t, size = signal.t, len(signal.y)
    width = max(2, profile.length // 4)
    still = max(0.02 * profile.low_rise, 6 * profile.noise / width**0.5)
    first, last = spells(np.abs(rising_edge(signal.y, width)) < still)
    long = (t[last] - t[first] > 2 * profile.duration) & (last - first > 2 * width)
    mask = np.zeros(size, bool)
    for begin, end in zip(first[long], last[long] + 1, strict=True):
        if idle[begin:end].all():
            continue
        # The filter's own width hides the ends of the stretch: take in what is still level.
        level = np.median(signal.y[begin:end])
        reach = 4 * min(profile.noise, float(np.std(signal.y[begin:end]))) + 1e-9 * profile.rise
        ahead = np.abs(signal.y[end : end + width] - level) <= reach
        behind = np.abs(signal.y[max(0, begin - width) : begin][::-1] - level) <= reach
        mask[begin - int(np.cumprod(behind).sum()) : end + int(np.cumprod(ahead).sum())] = True
    return mask


def switched_off(signal: Signal, profile: Profile) -> Mask:
    """Readings that the flow or on/off column calls stopped, unless the headloss climbs on."""
    off = np.zeros(len(signal.y), bool)
    if signal.on is not None:
        off |= signal.on == 0
    if signal.flow is not None and profile.flow is not None:
        off |= signal.flow < 0.05 * profile.flow
    first, last = spells(off)
    head, tail = end_levels(signal.y, first, last, profile.window)
    seconds = signal.t[last] - signal.t[first]
    climbs = tail - head > np.minimum(
        0.1 * profile.rise, 0.25 * profile.rate * seconds + 2 * profile.noise
    )
    # A column that is stuck at off spans whole cycles, and may end as low as it began.
    bounds = np.column_stack([first, last]).ravel()
    peak = np.maximum.reduceat(signal.y, bounds)[::2] if len(first) else head
    climbs |= (seconds > 0.25 * profile.duration) & (peak - head > 0.2 * profile.rise)
    return cover(len(off), first[~climbs], last[~climbs])
