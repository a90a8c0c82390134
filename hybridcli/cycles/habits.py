"""Measures a filter's habits, given a decision on which of its breaks are backwashes."""

from dataclasses import replace

import numpy as np

from hybridcli.arrays import Floats, Mask
from hybridcli.cycles import evidence, stops
from hybridcli.cycles.decision import cycle_bounds, service_clock
from hybridcli.cycles.ranges import cover, quantile, scatter, totals
from hybridcli.cycles.records import GROWN, Profile, Signal
from hybridcli.cycles.segments import Segments
from hybridcli.cycles.settings import Sign
from hybridcli.cycles.sketch import least_rise, with_noise

_MOST = 0.7
"""A sign is the filter's own if this share of its backwashes show it."""


def with_cycles(segments: Segments, profile: Profile, washed: Mask) -> Profile:
    """Add what the cycles and the breaks have in common."""
    opening, closing = cycle_bounds(washed)
    started, ended = service_clock(segments, profile)
    paused = evidence.paused(segments, profile) & ~washed
    paused[-1] = False
    idle_rows = totals(_rows_between(segments) * paused, opening, closing)
    lengths = segments.last[closing] - segments.first[opening] + 1 - idle_rows
    durations = ended[closing] - started[opening] + profile.spacing
    heads, tails = segments.head[opening], segments.tail[closing]
    washes = len(opening) - 1
    if whole := washes >= 3:
        durations, lengths, heads, tails = durations[1:-1], lengths[1:-1], heads[1:], tails[:-1]
    usual = 0.5 if whole else 1.0  # Parts of cycles give only bounds.
    clean_bed, terminal = quantile(heads, 1 - usual), quantile(tails, usual)
    rise = max(terminal - clean_bed, least_rise(clean_bed, profile.jitter))
    duration = quantile(durations, usual)
    strays = np.log(durations / duration)
    ordinary = (paused | washed) & (segments.silent < 3 * duration)

    def spread(deviations: Floats, unknown: float) -> float:
        """A few cycles may be alike by chance, so every spread begins wide."""
        return whole * scatter(deviations) + unknown / (washes + 1)

    return replace(
        profile,
        washes=washes,
        clean_bed=clean_bed,
        clean_bed_spread=spread(heads - clean_bed, 0.2 * rise),
        rise=rise,
        rise_spread=spread(tails - terminal, 0.2 * rise),
        fall=max(terminal - clean_bed, 0.0),
        duration=duration,
        duration_spread=spread(strays, 0.5),
        irregular=float(np.mean(np.abs(strays) > max(3 * scatter(strays), 0.1))),
        length=max(4, int(quantile(lengths, usual))),
        wash=quantile(segments.stop[washed], 1 - _MOST) if washes else 0.0,
        pause_spread=scatter(segments.step[paused]) if paused.sum() >= GROWN else 0.0,
        pause_rate=max(int(paused.sum()) - 1, 0) / (washes + 1),  # One is no habit.
        longest_stop=quantile(np.append(segments.stop[ordinary], 0), 0.95),
        odds=evidence.learn_odds(evidence.forms(segments, profile)[:-1], washed[:-1]),
    )


def with_sensor(signal: Signal, segments: Segments, profile: Profile, washed: Mask) -> Profile:
    """Add the noise near the clean bed, and how a backwash shows."""
    opening, closing = cycle_bounds(washed)
    first, last = segments.first[opening], segments.last[closing]
    halfway = np.minimum(last, first + np.maximum(20, (last - first) // 2))
    young = cover(len(signal.y), first, halfway) & ~stops.idle(signal, profile)
    profile = with_noise(signal.y[young], profile)
    if profile.floor is not None and profile.clean_bed < profile.floor + 2 * profile.noise:
        # Cycles that climb out through the floor show it to be too high.
        margin = profile.floor - profile.zero
        profile = replace(
            profile, floor=profile.zero + min(margin, max(margin / 5, 3 * profile.noise))
        )
    if not washed.any():
        return profile
    idle, silent = segments.idle[washed], segments.silent[washed]
    sign: Sign = "drop"
    if np.mean(idle + silent > profile.spacing / 2) >= _MOST:
        logged = _rows_between(segments)[washed] * profile.spacing > silent / 2
        sign = "held" if logged.mean() > 0.5 else "gap"
        sign = "idle" if np.mean(idle > silent / 3) > 0.5 else sign
    wash = 0.0 if sign == "drop" else quantile(idle + silent, 0.5)
    return replace(profile, sign=sign, wash=wash, zero=profile.zero if sign == "idle" else 0.0)


def _rows_between(segments: Segments) -> Floats:
    return np.append(segments.first[1:] - segments.last[:-1] - 1.0, 0)
