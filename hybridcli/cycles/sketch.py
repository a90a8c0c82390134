"""A first guess at a filter's profile, from its ramps and from what lies between them."""

from dataclasses import replace

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.cycles import sampling
from hybridcli.cycles.filters import cover, quantile
from hybridcli.cycles.ramps import FEW, Ramps, find_ramps
from hybridcli.cycles.records import Profile, Signal
from hybridcli.cycles.settings import Sign

_SAMPLE = 24  # pauses


def sketch(signal: Signal) -> Profile:
    """A rough profile. Its rise is 0 if the readings show no filter at work."""
    t, y = signal.t, signal.y
    if len(y) < 2:
        return Profile(readings=len(y))
    spacing, patience = sampling.spacing(t)
    profile = Profile(readings=len(y), spacing=spacing, patience=patience)
    ramps = find_ramps(signal) if len(y) >= 4 else None
    if ramps is None:
        return profile
    profile = replace(profile, length=int(ramps.usual(ramps.last - ramps.first + 1.0)))
    # What matters is the noise near the clean bed; and a ramp may trail a value held for months.
    last = ramps.first + np.minimum(ramps.last - ramps.first, max(20, profile.length // 2))
    noise = sampling.noise(y[cover(len(y), ramps.first, last)], profile.window)
    clean_bed, terminal = _levels(ramps)
    rise = max(terminal - clean_bed, least_rise(clean_bed, noise))
    profile = replace(
        profile,
        noise=noise,
        clean_bed=clean_bed,
        rise=rise,
        low_rise=rise,
        duration=ramps.usual(t[ramps.last] - t[ramps.first] + spacing),
    )
    floor = _floor(y, ramps, profile)
    pauses = [before for _, before in _pauses(y, ramps, len(y)) if len(before) > 1]
    idles = 0 if floor is None else sum(before.min() <= floor for before in pauses)
    sign: Sign = "idle" if idles >= max(1, len(pauses) / 2) else "drop"
    return replace(profile, floor=floor, ceiling=_ceiling(y, ramps, profile), sign=sign)


def least_rise(clean_bed: float, noise: float) -> float:
    """The yardstick for a filter that hardly climbs. It is never zero."""
    return max(6 * noise, 0.02 * abs(clean_bed), 1e-12)


def _levels(ramps: Ramps) -> tuple[float, float]:
    """Clean-bed and terminal headloss. A ramp that begins high is the rest of a broken cycle."""
    high = quantile(ramps.tail, 0.9)
    if len(ramps) < FEW:
        low, near, terminal = float(ramps.head.min()), 0.2, high
    else:
        low, near, terminal = ramps.usual(ramps.head, 0.15), 0.3, ramps.usual(ramps.tail)
    fresh = ramps[ramps.head <= low + near * max(high - low, 0)]
    return fresh.usual(fresh.head), terminal


def _pauses(y: Floats, ramps: Ramps, reach: int) -> list[tuple[int, Floats]]:
    """For a sample of the ramps, its number and the readings that lead up to it."""
    # Despiking can pass a lone idle reading off as a ramp's end, so take those in too.
    starts = np.maximum(np.append(0, ramps.last[:-1] - 1), ramps.first - reach)
    picks = range(0, len(ramps), len(ramps) // _SAMPLE + 1)
    return [(i, y[starts[i] : ramps.first[i] + 1]) for i in picks]


def _floor(y: Floats, ramps: Ramps, profile: Profile) -> float | None:
    """A level a little above that at which the filter idles."""
    clean_bed, margin = profile.clean_bed, 4 * profile.noise
    pauses, levels = _pauses(y, ramps, profile.length), []
    for i, before in pauses:
        # The edge filter hides the foot of each ramp, and that is not idling.
        foot = y[ramps.first[i] : ramps.last[i] + 1][: max(2, profile.length // 10)]
        slope = min((foot[-1] - foot[0]) / max(1, len(foot) - 1), 5 * profile.rise / profile.length)
        hidden = 1.5 * slope * (1.5 * ramps.width + 0.5)
        low = before[before < min(ramps.head[i], clean_bed) - max(margin, hidden)]
        if len(low):
            levels.append(_highest_dwelt_on(low, margin / 2))
    # No running filter reads zero, so a floor is safe even before any idle reading is seen.
    safe = 0.15 * clean_bed if clean_bed > max(0.1 * profile.rise, 1.5 * margin) else None
    if not levels:
        return safe
    idle = quantile(np.array(levels), 0.6)
    depth, fewest = clean_bed - idle, 1 if idle < 0.15 * clean_bed else 2
    alike = np.sum(np.abs(np.array(levels) - idle) < 0.1 * depth + margin)
    if alike < max(0.25 * len(pauses), fewest) or depth <= 0.05 * clean_bed:
        return safe
    floor = idle + min(max(0.2 * depth, margin), 0.5 * depth)
    return floor if safe is None or idle < -clean_bed else max(floor, safe)


def _highest_dwelt_on(low: Floats, tolerance: float) -> float:
    """A wash may dwell on both zero and a lower rail, and it passes through other levels."""
    upper = quantile(low, 0.75)
    dwelt_on = np.sum(np.abs(low - upper) <= tolerance) >= max(2, 0.3 * len(low))
    return upper if dwelt_on else quantile(low, 0.2)


def _ceiling(y: Floats, ramps: Ramps, profile: Profile) -> float | None:
    """A level a little below the upper rail, if washes swing to one."""
    top = quantile(ramps.tail, 0.9) + max(6 * profile.noise, 0.15 * profile.rise)
    pauses = _pauses(y, ramps, 2 * profile.length)
    rails = []
    for i, before in pauses:
        high = before[before > top]
        if i == 0 and y[0] > top:  # It may be the end of a cycle that climbed higher.
            continue
        if len(high) and np.mean(np.abs(high - quantile(high, 0.5)) <= 3 * profile.noise) > 0.4:
            rails.append(quantile(high, 0.5))
    if len(rails) < (1 if len(ramps) < FEW else 0.4 * len(pauses)):
        return None
    return top + 0.8 * (quantile(np.array(rails), 0.25) - top)
