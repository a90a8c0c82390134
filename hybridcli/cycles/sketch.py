"""A first guess at a filter's profile, with nothing known of its unit, spacing or habits.

The series is cut at its large edges. The pieces that climb are the filter at work, and what
lies between them is how it idles.
"""

from dataclasses import dataclass, replace

import numpy as np

from hybridcli.cycles import sampling
from hybridcli.cycles.filters import (
    Floats,
    Ints,
    Mask,
    cover,
    despike,
    end_levels,
    quantile,
    rising_edge,
    spells,
    thin,
)
from hybridcli.cycles.records import Profile, Signal

_TOO_LONG_LEVEL = 2 * 86_400


@dataclass(frozen=True)
class _Pieces:
    first: Ints
    last: Ints
    head: Floats
    tail: Floats

    @classmethod
    def of(cls, y: Floats, first: Ints, last: Ints, width: int) -> "_Pieces":
        return cls(first, last, *end_levels(y, first, last, width))

    def __getitem__(self, keep: Mask) -> "_Pieces":
        return _Pieces(self.first[keep], self.last[keep], self.head[keep], self.tail[keep])

    def __len__(self) -> int:
        return len(self.first)

    @property
    def rise(self) -> Floats:
        return self.tail - self.head


def sketch(signal: Signal) -> Profile:
    """A rough profile. Its rise is 0 if the readings show no filter at work."""
    t, y = signal.t, signal.y
    if len(y) < 2:
        return Profile(readings=len(y))
    spacing, patience = sampling.spacing(t)
    blank = Profile(readings=len(y), spacing=spacing, patience=patience)
    runs = _runs(signal) if len(y) >= 4 else None
    if runs is None:
        return blank
    running = cover(len(y), runs.first, runs.last)
    length = int(_weighted_median(runs.last - runs.first + 1.0, runs.last - runs.first + 1.0))
    noise = sampling.noise(y[running], replace(blank, length=length).window)
    clean_bed, terminal = _levels(runs)
    rise = max(terminal - clean_bed, 6 * noise, 0.01 * abs(clean_bed))
    seconds = t[runs.last] - t[runs.first] + spacing
    profile = replace(
        blank,
        noise=noise,
        clean_bed=clean_bed,
        rise=rise,
        low_rise=rise,
        duration=_weighted_median(seconds, runs.last - runs.first + 1.0),
        length=length,
    )
    pauses = _pauses(y, runs)
    top = quantile(runs.tail, 0.9) + max(6 * noise, 0.15 * rise)
    return replace(profile, floor=_floor(pauses, profile), ceiling=_ceiling(pauses, top))


def _runs(signal: Signal) -> _Pieces | None:
    """The longer stretches in which the filter is at work."""
    y = despike(signal.y)
    # Counting each value once keeps a rail, or a sensor stuck for months, out of the range.
    changes = thin(y[np.diff(y, prepend=np.inf) != 0], 20_000)
    low, high = quantile(changes, 0.002), quantile(changes, 0.998)
    if high == low:
        return None
    length = _cycle_length(y, low, high)
    width = max(1, length // 60)
    score = rising_edge(y, width)
    usual = quantile(np.abs(thin(score)), 0.5)
    noise = sampling.noise(signal.y, 1)
    edge = np.abs(score) > max(0.12 * (high - low), 5 * usual, 6 * noise)
    first, last = spells(~edge)
    pieces = _Pieces.of(y, first, last + 1, width)[last - first + 1 >= max(3, length // 20)]
    ramps = pieces[pieces.rise > max(5 * noise, 0.01 * (high - low))]
    if len(ramps):
        ramps = ramps[ramps.rise >= 0.25 * _weighted_median(ramps.rise, ramps.rise)]
        return _past_low_idle(y, score, ramps, max(0.015 * (high - low), 6 * usual), width)
    # Nothing climbs: a run that has only just begun, or a membrane on clean water.
    level = pieces[pieces.head > max(25 * noise, 0.5 * high)]
    alternates = low < 0.2 * high and high - low > 25 * noise
    young = signal.t[-1] - signal.t[0] < _TOO_LONG_LEVEL
    return level if len(level) and (alternates or young) else None


def _cycle_length(y: Floats, low: float, high: float) -> int:
    """Readings in a cycle, to within a factor of a few: twice the usual spell of high headloss."""
    above, below = y > low + 0.55 * (high - low), y < low + 0.35 * (high - low)
    rows = np.flatnonzero(above | below)
    first, last = spells(above[rows])
    lengths = rows[last] - rows[first] + 1.0
    if not len(lengths):
        return len(y)
    # The root favours cycles over spikes, yet one spell of months does not outweigh them all.
    return min(len(y), 2 * int(_weighted_median(lengths, np.sqrt(lengths))))


def _past_low_idle(y: Floats, score: Floats, ramps: _Pieces, least: float, width: int) -> _Pieces:
    """Cut the idle stretch off ramps whose clean bed lies too near zero for a large edge."""
    rise = quantile(ramps.rise, 0.5)
    if abs(quantile(ramps.head, 0.5)) > 0.05 * rise:
        return ramps
    starts = ramps.first.copy()
    for i, (first, last, head) in enumerate(zip(ramps.first, ramps.last, ramps.head, strict=True)):
        foot = first + int(np.argmax(y[first:last] > head + 0.2 * rise))
        step = first + int(np.argmax(score[first : foot + 1]))
        level_until = y[max(first, step - width)] - head < 0.3 * score[step]
        if score[step] > least and level_until and step + width < last:
            starts[i] = step + width
    moved = starts > ramps.first
    return _Pieces.of(y, starts, ramps.last, width)[moved] if moved.mean() > 0.7 else ramps


def _levels(runs: _Pieces) -> tuple[float, float]:
    """Clean-bed and terminal headloss. Pieces that begin high are the rest of a broken cycle."""
    weights = np.maximum(runs.rise, 0) if runs.rise.max() > 0 else np.ones(len(runs))
    low, high = _weighted_quantile(runs.head, weights, 0.15), quantile(runs.tail, 0.9)
    fresh = runs.head <= low + 0.3 * max(high - low, 0)
    clean_bed = _weighted_median(runs.head[fresh], weights[fresh])
    return clean_bed, high if len(runs) < 6 else _weighted_median(runs.tail, weights)


def _pauses(y: Floats, runs: _Pieces) -> list[tuple[Floats, float]]:
    """A sample of the stretches between runs, each with the level at which the next run begins."""
    bounds = zip(
        [0, *runs.last + 1], [*runs.first, len(y)], [*runs.head, runs.head.min()], strict=True
    )
    return [(y[first:stop], head) for first, stop, head in list(bounds)[:: len(runs) // 40 + 1]]


def _floor(pauses: list[tuple[Floats, float]], profile: Profile) -> float | None:
    """A level a little above that at which the filter idles."""
    clean_bed, margin = profile.clean_bed, 6 * profile.noise
    lows = []
    for between, head in pauses:
        # The last readings may be the foot of the run itself, so they must lie well below it.
        foot = np.arange(len(between))[::-1] <= profile.length // 20
        depth = np.maximum(margin, np.where(foot, 0.2, 0.01) * profile.rise)
        if len(low := between[between < min(head, clean_bed) - depth]):
            lows.append(quantile(low, 0.3))
    # No running filter reads zero, so a floor is safe even before any idle reading is seen.
    floors = [0.15 * clean_bed] if clean_bed > max(0.1 * profile.rise, margin) else []
    if lows:
        idle = quantile(np.array(lows), 0.5)
        alike = np.sum(np.abs(np.array(lows) - idle) < 0.1 * (clean_bed - idle) + margin / 2)
        if alike >= max(0.25 * (len(pauses) - 2), 1 if idle < 0.15 * clean_bed else 2):
            floors.append(idle + max(0.2 * (clean_bed - idle), margin / 2))
    return max(floors, default=None)


def _ceiling(pauses: list[tuple[Floats, float]], top: float) -> float | None:
    """A level a little below the upper rail, if washes swing to one above ``top``."""
    highs = [quantile(high, 0.5) for between, _ in pauses if len(high := between[between > top])]
    if len(highs) < max(1, 0.4 * (len(pauses) - 2)):
        return None
    return top + 0.8 * (quantile(np.array(highs), 0.25) - top)


def _weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    order = np.argsort(values, kind="stable")
    total = np.cumsum(weights[order])
    # The nudge settles an exact tie the same way in every unit.
    return float(values[order][np.searchsorted(total, (share - 1e-9) * total[-1])])


def _weighted_median(values: Floats, weights: Floats) -> float:
    return _weighted_quantile(values, weights, 0.5)
