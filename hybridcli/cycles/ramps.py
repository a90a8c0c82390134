"""Finds the stretches in which a filter is at work, with nothing known of its unit or habits."""

from dataclasses import dataclass

import numpy as np

from hybridcli.cycles import sampling
from hybridcli.cycles.filters import (
    Floats,
    Ints,
    Mask,
    despike,
    end_levels,
    quantile,
    rising_edge,
    spells,
    thin,
    weighted_quantile,
)
from hybridcli.cycles.records import Signal

FEW = 6
"""Among fewer ramps than this, those that the archive cuts short must count too."""

_TOO_LONG_LEVEL = 2 * 86_400
_SAMPLE = 24  # ramps


@dataclass(frozen=True)
class Ramps:
    """Ranges of rows with the levels at their ends, as an edge filter of ``width`` found them."""

    first: Ints
    last: Ints
    head: Floats
    tail: Floats
    width: int

    @classmethod
    def of(cls, y: Floats, first: Ints, last: Ints, width: int) -> "Ramps":
        return cls(first, last, *end_levels(y, first, last, width), width)

    def __getitem__(self, i: Mask) -> "Ramps":
        return Ramps(self.first[i], self.last[i], self.head[i], self.tail[i], self.width)

    def __len__(self) -> int:
        return len(self.first)

    @property
    def rise(self) -> Floats:
        return self.tail - self.head

    def usual(self, values: Floats, share: float = 0.5) -> float:
        """A quantile over the ramps, in which a fragment counts for less than a whole climb."""
        climbs = self.rise.min() > 0 and self.rise.max() > 0.15 * self.tail.max()
        return weighted_quantile(
            values, self.rise if climbs else self.last - self.first + 1.0, share
        )


def find_ramps(signal: Signal) -> Ramps | None:
    """Cut the series at its large edges, and keep the pieces that climb."""
    y = despike(signal.y)
    # Counting each value once keeps a rail, or a value held for months, from weighing in.
    changes = y[np.diff(y, prepend=np.inf) != 0]
    low, high = (quantile(thin(changes, 20_000), share) for share in (0.002, 0.998))
    if high == low:
        return None
    length = _cycle_length(changes, low, high)
    width = max(1, length // 60)
    score = rising_edge(y, width)
    noise = sampling.noise(signal.y, 1)
    least = max(0.12 * (high - low), 4 * quantile(np.abs(thin(score)), 0.5), 6 * noise)
    first, last = spells(np.abs(score) <= least)
    long = last - first + 1 >= max(3, length // 20)
    pieces = Ramps.of(y, first[long], last[long] + 1, width)
    ramps = pieces[pieces.rise > max(5 * noise, 0.01 * (high - low))]
    if len(ramps):
        cut_short = (ramps.first == 0) | (ramps.last == len(y) - 1)
        ramps = ramps[cut_short | (ramps.rise >= 0.25 * ramps.usual(ramps.rise))]
    # A membrane runs at nearly one level, and so does a run that has only just begun.
    level = pieces[pieces.head > max(25 * noise, 0.5 * high)]
    alternates = low < 0.2 * high and high - low > 25 * noise
    climbs = np.any(ramps.rise > np.maximum(0.15 * ramps.tail, 0.04 * high))
    if len(level) and alternates and not climbs:
        return Ramps.of(y, level.first, level.last, max(width, min(9, length // 6)))
    if len(ramps):
        return _past_low_idle(y, score, ramps, noise)
    return level if len(level) and signal.t[-1] - signal.t[0] < _TOO_LONG_LEVEL else None


def _cycle_length(y: Floats, low: float, high: float) -> int:
    """Readings in a cycle, to within a factor of a few, from the spells above two levels.

    Too short does little harm. Too long would blur the washes, so the shorter guess wins.
    """
    guesses = [len(y)]
    for under, over in ((0.35, 0.55), (0.7, 0.82)):
        above = y > low + over * (high - low)
        rows = np.flatnonzero(above | (y < low + under * (high - low)))
        first, last = spells(above[rows])
        lengths = rows[last] - rows[first] + 1.0
        if len(lengths):
            # The logarithm favours cycles over spikes, yet one spell of months outweighs few.
            guesses.append(int(weighted_quantile(lengths, np.log1p(lengths), 0.5) / (1 - over)))
    return min(guesses)


def _past_low_idle(y: Floats, score: Floats, ramps: Ramps, noise: float) -> Ramps:
    """Cut the idle stretch off the ramps, if their clean bed lies too low for a large edge."""
    few = len(ramps) < FEW
    whole = ramps if few else ramps[ramps.rise >= 0.8 * ramps.usual(ramps.rise)]
    whole = whole[np.arange(len(whole)) % (len(whole) // _SAMPLE + 1) == 0]
    leads = np.array(
        [
            _idle_lead(y[first : last + 1], score[first:last], ramps.width, noise)
            for first, last in zip(whole.first, whole.last, strict=True)
        ]
    )
    # Those that begin higher were cut from their idling by the edge filter, or by the archive.
    low = whole.head < whole.usual(whole.head, 0 if few else 0.25) + 0.1 * whole.rise.max()
    if np.mean(leads[low] > 0) <= 0.6:
        return ramps
    return Ramps.of(y, whole.first + leads, whole.last, ramps.width)[(leads > 0) | ~low]


def _idle_lead(y: Floats, score: Floats, width: int, noise: float) -> int:
    """How many readings of this ramp are a level stretch of idling before it."""
    rise = y[-1] - y[0]
    half, most = (int(np.argmax(y > y[0] + share * rise)) for share in (0.5, 0.9))
    if not 0 < half < most:
        return 0
    slope = (y[most] - y[half]) / (most - half)
    stepped = _lead_to_step(y, score[:half], slope, width, noise)
    return stepped or _lead_to_kink(y, slope, max(noise, sampling.noise(y[half:], 3)))


def _lead_to_step(y: Floats, score: Floats, slope: float, width: int, noise: float) -> int:
    first, last = spells(score > 1.8 * slope * width + 2.5 * noise / width**0.5)
    if not len(first):
        return 0
    jumps = y[last + 1] - y[first]
    best = int(np.argmax(jumps))
    crept = y[first[best]] - y[0]
    level_before = crept < min(0.4 * slope * first[best], 0.2 * jumps[best]) + 2 * noise
    sharp = jumps[best] > max(0.02 * (y[-1] - y[0]), 5 * noise)
    return int(last[best]) + 1 if level_before and sharp else 0


def _lead_to_kink(y: Floats, slope: float, noise: float) -> int:
    """A sensor zeroed at the clean bed shows no step. Its idling is quiet, and ends abruptly."""
    band = max(0.05 * (y[-1] - y[0]), 5 * noise)
    out, beyond = (int(np.argmax(y > y[0] + bands * band)) for bands in (1, 2))
    lead, pace = int(np.argmax(y > y[0] + 3 * noise)), band / max(1, beyond - out)
    if lead < 3 or lead * pace < 9 * noise or pace < 0.4 * slope:
        return 0
    return out if np.std(y[: lead // 2 + 1]) < 0.4 * noise else 0
