"""Where a filter's headloss or flow moves quickly, and by how much.

A jump is only a proposal: what no change of flow explains is left as it was. So these kernels
would rather find too many than too few.
"""

import math
from typing import NamedTuple

import numpy as np

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.models.jit import kernel

LEVEL_TICKS = 5
"""The level on either side of a jump is the mean over this many ticks."""
_SLOPE_TICKS = 16
_PRIOR_SLOPE = 40.0  # The usual growth weighs as much as a slope through eight readings.
_STANDS_OUT = 4.0  # standard deviations
_MAD = 1.48  # standard deviations in a median absolute deviation
_DIES_AWAY = 0.8  # A tail that shrinks by less from tick to tick is a new slope.
_BLOCK = 24  # ticks over which the trend counts as straight
_WIDE = 3  # ticks either side, for a move too slow or faint to show from one tick to the next


class Jumps(NamedTuple):
    """Positions in a filter's readings. Those from ``first`` to ``before`` are calm, as are those
    from ``after`` to ``last``."""

    first: Ints
    before: Ints
    after: Ints
    last: Ints

    def interiors(self) -> tuple[Ints, Ints]:
        """The readings taken on the way, and the jump that each lies in."""
        counts = self.after - self.before - 1
        jump = np.repeat(np.arange(len(counts)), counts)
        return np.arange(len(jump)) + (self.after - np.cumsum(counts))[jump], jump


class Steps(NamedTuple):
    """What a series did across each jump, net of its trend. NaN where it cannot say."""

    size: Floats
    error: Floats
    low: Floats
    high: Floats
    """The furthest that it went on the way, down and up."""
    level: Floats
    slope: Floats
    """The line that it followed up to the jump: its last value, and its rise per second."""


def gather(moving: Mask, bounds: Ints, widths: Ints) -> Jumps:
    """``moving[i]`` says that something moved on the way into reading ``i``. Moves within a tick
    of each other are one jump. ``bounds`` are where cycles begin, and ``widths`` their ticks."""
    moves = np.flatnonzero(moving)
    cycle = np.searchsorted(bounds, moves, "right") - 1
    opens = np.ones(len(moves), bool)
    opens[1:] = (np.diff(moves) > widths[cycle[1:]]) | (np.diff(cycle) > 0)
    before, after, cycle = moves[opens] - 1, moves[np.roll(opens, -1)], cycle[opens]
    first = np.maximum(np.append(0, after)[:-1], bounds[cycle])
    last = np.minimum(np.append(before, len(moving))[1:], bounds[cycle + 1] - 1)
    return Jumps(first, before, after, last)


@kernel()
def find_moves(y: Floats, bounds: Ints, widths: Ints, least: float) -> Mask:
    """The readings into which ``y`` moved by more than its noise, and by ``least`` or more."""
    moving = np.zeros(len(y), np.bool_)
    for c in range(len(widths)):
        start, stop, width = bounds[c], bounds[c + 1], widths[c]
        count = (stop - start + width - 1) // width
        if count < 2 * _WIDE or math.isnan(y[start]):
            continue
        means = np.empty(count)
        for j in range(count):
            low, high, total = start + j * width, min(start + (j + 1) * width, stop), 0.0
            for i in range(low, high):
                total += y[i]
            means[j] = total / (high - low)
        marked = _mark(_moves(means), least)
        for j in range(1, count):
            if marked[j]:
                for i in range(start + (j - 1) * width + 1, min(start + (j + 1) * width, stop)):
                    moving[i] = True
    return moving


@kernel()
def median(values: Floats, signed: bool) -> float:
    """The median of the values, or of their sizes. Loading numba's own would import scipy."""
    n = len(values)
    a = np.empty(n)
    for i in range(n):
        a[i] = values[i] if signed else abs(values[i])
    low, high, middle, before = 0, n, n // 2, -np.inf
    while True:  # Quickselect. All of a[:low] lie below the middle, and `before` is their largest.
        pivot = a[(low + high) // 2]
        below = _to_front(a, low, high, pivot)
        if middle < below:
            high = below
            continue
        equal = max(_to_front(a, below, high, np.nextafter(pivot, np.inf)), below + 1)
        if middle < equal:
            break
        low, before = equal, pivot
    if n % 2 or middle > below:
        return pivot
    for i in range(low, below):
        before = max(before, a[i])
    return (before + pivot) / 2


@kernel()
def _to_front(a: Floats, low: int, high: int, limit: float) -> int:
    """Move what is under ``limit`` to the front of the range, with no branch to mispredict."""
    for i in range(low, high):
        value = a[i]
        a[i], a[low] = a[low], value
        low += value < limit
    return low


@kernel()
def _last_by(t: Floats, time: float, known: int) -> int:
    """The last row at or before ``time``, or -1. It is most often a little after ``known``."""
    step = 1
    while known + step < len(t) and t[known + step] <= time:
        known, step = known + step, 2 * step
    while step > 1:
        step //= 2
        if known + step < len(t) and t[known + step] <= time:
            known += step
    return known


@kernel()
def _moves(means: Floats) -> Floats:
    """The rise into each mean, less the trend."""
    moves = np.zeros(len(means))
    for j in range(1, len(means)):
        moves[j] = means[j] - means[j - 1]
    blocks = max(len(means) // _BLOCK, 1)
    for b in range(blocks):
        start, stop = 1 + b * (len(means) - 1) // blocks, 1 + (b + 1) * (len(means) - 1) // blocks
        trend = median(moves[start:stop], True)
        for j in range(start, stop):
            moves[j] -= trend
    return moves


@kernel()
def _mark(moves: Floats, least: float) -> Mask:
    """The moves that stand out, alone or with their neighbours, and the tails that die away."""
    n, noise = len(moves), _MAD * median(moves, False)
    marked, wide = np.zeros(n, np.bool_), np.zeros(n)
    for j in range(n):
        marked[j] = abs(moves[j]) > max(_STANDS_OUT * noise, least)
    for way in (1, -1):
        for j in range(1, n - 1):
            known = j if way > 0 else n - j
            tail = known + way
            if marked[known] and 0 < moves[tail] / moves[known] < _DIES_AWAY:
                marked[tail] |= abs(moves[tail]) > max(noise, least / _STANDS_OUT)
    # The mean of the _WIDE ticks from each, less that of those before, without the marked moves.
    for j in range(_WIDE, n - _WIDE + 1):
        for k in range(1 - _WIDE, _WIDE):
            wide[j] += 0.0 if marked[j + k] else moves[j + k] * (1 - abs(k) / _WIDE)
    limit = max(_STANDS_OUT * _MAD * median(wide, False), 2 * least)
    for j in range(_WIDE, n - _WIDE + 1):
        if abs(wide[j]) > limit:
            marked[j - 1] = marked[j] = marked[j + 1] = True
    return marked


def measure(
    seconds: Floats, y: Floats, spell: Ints, windows: Floats, tick: float, growth: float
) -> Steps:
    """Fit parallel lines to ``y`` on either side of each jump.

    A row of ``windows`` has the four times of a jump, which may be another filter's, and the
    seconds paused within it. Only readings of one ``spell`` are used. ``growth`` is the slope
    that is assumed where the readings are too few to give one.
    """
    return Steps(*_measure(seconds, y, spell, windows, tick, growth))


@kernel()
def _measure(
    t: Floats, y: Floats, spell: Ints, windows: Floats, tick: float, growth: float
) -> Floats:
    out = np.full((6, len(windows)), np.nan)
    near, far, a = LEVEL_TICKS * tick, _SLOPE_TICKS * tick, -1
    for j in range(len(windows)):
        first, before, after, last, paused = windows[j]
        a = _last_by(t, before, a if j and windows[j - 1, 1] <= before else -1)
        b = _last_by(t, after, a)
        b += b < 0 or t[b] < after
        if a < 0 or b == len(t) or spell[a] != spell[b] or max(before - t[a], t[b] - after) > far:
            continue
        left = _side(t, y, spell, a, -1, min(before - first, far), near)
        right = _side(t, y, spell, b, 1, min(last - after, far), near)
        prior = _PRIOR_SLOPE * tick * tick
        spread = left[3] + right[3] + prior
        slope = (left[4] + right[4] + prior * growth) / spread
        apart = right[1] - left[1] + (t[b] - t[a]) - paused
        noise = 0.89 * (left[5] + right[5]) / max(left[6] + right[6], 1.0)
        size = right[2] - left[2] - slope * apart
        level, slope = left[2] + slope * (before - t[a] - left[1]), 0.0 if paused else slope
        low, high = min(size, 0.0), max(size, 0.0)
        for i in range(a + 1, b):
            off = y[i] - level - slope * (t[i] - before)
            low, high = min(low, off), max(high, off)
        error = noise * math.sqrt(1 / left[0] + 1 / right[0] + apart * apart / spread)
        out[0, j], out[1, j], out[2, j], out[3, j] = size, error, low, high
        out[4, j], out[5, j] = level, slope
    return out


@kernel()
def _side(
    t: Floats, y: Floats, spell: Ints, edge: int, way: int, far: float, near: float
) -> tuple[float, float, float, float, float, float, float]:
    """Going ``way`` from ``edge``: the count, mean time and mean within ``near`` seconds; and
    within ``far``, the sums of squares and products, and the sum and count of absolute moves."""
    n = st = sy = stt = sty = moved = count = time = level = 0.0
    i = edge
    while 0 <= i < len(t) and spell[i] == spell[edge] and abs(t[i] - t[edge]) <= far:
        dt, dy = t[i] - t[edge], y[i] - y[edge]
        n, st, sy, stt, sty = n + 1, st + dt, sy + dy, stt + dt * dt, sty + dt * dy
        if i != edge:
            moved += abs(y[i] - y[i - way])
        if abs(dt) < near:
            count, time, level = n, st, sy
        i += way
    squares, products = stt - st * st / n, sty - st * sy / n
    return count, time / count, y[edge] + level / count, squares, products, moved, n - 1


@kernel()
def smooth_between(y: Floats, moving: Mask, bounds: Ints, halves: Ints) -> Floats:
    """A running mean over each cycle's ``halves`` readings either side, which stops at a move."""
    smooth = np.empty(len(y))
    for c in range(len(halves)):
        start = bounds[c]
        for stop in range(start + 1, bounds[c + 1] + 1):
            if stop == bounds[c + 1] or moving[stop]:
                low, high, total = start, start, 0.0
                for i in range(start, stop):
                    while high < min(i + halves[c] + 1, stop):
                        total, high = total + y[high], high + 1
                    if low < i - halves[c]:
                        total, low = total - y[low], low + 1
                    smooth[i] = total / (high - low)
                start = stop
    return smooth
