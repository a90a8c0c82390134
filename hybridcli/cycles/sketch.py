"""A first guess at a filter's profile and backwashes, with nothing known of its unit or habits."""

from dataclasses import replace

import numpy as np

from hybridcli.arrays import Floats, Mask
from hybridcli.cycles import evidence, levels, sampling
from hybridcli.cycles.convolution import despike
from hybridcli.cycles.evidence import Kind
from hybridcli.cycles.ranges import quantile, scatter, spells, thin, weighted_quantile
from hybridcli.cycles.records import PLATEAU, Profile, Signal
from hybridcli.cycles.segments import Segments
from hybridcli.cycles.settings import Sign

_LONGEST_BEAT = 20 * 3600
"""A stop that comes about once a day is a night, not a timer's backwash."""
_QUICK_BEAT = 2 * 3600
"""Stops that come more often than this are a membrane's backwashes, whatever else cleans it."""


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
    profile = replace(profile, ceiling=levels.ceiling(y, profile))
    return _with_flow(signal, with_noise(upper, profile))


def with_noise(running: Floats, profile: Profile) -> Profile:
    """Add how these readings of a running filter scatter and repeat."""
    noise = sampling.noise(running, profile.window)
    jitter = sampling.jitter(running, profile.window)
    return replace(profile, noise=noise, jitter=jitter, repeat=sampling.repeat(running))


def least_rise(clean_bed: float, jitter: float) -> float:
    """The yardstick for a filter that hardly climbs. It is never zero."""
    return max(4 * jitter, 0.02 * abs(clean_bed), 1e-12)


def _with_flow(signal: Signal, profile: Profile) -> Profile:
    """Add the usual flow, and whether the headloss moves with it."""
    flow = signal.any_flow
    if flow is None:
        return profile
    rows = np.flatnonzero((signal.y >= profile.clean_bed) & (flow > 0))
    if len(rows) < 10:
        return profile
    usual = quantile(thin(flow[rows]), 0.5)
    if signal.flow is not None:
        return replace(profile, flow=usual, follows_flow=True)
    # Filters that each hold their own rate do not follow the plant's flow.
    here, there = thin(rows[:-6], 20_000), thin(rows[6:], 20_000)
    change = flow[there] / flow[here] - 1
    moved = np.abs(change) > max(0.05, 4 * scatter(change))
    level = np.maximum(signal.y[here] - profile.zero, profile.noise)
    response = ((signal.y[there] - signal.y[here]) / level)[moved] / change[moved]
    follows = len(response) > 0 and quantile(response, 0.5) > 0.5
    return replace(profile, flow=usual, follows_flow=follows)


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


def likely_backwashes(segments: Segments, profile: Profile, sign: Sign | None) -> Mask:
    """The breaks that take away what the filter builds up, with the ``sign`` if one is set.

    These are the stops of the one form that takes away most. If much is left, the large falls
    join them.
    """
    fall, form = -segments.step[:-1], evidence.forms(segments, profile)[:-1]
    kind = evidence.kinds(segments, profile)[:-1]
    climbs, rows = (segments.tail - segments.head)[:-1], (segments.last - segments.first)[:-1]
    built = float(climbs.sum())
    # The medians at both ends lag behind a climb.
    fall += climbs * profile.window / np.maximum(rows + 1 - profile.window, profile.window)
    unseen = 0.02 * abs(profile.clean_bed) * profile.plateau
    washed, best = np.zeros(len(fall), bool), 0.0
    for one in np.unique(form[(kind != Kind.EDGE) & np.isin(kind, evidence.KINDS_OF[sign])]):
        alike = (np.abs(form - one) <= 3) & (kind == kind[form == one][0])
        count, usual = alike.sum(), max(quantile(fall[alike], 0.5), 0)
        moves = quantile(np.abs(fall[alike]), 0.5) + unseen - profile.jitter * (1 - 3 / count**0.5)
        undoes = usual > max(_net_climb(segments, alike) / 2, 2 * profile.jitter)
        washes = undoes or count * moves >= built / 4 or _is_timer(segments, profile, alike)
        # Many small falls outweigh one change of level.
        if washes and (merit := count**1.5 * (usual + profile.jitter)) > best:
            washed, best = alike, merit
    lasting = ~evidence.dips(segments, profile)[:-1] & (fall > 4 * profile.jitter)
    if washed.any():
        after, usual = segments.head[1:], quantile(fall[washed], 0.5)
        if washed.sum() * (usual + unseen) < 0.7 * built and not _is_timer(
            segments, profile, washed
        ):
            clean = after < quantile(after[washed], 0.5) + usual / 4
            washed |= lasting & clean & (fall > 0.7 * usual)
    elif lasting.any():
        washed = lasting & (fall > 0.6 * weighted_quantile(fall[lasting], fall[lasting], 0.5))
    return np.append(washed, False)


def _net_climb(segments: Segments, stops: Mask) -> float:
    """How far the headloss usually climbs from one of these stops to the next."""
    breaks = np.flatnonzero(stops)
    return quantile(segments.tail[breaks] - segments.head[np.append(0, breaks[:-1] + 1)], 0.5)


def _is_timer(segments: Segments, profile: Profile, stops: Mask) -> bool:
    """Whether these stops keep a beat, and little climbs between them."""
    breaks, level = np.flatnonzero(stops), profile.clean_bed - profile.zero
    if len(breaks) < 3:
        return False
    beats = np.diff(segments.end[breaks])
    beat = quantile(beats, 0.5)
    climb = _net_climb(segments, stops)
    longest = _QUICK_BEAT if segments.step[breaks].min() < -level / 2 else _LONGEST_BEAT
    return scatter(beats - beat) < 0.1 * beat and beat < longest and climb < PLATEAU * level
