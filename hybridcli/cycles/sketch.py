"""A first guess at a filter's profile, from its ramps and from what lies between them."""

from dataclasses import replace

import numpy as np

from hybridcli.cycles import sampling
from hybridcli.cycles.filters import Floats, cover, quantile
from hybridcli.cycles.ramps import Ramps, find_ramps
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
    rise = max(terminal - clean_bed, 6 * noise, 0.02 * abs(clean_bed))
    profile = replace(
        profile,
        noise=noise,
        clean_bed=clean_bed,
        rise=rise,
        low_rise=rise,
        duration=ramps.usual(t[ramps.last] - t[ramps.first] + spacing),
    )
    floor = _floor(y, ramps, profile)
    idles = [
        floor is not None and (x <= floor).any() for _, x in _pauses(y, ramps, len(y)) if len(x)
    ]
    sign: Sign = "idle" if idles and np.mean(idles) >= 0.5 else "drop"
    return replace(profile, floor=floor, ceiling=_ceiling(y, ramps, profile), sign=sign)


def _levels(ramps: Ramps) -> tuple[float, float]:
    """Clean-bed and terminal headloss. A ramp that begins high is the rest of a broken cycle."""
    low, high = ramps.usual(ramps.head, 0.15), quantile(ramps.tail, 0.9)
    fresh = ramps[ramps.head <= low + 0.3 * max(high - low, 0)]
    return fresh.usual(fresh.head), high if len(ramps) < 6 else ramps.usual(ramps.tail)


def _pauses(y: Floats, ramps: Ramps, reach: int) -> list[tuple[int, Floats]]:
    """For a sample of the ramps, its number and the readings that lead up to it."""
    starts = np.maximum(np.append(0, ramps.last[:-1] + 1), ramps.first - reach)
    picks = range(0, len(ramps), len(ramps) // _SAMPLE + 1)
    return [(i, y[starts[i] : ramps.first[i]]) for i in picks]


def _floor(y: Floats, ramps: Ramps, profile: Profile) -> float | None:
    """A level a little above that at which the filter idles."""
    clean_bed, margin = profile.clean_bed, 4 * profile.noise
    pauses, levels = _pauses(y, ramps, profile.length), []
    for i, before in pauses:
        # The edge filter hides the foot of each ramp, and that is not idling.
        first, ahead = ramps.first[i], max(1, (ramps.last[i] - ramps.first[i]) // 10)
        slope = min((y[first + ahead] - y[first]) / ahead, 5 * profile.rise / profile.length)
        foot = 1.5 * slope * (1.5 * ramps.width + 0.5)
        low = before[before < min(ramps.head[i], clean_bed) - max(margin, foot)]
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
    rails = [quantile(high, 0.5) for _, before in pauses if len(high := before[before > top])]
    if len(rails) < max(1, 0.4 * len(pauses)):
        return None
    return top + 0.8 * (quantile(np.array(rails), 0.25) - top)
