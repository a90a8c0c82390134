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
    def flow_stops(self) -> bool:
        return self.pause_flow < 0.05 * self.flow

    @property
    def rate(self) -> float:
        """Its rise per second."""
        return (self.tail - self.head) / (self.end - self.start) if self.end > self.start else 0.0

    @property
    def readings(self) -> int:
        return self.last - self.first + 1


def find_pieces(signal: Signal, profile: Profile) -> list[Piece]:
    """The pieces in order, flow ramps left out."""
    level = idle.idle_level(signal, profile)
    stopped = idle.stopped(signal, profile, level)
    if profile.sign != "idle":  # Where the headloss itself shows it, no column knows better.
        stopped |= idle.switched_off(signal, profile)
    begin, stop = _between_gaps(signal.t, ~stopped, profile)
    if not len(begin):
        return []
    first = begin + _ramp_length(signal, profile, begin, stop)
    last = stop - _ramp_length(signal, profile, stop, first)
    cuts, ways = _edges(signal.y, profile, first, last)
    first, last = _cut(first, last, cuts)
    before = np.searchsorted(last, cuts)
    first[before + 1] += _ramp_length(signal, profile, cuts + 1, last[before + 1], ways)
    last[before] -= _ramp_length(signal, profile, cuts, first[before], ways)
    # A ramp belongs to no piece, but it is no pause either.
    pauses = _pauses(signal.t, profile, level, *_cut(begin, stop, cuts))
    levels = end_levels(signal.y, first, last, profile.window)
    columns = [first, last, signal.t[first], signal.t[last], *levels, *pauses]
    columns += _flows(signal, first, last)
    return [Piece(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _cut(first: Ints, last: Ints, cuts: Ints) -> tuple[Ints, Ints]:
    return np.sort(np.append(first, cuts + 1)), np.sort(np.append(last, cuts))


def _between_gaps(t: Floats, running: Mask, profile: Profile) -> tuple[Ints, Ints]:
    waits = np.diff(t)
    gaps = np.flatnonzero(waits >= profile.patience + profile.brief)
    # Where the logger has slowed down, a long wait is like its neighbours and is no gap.
    beside = np.minimum(waits[np.maximum(gaps - 1, 0)], waits[np.minimum(gaps + 1, len(waits) - 1)])
    gaps = gaps[(waits[gaps] > 1.5 * beside) & running[gaps] & running[gaps + 1]]
    return _cut(*spells(running), gaps)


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
    if way is None and profile.sign == "idle":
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
    inner = np.setdiff1d(np.array(cuts, np.intp), seams)
    return rows[inner], steps[inner]


def _pauses(t: Floats, profile: Profile, level: Mask, first: Ints, last: Ints) -> list[Floats]:
    """The idle and the silent seconds after each piece."""
    idle_first, idle_last = spells(level)
    # A last reading that was logged on change has held for as long as nothing followed it.
    final = profile.brief if profile.on_change else profile.spacing
    held = np.append(t, t[-1] + final + 1e-6)[idle_last + 1] - t[idle_last]
    if not profile.on_change:  # A logger that was writing down the idling and stopped is down.
        held = np.where(idle_last - idle_first >= 3, np.minimum(held, profile.patience), held)
    seconds = t[idle_last] - t[idle_first] + held
    so_far = np.append(0.0, np.cumsum(seconds))
    idle_seconds = np.diff(so_far[np.searchsorted(idle_first, np.append(first, len(t)))])
    waits = np.append(t[first[1:]], t[-1]) - t[last]
    return [idle_seconds, np.maximum(waits - profile.patience - idle_seconds, 0)]


def _flows(signal: Signal, first: Ints, last: Ints) -> list[Floats]:
    """The median flow in each piece, and the least in the pause after it."""
    if signal.flow is None:
        return [np.full(len(first), np.nan)] * 2
    pauses = np.column_stack([last, np.append(first[1:], len(signal.flow) - 1)]).ravel()
    return [medians(signal.flow, first, last, 9), np.fmin.reduceat(signal.flow, pauses)[::2]]
