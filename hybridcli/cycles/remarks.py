"""What the separator has to tell a person: faults of the sensor, and of the on/off column."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Mask
from hybridcli.cycles import stops
from hybridcli.cycles.eras import Era
from hybridcli.cycles.fitness import is_shapeless
from hybridcli.cycles.ranges import cover, spells
from hybridcli.cycles.records import Profile, Signal, Span
from hybridcli.cycles.sensor import stuck_rows
from hybridcli.cycles.settings import MOST_READINGS
from hybridcli.notes import Note

_MOST_CORRECTIONS = 100
_DAY = 86_400


@dataclass(frozen=True)
class Remarks:
    """Writes the notes on one filter."""

    name: str
    clock: NDArray[np.datetime64]
    signal: Signal
    profile: Profile

    def no_cycles(self) -> Note:
        """A warning, unless the archive is too young to hold a cycle."""
        t, y = self.signal.t, self.signal.y
        if not len(y):
            return self._warn("dead sensor", "has no readings. Check its sensor and its export.")
        if self.profile.needed_spacing:
            return self.coarse()[0]
        # A sound filter may stand idle for a day or two, but seldom at one running level.
        idles = abs(np.median(y)) <= 25 * np.std(y)
        if len(y) < (1000 if idles else 100) and t[-1] < (3 if idles else 0.25) * _DAY:
            return Note("no cycle yet", f"{self.name} shows no cycle yet.", self.name)
        if len(y) > 3 and not is_shapeless(y):
            text = (
                f"moves but shows no cycle {self._between(0, len(y) - 1)}. Check that the column "
                "is headloss, or set idle_below and backwash_sign."
            )
            return self._warn("no backwash", text)
        reads = f"reads {y[0]:g}" if y.min() == y.max() else f"stays near {np.median(y):.3g}"
        return self._warn(
            "dead sensor",
            f"{reads} {self._between(0, len(y) - 1)} and shows no cycle: its sensor is dead or "
            "stuck, or the filter is out of service.",
        )

    def coarse(self) -> list[Note]:
        """A warning if the readings are too far apart to show each cycle."""
        p = self.profile
        if not p.needed_spacing:
            return []
        result = "so some of its cycles may be joined" if p.rise else "so it gets no cycles"
        text = (
            f"is read every {_span(p.spacing)}, too seldom to follow its cycles: backwashes fall "
            f"between readings, {result}. Export a reading every {_span(p.needed_spacing)} or "
            "more often."
        )
        return [self._warn("coarse", text)]

    def rescaled(self, eras: list[Era]) -> list[Note]:
        return [
            self._warn(
                "unit change",
                f"ends its cycles near {self.profile.terminal:.3g}, but near {own.terminal:.3g} "
                f"{self._between(rows.start, rows.stop - 1)}: its unit or sensor range seems "
                "to have changed. Sizes and verdicts assume one unit, so convert those readings "
                "or run the periods apart.",
            )
            for rows, own in eras[:3]
        ]

    def overlong(self, spans: list[Span]) -> list[Note]:
        """Cycles past the limit on readings, or so long that washes must have been missed."""
        t, p = self.signal.t, self.profile
        regular = p.washes >= 5 and p.regular
        longest = 6 * p.duration if regular else max(6 * p.duration * (p.washes >= 5), 30 * _DAY)
        notes = []
        for first, last, _, _, paused in spans:
            if last - first >= MOST_READINGS:
                text = (
                    f"has a cycle of {last - first + 1:,} readings {self._between(first, last)}. "
                    f"It is left out, as the limit is {MOST_READINGS:,}: export at a wider spacing."
                )
                notes.append(self._warn("too many readings", text))
            elif t[last] - t[first] - paused > longest:
                text = (
                    f"shows no backwash {self._between(first, last)}. Check that the column is "
                    "headloss, or set clean_bed and backwash_sign."
                )
                notes.append(self._warn("no backwash", text))
        return notes[:3]

    def stuck(self, eras: list[Era]) -> list[Note]:
        """Readings that stand still at a running level, for longer than a backwash holds them."""
        first, last = stuck_rows(self.signal, self.profile)
        known = ~self._within(eras)[first]
        first, last = first[known], last[known]
        if not len(first):
            return []
        more = f", and {len(first) - 1} times before that" if len(first) > 1 else ""
        text = (
            f"stands still at {self.signal.y[(first[-1] + last[-1]) // 2]:.3g} "
            f"{self._between(first[-1], last[-1])}{more}: its sensor may be stuck."
        )
        return [self._warn("stuck sensor", text)]

    def corrections(self, spans: list[Span], eras: list[Era]) -> list[Note]:
        """Each stretch in which the readings overrule the on/off column."""
        on = self.signal.on
        if on is None:
            return []
        first, last = np.array([span[:2] for span in spans]).T
        in_cycle = cover(len(on), first, last)
        stopped = stops.stopped(self.signal, self.profile)
        for rows, own in eras:
            stopped[rows] = stops.stopped(self.signal[rows], own)
        wrong = sorted(
            self._disputes((on == 0) & in_cycle & ~stopped, in_cycle, "off", "running")
            + self._disputes((on == 1) & ~in_cycle & stopped, ~in_cycle & stopped, "on", "idle")
        )
        texts = [text for _, text in wrong[-_MOST_CORRECTIONS:]]
        if len(wrong) > len(texts):
            texts.insert(
                0, f"has {len(wrong) - len(texts):,} more wrong on/off entries before these."
            )
        return [Note("on/off", f"{self.name} {text}", self.name) for text in texts]

    def _disputes(self, wrong: Mask, state: Mask, marked: str, shown: str) -> list[tuple[int, str]]:
        first, last = spells(wrong)
        around = np.pad(state, 1)
        # A valve takes a moment, so the column may lead or lag the headloss by that much.
        at_change = ~(around[first] & around[last + 2])
        lag = at_change & (last - first < max(2, self.profile.length // 200))
        return [
            (a, f"is marked {marked} {self._between(a, b)}, but its headloss shows it {shown}.")
            for a, b in zip(first[~lag].tolist(), last[~lag].tolist(), strict=True)
        ]

    def _within(self, eras: list[Era]) -> Mask:
        inside = np.zeros(len(self.clock), bool)
        for era in eras:
            inside[era.rows] = True
        return inside

    def _between(self, first: int, last: int) -> str:
        start, end = (str(self.clock[row])[:19].replace("T", " ") for row in (first, last))
        return f"at {start}" if start == end else f"from {start} to {end}"

    def _warn(self, topic: str, text: str) -> Note:
        return Note(topic, f"{self.name} {text}", self.name, warning=True)


def _span(seconds: float) -> str:
    size, unit = next((s, u) for s, u in ((3600, "h"), (60, "min"), (0, "s")) if seconds >= s)
    return f"{seconds / max(size, 1):.3g} {unit}"
