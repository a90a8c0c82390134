"""Cuts the running readings into pieces, at every pause and edge that might be a backwash."""

from typing import NamedTuple

import numpy as np

from hybridcli.cycles import idle
from hybridcli.cycles.filters import (
    Floats,
    Ints,
    Mask,
    cover,
    despike,
    end_levels,
    medians,
    rising_edge,
    spells,
)
from hybridcli.cycles.records import Profile, Signal


class Piece(NamedTuple):
    """An unbroken stretch of running, and the pause that follows it."""

    first: int
    last: int
    start: float
    end: float
    head: float
    """The level at which it begins."""
    tail: float
    """The level at which it ends."""
    idle: float
    """Seconds of the pause spent at the idle level or on a rail."""
    silent: float
    """Seconds of the pause with no reading, or none that moves."""
    flow: float
    """Its median flow; NaN if unknown."""
    pause_flow: float
    """The least flow in the pause; NaN if unknown."""

    @property
    def pause(self) -> float:
        return self.idle + self.silent

    @property
    def readings(self) -> int:
        return self.last - self.first + 1


def pieces(signal: Signal, profile: Profile) -> list[Piece]:
    """The pieces in order, flow ramps left out."""
    level = idle.idle_level(signal, profile)
    stopped = idle.stopped(signal, profile, level)
    if profile.sign != "idle":  # Where the headloss itself shows it, no column knows better.
        stopped |= idle.switched_off(signal, profile)
    first, last = _between_gaps(signal.t, ~stopped, profile)
    if not len(first):
        return []
    first, last = _cut_at_edges(signal, profile, *_settle(signal, profile, first, last))
    return _describe(signal, profile, level, first, last)


def _between_gaps(t: Floats, running: Mask, profile: Profile) -> tuple[Ints, Ints]:
    waits = np.diff(t)
    gaps = np.flatnonzero(waits >= profile.patience + profile.brief)
    # Where the logger has slowed down, a long wait is like its neighbours and is no gap.
    beside = np.minimum(waits[np.maximum(gaps - 1, 0)], waits[np.minimum(gaps + 1, len(waits) - 1)])
    gaps = gaps[(waits[gaps] > 1.5 * beside) & running[gaps] & running[gaps + 1]]
    first, last = spells(running)
    return np.sort(np.concatenate([first, gaps + 1])), np.sort(np.concatenate([last, gaps]))


def _settle(signal: Signal, profile: Profile, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Move each piece's ends inwards, past the ramps of a valve that opens or closes."""
    first = first + _ramp_length(signal, profile, first, last, 1)
    return first, last - _ramp_length(signal, profile, last, first, -1)


def _ramp_length(signal: Signal, profile: Profile, end: Ints, limit: Ints, inwards: int) -> Ints:
    """How many readings at ``end`` race one way, far faster than a filter clogs."""
    stride = max(1, profile.length // 200)
    offsets = np.arange(0, max(4, profile.length // 20), max(1, stride // 8))
    room = np.abs(limit - end)[:, None]
    here = end[:, None] + inwards * np.minimum(offsets, room)
    there = end[:, None] + inwards * np.minimum(offsets + stride, room)
    change = signal.y[there] - signal.y[here]
    ordinary = np.maximum(5 * profile.noise, 0.02 * np.abs(signal.y[there]))
    ordinary += 3 * profile.rate * np.abs(signal.t[there] - signal.t[here])
    racing = change * np.sign(change[:, :1]) > ordinary
    racing[:, -1] = False
    return np.minimum(offsets[np.argmin(racing, axis=1)], room[:, 0])


def _cut_at_edges(signal: Signal, profile: Profile, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Split the pieces at the steepest step of each falling and each rising edge."""
    rows = np.flatnonzero(cover(len(signal.y), first, last))
    if len(rows) < 2:
        return first, last
    y = despike(signal.y[rows])
    steps = np.diff(y)
    seams = np.cumsum(last - first + 1)[:-1] - 1
    # Joined end to end without their jumps, the pieces show only the edges inside them.
    steps[seams] = 0
    drift = profile.rise / profile.length * profile.window
    score = rising_edge(np.concatenate([[0.0], np.cumsum(steps)]), profile.window) - drift
    least = max(0.25 * profile.least_fall, 3.5 * profile.noise, 1.5 * drift)
    cuts = [
        begin + int(np.argmax(sign * steps[begin : end + 1]))
        for sign in (-1, 1)
        for begin, end in zip(*spells(sign * score > least), strict=True)
    ]
    at = rows[np.setdiff1d(np.array(cuts, np.intp), seams)]
    first, last = np.sort(np.concatenate([first, at + 1])), np.sort(np.concatenate([last, at]))
    inner_first, inner_last = _settle(signal, profile, first, last)
    return (
        np.where(np.isin(first, at + 1), inner_first, first),
        np.where(np.isin(last, at), inner_last, last),
    )


def _describe(
    signal: Signal, profile: Profile, level: Mask, first: Ints, last: Ints
) -> list[Piece]:
    t, size = signal.t, len(signal.t)
    resume = np.append(first[1:], size - 1)
    idle_first, idle_last = spells(level)
    # A last reading that was logged on change has held for as long as nothing followed it.
    final = profile.brief if profile.on_change else profile.spacing
    lasts = np.append(t, t[-1] + final + 1e-6)[idle_last + 1] - t[idle_first]
    idle_before = np.concatenate([[0.0], np.cumsum(lasts)])
    idle_seconds = np.diff(idle_before[np.searchsorted(idle_first, np.append(first, size))])
    silent = np.maximum(t[resume] - t[last] - profile.patience - idle_seconds, 0)
    flows = [np.full(len(first), np.nan)] * 2
    if signal.flow is not None:
        least = np.fmin.reduceat(signal.flow, np.column_stack([last, resume]).ravel())[::2]
        flows = [medians(signal.flow, first, last, 9), least]
    head, tail = end_levels(signal.y, first, last, profile.window)
    columns = [first, last, t[first], t[last], head, tail, idle_seconds, silent, *flows]
    return [Piece(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
