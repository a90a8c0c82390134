"""Cuts the running readings into segments, with a break at every stop and every edge."""

from dataclasses import dataclass

import numpy as np

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.cycles import stops
from hybridcli.cycles.convolution import despike, rising_edge
from hybridcli.cycles.ranges import cover, end_levels, spells, totals
from hybridcli.cycles.records import FEWEST_READINGS, LONG_STOP, NO_FLOW, Profile, Signal

_BURST = 0.03
"""Air scour and flushing stir up a headloss inside a backwash for at most this share of a cycle."""


@dataclass(frozen=True)
class Segments:
    """Unbroken spells of running, in order and without their ramps, and the break after each.

    The last break is whatever lies between the last segment and the end of the readings.
    """

    first: Ints
    last: Ints
    start: Floats
    end: Floats
    head: Floats
    """The level at which it begins, at the usual flow."""
    tail: Floats
    logged_step: Floats
    """From its tail to the next head, as logged."""
    idle: Floats
    """Seconds of the break spent at the idle level or on a rail."""
    silent: Floats
    """Seconds of the break with no reading, or none that moves."""
    ramped: Mask
    """Whether the headloss ramps at the break, as it does when valves move."""
    least_flow: Floats
    """The least flow in the break, over the usual; NaN if unknown."""

    def __len__(self) -> int:
        return len(self.first)

    @property
    def stop(self) -> Floats:
        return self.idle + self.silent

    @property
    def flow_stops(self) -> Mask:
        return self.least_flow < NO_FLOW

    @property
    def step(self) -> Floats:
        """From each tail to the next head."""
        return np.append(self.head[1:] - self.tail[:-1], 0.0)

    @property
    def fleeting(self) -> Mask:
        """Which have too few readings to show their level."""
        return self.last - self.first + 1 < FEWEST_READINGS

    @property
    def wait(self) -> Floats:
        """Seconds from each end to the next start."""
        return np.append(self.start[1:] - self.end[:-1], self.stop[-1])


def find_segments(signal: Signal, profile: Profile) -> Segments | None:
    """The segments of a filter's readings, or None if it never runs."""
    t, idling = signal.t, stops.idle(signal, profile)
    still = stops.frozen(signal, profile, idling) | stops.switched_off(signal, profile, idling)
    begin, stop = _between_gaps(t, ~(idling | still), profile)
    first = begin + _ramp_length(signal, profile, begin, stop)
    last = stop - _ramp_length(signal, profile, stop, first)
    kept = ~_is_burst(signal, profile, begin, stop, t[last] - t[first])
    if not kept.any():
        return None
    begin, stop, first, last = begin[kept], stop[kept], first[kept], last[kept]

    cuts, ways = _edges(signal.y, profile, first, last)
    first, last = _cut(first, last, cuts)
    before = np.searchsorted(last, cuts)
    first[before + 1] += _ramp_length(signal, profile, cuts + 1, last[before + 1], ways)
    last[before] -= _ramp_length(signal, profile, cuts, first[before], ways)
    begin, stop = _cut(begin, stop, cuts)
    return _measure(signal, profile, idling, begin, stop, first, last)


def _cut(first: Ints, last: Ints, cuts: Ints) -> tuple[Ints, Ints]:
    return np.sort(np.append(first, cuts + 1)), np.sort(np.append(last, cuts))


def _between_gaps(t: Floats, running: Mask, profile: Profile) -> tuple[Ints, Ints]:
    waits = np.diff(t)
    gaps = np.flatnonzero(waits >= profile.longest_wait + profile.shortest_gap)
    # Where the logger has slowed down, a long wait is like its neighbours and is no gap.
    beside = np.minimum(waits[np.maximum(gaps - 1, 0)], waits[np.minimum(gaps + 1, len(waits) - 1)])
    gaps = gaps[(waits[gaps] > 1.5 * beside) & running[gaps] & running[gaps + 1]]
    return _cut(*spells(running), gaps)


def _is_fleeting(seconds: Floats, profile: Profile) -> Mask:
    return seconds < min(FEWEST_READINGS - 1.5, profile.length // 10 - 0.5) * profile.spacing


def _is_burst(signal: Signal, profile: Profile, begin: Ints, stop: Ints, steady: Floats) -> Mask:
    """Which spells between stops are too short to be service. They hold ``steady`` seconds."""
    t, y = signal.t, signal.y
    waits = t[begin[1:]] - t[stop[:-1]]
    blip = waits < profile.spacing + profile.shortest_stop
    long = waits > LONG_STOP * profile.duration
    washing = ~blip & ~long & ((begin[1:] - stop[:-1] > 1) | (profile.sign == "gap"))
    inside = np.append(washing, False) & np.append(False, washing)
    # A rail is one value, well above where the headloss had got to.
    reached = np.roll(y[np.maximum(stop - FEWEST_READINGS, begin)], 1)
    railed = (y[begin] == y[stop]) & (y[begin] > 1.2 * np.abs(reached)) & (not profile.plateau)
    burst = inside & (railed | (steady < min(_BURST * profile.duration, profile.wash or np.inf)))
    burst |= _is_fleeting(steady, profile)
    # Service may well be short beside a night's stop, or beside a bad reading.
    blip &= np.abs(y[begin[1:]] - y[stop[:-1]]) < 6 * profile.noise + 0.05 * profile.rise
    excused = blip | (long & profile.pauses_often)
    return burst & ~(np.append(excused, False) | np.append(False, excused))


def _ramp_length(
    signal: Signal, profile: Profile, end: Ints, limit: Ints, way: Floats | None = None
) -> Ints:
    """How many readings from ``end`` towards ``limit`` race far faster than a filter clogs.

    They all race one way: the sign of ``way`` as time runs, or else that of their first step.
    """
    stride = max(1, profile.length // 200)
    offsets = np.arange(0, max(4, profile.length // 20), max(1, stride // 8))
    room, inwards = np.abs(limit - end)[:, None], np.sign(limit - end)[:, None]
    here = end[:, None] + inwards * np.minimum(offsets, room)
    there = end[:, None] + inwards * np.minimum(offsets + stride, room)
    change = (signal.y[there] - signal.y[here]) * inwards
    ordinary = np.maximum(5 * profile.noise, 0.02 * np.abs(signal.y[there]))
    ordinary += 3 * profile.rate * np.abs(signal.t[there] - signal.t[here])
    if way is not None:  # A steep climb is no ramp.
        span = np.maximum(np.abs(limit - end), 0.05 * profile.length)
        ordinary += 2 * stride * (np.abs(signal.y[limit] - signal.y[end]) / span)[:, None]
    elif profile.sign == "idle":
        # Beside idling a tenth of the level is a ramp. So a start depends little on the profile.
        ordinary = np.clip(0.1 * signal.y[there], ordinary / 2, ordinary)
    racing = change * np.sign(change[:, :1] if way is None else way[:, None]) > ordinary
    racing[:, -1] = False
    return np.minimum(offsets[np.argmin(racing, axis=1)], room[:, 0])


def _edges(y: Floats, profile: Profile, first: Ints, last: Ints) -> tuple[Ints, Floats]:
    """The row before the steepest step of each falling and rising edge, and that step."""
    rows = np.flatnonzero(cover(len(y), first, last))
    steps = np.diff(despike(y[rows]))
    seams = np.cumsum(last - first + 1)[:-1] - 1
    # Joined end to end without their jumps, the spells show only the edges inside them.
    head, tail = end_levels(y, first, last, profile.window)
    steps[seams] -= head[1:] - tail[:-1]
    drift = profile.rise / profile.length * profile.window
    score = rising_edge(np.append(0.0, np.cumsum(steps)), profile.window) - drift
    # A steady beat can tell a faint edge from noise.
    clear = 2.5 if profile.glimpsed and profile.duration_spread < 0.1 else 3.5
    least = max(0.06 * (profile.rise - profile.rise_spread), clear * profile.jitter, 1.5 * drift)
    # A steep climb is no rising edge.
    climbing = np.maximum(np.append(np.zeros(2 * profile.window), score)[: len(score)], 0)
    cuts = []
    for way, strength in ((-1, -score), (1, score - climbing)):
        inside = np.flatnonzero(strength > least)
        edge = np.cumsum(np.diff(inside, prepend=-2) > 1)
        steepest_first = inside[np.lexsort((-way * steps[inside], edge))]
        cuts.append(steepest_first[np.diff(edge, prepend=0) > 0])
    inner = np.setdiff1d(np.concatenate(cuts), seams)
    return rows[inner], steps[inner]


def _measure(
    signal: Signal, profile: Profile, idling: Mask, begin: Ints, stop: Ints, first: Ints, last: Ints
) -> Segments:
    """``begin`` to ``stop`` is each segment with its ramps, and ``first`` to ``last`` without."""
    t, flow = signal.t, signal.any_flow
    resume = np.append(begin[1:], len(t))
    # A reading holds until the next, but a logger that was writing down the idling may be down.
    holds = np.diff(t, append=t[-1] + (profile.shortest_stop if profile.on_change else 0))
    holds[-1] = max(holds[-1], profile.spacing)
    if not profile.on_change:
        holds = np.minimum(holds, profile.longest_wait)
    idle = totals(holds * idling, stop + 1, resume)
    silent = t[np.minimum(resume, len(t) - 1)] - t[stop] - profile.longest_wait - idle

    head, tail = end_levels(signal.y, first, last, profile.window)
    logged_step = np.append(head[1:] - tail[:-1], 0.0)
    least_flow = np.full(len(first), np.nan)
    if flow is not None and profile.flow is not None:
        share = flow / profile.flow
        breaks = np.column_stack([last, np.append(first[1:], len(t) - 1)]).ravel()
        least_flow = np.fmin.reduceat(share, breaks)[::2]
        if signal.flow is None:  # The plant's flow goes on while this filter stops.
            least_flow[least_flow >= NO_FLOW] = np.nan
        if profile.follows_flow:
            shares = end_levels(share, first, last, max(3, profile.window))
            head, tail = (
                profile.zero + (level - profile.zero) / np.where(own > 2 * NO_FLOW, own, 1)
                for level, own in zip((head, tail), shares, strict=True)
            )
    ramped = stop - last + np.append((first - begin)[1:], 0) >= 2
    silent = np.maximum(silent, 0)
    return Segments(
        first, last, t[first], t[last], head, tail, logged_step, idle, silent, ramped, least_flow
    )
