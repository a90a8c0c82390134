"""How a tag behaves: the evidence that counts where names do not settle what it is."""

from dataclasses import dataclass, field

import numpy as np

from hybridcli.archive.values.ticks import DAY, HOUR, SECOND
from hybridcli.arrays import Floats, Ints

FLAT, COUNTER, VARIED, SAWTOOTH = "flat", "counter", "varied", "sawtooth"
_SHAPES = ("", FLAT, COUNTER, VARIED, SAWTOOTH)
"""A later sample may raise a tag in this order, and never lowers it: any filter has idle days."""

_FEWEST = 20
"""Readings that can show a shape."""
_ENOUGH = 3000
"""Readings after which a tag that varies has shown all that it will."""
_ALIKE = 2.5
"""Filters of one plant reach levels within this factor. Two units or quantities seldom do."""
_EQUAL = 0.01
"""Two exports of one reading differ by less than this share of the range."""
_KEPT = 8
"""Of a tag's falls, of its days at each end, and of the tables that it was seen in."""


@dataclass
class Behaviour:
    """What the files have shown of one tag so far. It is stored, so that none is opened again."""

    order: int = -1
    """Tags are numbered as they are first met."""
    file: str = ""
    """Where that was."""
    stored: bool = True
    """Whether its readings are kept, or only its first and last times."""
    tables: list[str] = field(default_factory=list)
    """For tables that hold it, a hash of all their tags."""
    readings: int = 0
    first: int = 0
    last: int = 0
    judged: int = 0
    shape: str = ""
    spacing: float = 0.0
    """In seconds."""
    median: float = 0.0
    high: float = 0.0
    falls: list[int] = field(default_factory=list)
    noons: list[list[float]] = field(default_factory=list)
    """For its first and last days, the day and the reading at noon."""

    @property
    def settled(self) -> bool:
        return self.shape == SAWTOOTH or self.judged >= _ENOUGH

    def seen_in(self, table: str) -> None:
        if table not in self.tables:
            self.tables = [*self.tables[: _KEPT // 2], *self.tables[_KEPT // 2 :][-3:], table]

    def extend(self, clock: Ints) -> None:
        """Counts readings at these times."""
        if len(clock):
            first, last = int(clock.min()), int(clock.max())
            if self.readings:
                first, last = min(first, self.first), max(last, self.last)
            self.first, self.last, self.readings = first, last, self.readings + len(clock)

    def note_noons(self, clock: Ints, values: Floats) -> None:
        rows = np.flatnonzero(clock % DAY // HOUR == 12)
        rows = rows[np.argsort(-clock[rows])]  # So that the earliest of each day is the one kept.
        new = zip((clock[rows] // DAY).tolist(), values[rows].tolist(), strict=True)
        days = sorted((self._by_day() | dict(new)).items())
        self.noons = [list(day) for day in days[:_KEPT] + days[_KEPT:][-_KEPT:]]

    def judge(self, clock: Ints, values: Floats, toothed: bool) -> None:
        """Takes in one table's good readings. ``toothed`` says whether it may be a sawtooth."""
        order = np.argsort(clock, kind="stable")
        clock, values = clock[order], values[order]
        shape = _shape(values, toothed)
        if len(values) and (_SHAPES.index(shape) > _SHAPES.index(self.shape) or not self.high):
            self.shape = max(shape, self.shape, key=_SHAPES.index)
            self.spacing = float(np.median(np.diff(clock))) / SECOND if len(clock) > 1 else 0.0
            self.median, self.high = np.percentile(np.abs(values), [50, 95]).tolist()
            rows = falls(values) if shape == SAWTOOTH else clock[:0]
            self.falls = clock[rows[np.diff(rows, prepend=-9) > 3][:_KEPT]].tolist()
        self.judged += len(values) * (shape != FLAT)

    def overlaps(self, other: "Behaviour") -> bool:
        """Whether both were logged at once, for longer than a change of name takes."""
        shared = min(self.last, other.last) - max(self.first, other.first)
        shorter = min(self.last - self.first, other.last - other.first)
        return bool(self.readings and other.readings) and shared >= shorter / 2

    def continues(self, other: "Behaviour") -> bool:
        """Whether it may be more of the other's readings: equal ones, a few, or of other days."""
        theirs = other._by_day()
        apart = [abs(value - theirs[day]) for day, value in self.noons if day in theirs]
        inside = [other.first <= (day + 0.5) * DAY <= other.last for day, _ in self.noons]
        agrees = bool(apart) and np.median(apart) <= _EQUAL * other.high
        return bool(agrees or sum(inside) < len(inside) / 2 or self._is_excerpt_of(other))

    def _by_day(self) -> dict[float, float]:
        return {noon[0]: noon[1] for noon in self.noons}

    def _is_excerpt_of(self, other: "Behaviour") -> bool:
        """Whether it is too short to show the other's cycles, as a file of corrections is."""
        cycle = np.median(np.diff(other.falls)) if other.falls[1:] else np.inf
        logged = min(self.last - self.first, self.readings * self.spacing * SECOND)
        return bool(logged < min(1.5 * cycle, (other.last - other.first) / 2))

    def reaches_beyond(self, first: int, last: int) -> bool:
        """Whether most of its span lies outside this one."""
        return min(self.last, last) - max(self.first, first) < (self.last - self.first) / 2

    def shares_table(self, other: "Behaviour") -> bool:
        return not set(self.tables).isdisjoint(other.tables)

    def is_like(self, other: "Behaviour", factor: float = _ALIKE) -> bool:
        """Whether both reach much the same level, as far as is known."""
        low, high = sorted((self.high, other.high))
        return high <= factor * low or not {self.shape, other.shape}.isdisjoint(("", FLAT))

    def falls_with(self, other: "Behaviour") -> bool:
        """Whether both fall at the same moments, as two sensors on one filter do."""
        apart = np.abs(np.subtract.outer(self.falls, other.falls))
        near = apart <= 2 * SECOND * max(self.spacing, other.spacing)
        return bool(near.any(axis=1).sum() > 0.6 * max(near.shape))


def is_sawtooth(values: Floats) -> bool:
    """Whether ``values``, in order of time, rise slowly and fall suddenly, and are no counter."""
    return _shape(values[np.isfinite(values)], toothed=True) == SAWTOOTH


def _shape(values: Floats, toothed: bool) -> str:
    if len(values) > 1 and ((values == values.min()) | (values == values.max())).all():
        return FLAT
    if len(values) < _FEWEST:
        return ""
    if _is_counter(values) if toothed else _is_totaliser(values):
        return COUNTER
    if toothed and len(np.unique(values)) >= 8 and len(falls(values)):
        for lag in (1, 4, 16, 64, 256):
            changes = values[lag:] - values[:-lag]
            moved = np.count_nonzero(changes)
            # Noise goes up half the time. The margin allows for chance in a short series.
            if moved >= 15 * lag and (changes > 0).sum() > 0.62 * moved + np.sqrt(lag * moved) / 2:
                return SAWTOOTH
    return VARIED


def _is_counter(values: Floats) -> bool:
    """A timer or a totaliser never dips: it only rises, or is set back to nothing."""
    steps, top = np.diff(values), np.abs(values).max()
    rises, after = steps[steps > 0], values[1:][steps < 0]
    if len(rises) < _FEWEST / 2 or len(after) > len(rises) / 3:
        return False
    if np.isclose(rises, np.median(rises), rtol=0.02).mean() > 0.9:
        return bool((after < top / 2).all())
    # Headloss may read nothing in a backwash too, but it then leaps to that of a clean bed.
    usual = np.median(rises)
    return bool((after <= 0.02 * top + 2 * usual).all() and np.percentile(rises, 99.8) < 5 * usual)


def _is_totaliser(values: Floats) -> bool:
    """Of what cannot be headloss, less is asked: it keeps rising, and any fall is a reset."""
    steps = np.diff(values)
    rises, resets = np.flatnonzero(steps > 0), np.flatnonzero(steps < 0)
    climbs = len(rises) >= 10 * max(len(resets), 1)
    if not ((climbs and (values[resets + 1] < values[resets] / 2).all()) or _is_counter(values)):
        return False
    # A steady flow also rises after each backwash, but then it holds for nearly all of the cycle.
    waits = np.diff(rises, prepend=0, append=len(steps))
    return not len(resets) or bool(waits[waits > 10 * np.median(waits)].sum() < 0.75 * len(steps))


def falls(values: Floats) -> Ints:
    """The rows at which a series has lost much of its range within three readings."""
    low, high = np.percentile(values, [2, 98]) if len(values) else (0, 0)
    return np.flatnonzero(values[:-3] - values[3:] > 0.35 * (high - low)) + 3
