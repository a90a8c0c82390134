"""Which readings show a filter that is not running."""

import numpy as np

from hybridcli.arrays import Mask
from hybridcli.cycles.convolution import rising_edge
from hybridcli.cycles.ranges import cover, end_levels, spells, totals
from hybridcli.cycles.records import NO_FLOW, Profile, Signal


def idle(signal: Signal, profile: Profile) -> Mask:
    """Readings at the idle level or on a rail."""
    outside = np.zeros(len(signal.y), bool)
    if profile.floor is not None:
        outside |= signal.y <= profile.floor
    if profile.ceiling is not None:
        outside |= signal.y >= profile.ceiling
    return outside


def frozen(signal: Signal, profile: Profile, idling: Mask) -> Mask:
    """Readings that stand still at a running level: held through a backwash, or stuck."""
    if profile.washes < 2 and profile.plateau:  # Too young to know how long a level run may be.
        return np.zeros(len(idling), bool)
    still = _held(signal, profile, idling)
    if profile.washes and not profile.plateau and len(still) > profile.length:
        still |= _standstill(signal, profile, idling)
    return still


def stopped(signal: Signal, profile: Profile) -> Mask:
    """Readings whose headloss shows no filter at work."""
    idling = idle(signal, profile)
    return idling | frozen(signal, profile, idling)


def _held(signal: Signal, profile: Profile, idling: Mask) -> Mask:
    """Repeats of one value."""
    rows = np.flatnonzero(~idling)
    first, last = spells(np.diff(signal.y[rows]) == 0)
    sizes = last - first + 1
    # Under coarse rounding the first few repeats are still the cycle.
    first, last = first + round((profile.repeat + 1) / 2), last + 1
    first, last = first[first <= last], last[first <= last]
    # A backwash ends with a jump. A value that rounding holds does not.
    jumps = np.abs(np.append(signal.y[rows], np.inf)[last + 1] - signal.y[rows[last]])
    climb = 1.5 if profile.plateau else max(0.25, 40 * profile.noise / profile.rise)
    wash = stuck = max(12 * profile.repeat, climb * profile.length)
    if profile.sign == "held":
        wash = max(2, 1.5 * profile.repeat)
        stuck = max(wash, profile.wash / profile.spacing)
    elif not profile.odds:  # Nothing is learned yet.
        wash = 2 * min(profile.repeat, 1 + float(np.median(np.append(sizes, 1))))
    fewest = np.where(jumps > 6 * profile.noise, wash, stuck)
    long = last - first + 1 >= fewest
    return cover(len(idling), rows[first[long]], rows[last[long]])


def _standstill(signal: Signal, profile: Profile, idling: Mask) -> Mask:
    """Spells of two cycles' length or more in which a noisy headloss goes nowhere."""
    t, width = signal.t, max(2, profile.length // 4)
    skip = max(1, width // 8)  # So wide a filter needs only a sample of the readings.
    still = max(0.02 * profile.rise, 6 * profile.noise / (width // skip) ** 0.5)
    level = np.abs(rising_edge(signal.y[::skip], width // skip)) < still
    first, last = (rows * skip for rows in spells(level & ~idling[::skip][1:]))
    long = (t[last] - t[first] > 2 * profile.duration) & (last - first > 2 * width)
    mask = np.zeros(len(t), bool)
    for begin, end in zip(first[long], last[long] + 1, strict=True):
        # The filter's own width hides the ends of the spell: take in what is still level.
        middle = np.median(signal.y[begin:end])
        reach = 4 * min(profile.noise, float(np.std(signal.y[begin:end]))) + 1e-9 * profile.rise
        ahead = np.abs(signal.y[end : end + 2 * width] - middle) <= reach
        behind = np.abs(signal.y[max(0, begin - 2 * width) : begin][::-1] - middle) <= reach
        mask[begin - int(np.cumprod(behind).sum()) : end + int(np.cumprod(ahead).sum())] = True
    return mask


def switched_off(signal: Signal, profile: Profile, idling: Mask) -> Mask:
    """Readings that the flow or the on/off column calls stopped, if the headloss allows it.

    Where the headloss shows the stop itself, no column knows its ends better.
    """
    off = np.zeros(len(signal.y), bool)
    if signal.on is not None and profile.sign != "idle":
        off |= signal.on == 0
    if signal.any_flow is not None and profile.flow is not None:
        off |= signal.any_flow < NO_FLOW * profile.flow
    first, last = spells(off)
    if not len(first):
        return off
    head, tail = end_levels(signal.y, first, last, profile.window)
    seconds = signal.t[last] - signal.t[first]
    least = np.minimum(0.1 * profile.rise, 0.25 * profile.rate * seconds + 2 * profile.noise)
    # A column that is stuck at off spans whole cycles, and may end as low as it began.
    peak = np.maximum.reduceat(signal.y, np.column_stack([first, last]).ravel())[::2]
    overruled = (tail - head > least) | (peak - head > 0.2 * profile.rise + 6 * profile.noise)
    overruled |= totals(idling, first, last + 1) > 0
    return cover(len(off), first[~overruled], last[~overruled])
