"""A first guess at a filter's profile and backwashes, with nothing known of its unit or habits."""

from dataclasses import replace

import numpy as np

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.cycles import evidence, levels, sampling
from hybridcli.cycles.convolution import despike
from hybridcli.cycles.evidence import Kind
from hybridcli.cycles.ranges import quantile, scatter, spells, thin, weighted_quantile
from hybridcli.cycles.records import PLATEAU, Profile, Signal
from hybridcli.cycles.segments import Segments

_DAILY = 20 * 3600
"""A stop that comes about once a day is a night, not a timer's backwash."""


def sketch(signal: Signal) -> Profile:
    """The sensor's levels, and the rough size of a cycle. The rise is 0 if nothing moves."""
    t, y = signal.t, signal.y
    if len(y) < 4:
        return Profile(readings=len(y))
    spacing, longest_wait = sampling.spacing(t)
    profile = Profile(readings=len(y), spacing=spacing, longest_wait=longest_wait)
    smooth = despike(y)
    # Counting each value once keeps a rail, or a value held for months, from weighing in.
    changes = smooth[np.diff(smooth, prepend=np.inf) != 0]
    low, high = (quantile(thin(changes, 20_000), share) for share in (0.002, 0.998))
    if high == low:
        return profile
    upper = y[y > low + 0.25 * (high - low)]
    noise = sampling.noise(upper, 1)
    length = max(4, _cycle_length(changes, low, high, noise))
    profile = replace(profile, length=length, duration=length * longest_wait)
    profile = with_noise(upper, profile)
    if idling := levels.idle_level(y, quantile(thin(upper), 0.75), profile.noise):
        profile = replace(profile, zero=idling[0], floor=idling[1], sign="idle")
    running = thin(changes if profile.floor is None else changes[changes > profile.floor])
    low, high = (quantile(running, share) for share in (0.05, 0.95)) if len(running) else (0, 0)
    rise = max(high - low, least_rise(low, profile.jitter))
    profile = replace(profile, clean_bed=low, rise=rise, rise_spread=rise / 2)
    if profile.floor is None and low > max(0.1 * rise, 6 * noise):  # No running filter reads zero.
        profile = replace(profile, floor=0.15 * low)
    return with_noise(upper, replace(profile, ceiling=levels.ceiling(y, profile)))


def with_noise(running: Floats, profile: Profile) -> Profile:
    """Add how these readings of a running filter scatter and repeat."""
    noise = sampling.noise(running, profile.window)
    jitter = sampling.jitter(running, profile.window)
    return replace(profile, noise=noise, jitter=jitter, repeat=sampling.repeat(running))


def least_rise(clean_bed: float, jitter: float) -> float:
    """The yardstick for a filter that hardly climbs. It is never zero."""
    return max(4 * jitter, 0.02 * abs(clean_bed), 1e-12)


def _cycle_length(y: Floats, low: float, high: float, noise: float) -> int:
    """Readings in a cycle, to within a factor of a few, from the spells above two levels.

    Too short does little harm. Too long would blur the backwashes, so the shorter guess wins.
    """
    guesses = [len(y)]
    for under, over in ((0.35, 0.55), (0.7, 0.82)):
        under = min(under, over - 3 * noise / (high - low))
        above = y > low + over * (high - low)
        rows = np.flatnonzero(above | (y < low + under * (high - low)))
        first, last = spells(above[rows])
        lengths = rows[last] - rows[first] + 1.0
        if len(lengths):
            # The logarithm favours cycles over spikes, yet one spell of months outweighs few.
            guesses.append(int(weighted_quantile(lengths, np.log1p(lengths), 0.5) / (1 - over)))
    return min(guesses)


def likely_backwashes(segments: Segments, profile: Profile, wanted: Kind | None) -> Mask:
    """The breaks that take away what the filter builds up.

    These are the stops of the one form that takes away most. If much is left, the large falls
    join them. ``wanted`` is the only kind of stop to consider.
    """
    fall, kind = -segments.step[:-1], evidence.kinds(segments, profile)[:-1]
    form = evidence.forms(segments, profile)[:-1]
    built = float(np.sum((segments.tail - segments.head)[:-1]))
    doubt = 0.02 * abs(profile.clean_bed) * profile.plateau
    washed, best = np.zeros(len(fall), bool), 0.0
    for one in np.unique(form[kind != Kind.EDGE if wanted is None else kind == wanted]):
        alike = (np.abs(form - one) <= 3) & (kind == kind[form == one][0])
        count = alike.sum()
        moves = quantile(np.abs(fall[alike]), 0.5) + doubt - profile.jitter * (1 - 3 / count**0.5)
        merit = count * (max(quantile(fall[alike], 0.5), 0) + profile.jitter)
        washes = count * moves >= 0.25 * built or _is_timer(segments, profile, alike)
        if (washes or wanted is not None) and merit > best:
            washed, best = alike, merit
    lasting = ~evidence.dips(segments, profile)[:-1] & (fall > 4 * profile.jitter)
    if _is_timer(segments, profile, washed):
        return np.append(washed, False)
    if washed.any():
        after, usual = segments.head[1:], quantile(fall[washed], 0.5)
        lasting &= (fall > 0.7 * usual) & (after < quantile(after[washed], 0.5) + 0.25 * usual)
        washed |= lasting & (washed.sum() * (usual + doubt) < 0.7 * built)
    elif lasting.any():
        washed = lasting & (fall > 0.6 * weighted_quantile(fall[lasting], fall[lasting], 0.5))
    return np.append(washed, False)


def _is_timer(segments: Segments, profile: Profile, alike: Mask) -> bool:
    """Whether these stops keep a beat, faster than day and night, and little climbs between."""
    breaks = np.flatnonzero(alike)
    if len(breaks) < 3:
        return False
    beats = np.log(np.diff(segments.end[breaks]))
    beat = quantile(beats, 0.5)
    climb = quantile(segments.tail[breaks[1:]] - segments.head[breaks[:-1] + 1], 0.5)
    steady = scatter(beats - beat) < 0.1 and np.exp(beat) < _DAILY
    return bool(steady and climb < PLATEAU * (profile.clean_bed - profile.zero))
