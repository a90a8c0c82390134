"""Decides which breaks between pieces are backwashes, and so joins the pieces into cycles.

Each decision looks back to the start of its cycle and a bounded way ahead, so readings that
arrive later leave it alone.
"""

from dataclasses import dataclass

from hybridcli.cycles.breaks import Piece, pieces
from hybridcli.cycles.records import Profile, Signal, Span

_FEWEST_READINGS = 3
_LONGEST_DIP = 0.35  # of a cycle


@dataclass
class _Open:
    """The cycle under way."""

    opening: Piece
    whole: bool
    """Whether its start was seen."""
    lost: float = 0.0
    """What its disturbances have taken off the headloss so far."""


@dataclass(frozen=True)
class _Break:
    """The place between two pieces, seen from the cycle under way."""

    profile: Profile
    cycle: _Open
    parts: list[Piece]
    index: int

    @property
    def before(self) -> Piece:
        return self.parts[self.index]

    @property
    def after(self) -> Piece:
        return self.parts[self.index + 1]

    @property
    def fall(self) -> float:
        return self.before.tail - self.after.head

    @property
    def age(self) -> float:
        """How far the cycle has come, in usual cycles."""
        return (self.before.end - self.cycle.opening.start) / self.profile.duration

    @property
    def clean_beds(self) -> tuple[float, float]:
        """The lower and higher of the usual clean bed and this cycle's, which follows a drift."""
        usual = self.profile.clean_bed
        own = self.cycle.opening.head if self.cycle.whole else usual
        return min(usual, own), max(usual, own)

    @property
    def built(self) -> float:
        """The headloss that a backwash here would remove."""
        return self.before.tail - self.clean_beds[1]

    @property
    def ripe(self) -> bool:
        """Whether the headloss is where this filter is usually washed."""
        return self.before.tail - self.clean_beds[0] >= 0.85 * self.profile.rise

    def resumes_clean(self, share: float) -> bool:
        """Whether the level after the break is within ``share`` of a rise of the clean bed."""
        p, (low, high) = self.profile, self.clean_beds
        near = max(share * p.rise, min(3 * p.spread, 0.3 * p.rise)) + 2 * p.noise
        return low - near <= self.after.head <= high + near + 2 * p.rate * _unseen(self.before, p)

    def carries_on(self) -> bool:
        """Whether the level after the pause is the one before, or where that was heading."""
        p, before = self.profile, self.before
        seconds = before.end - before.start
        rate = (before.tail - before.head) / seconds if seconds > 0.1 * p.duration else p.rate
        climb = max(rate, 0) * (self.after.start - before.end + p.window * p.patience)
        slack = max(3.5 * p.noise, 0.015 * p.rise)
        return -slack - 1.3 * climb <= self.fall <= slack

    def comes_back(self) -> bool:
        """Whether a rising edge soon undoes the fall, which makes it a dip."""
        p = self.profile
        horizon = self.before.end + _LONGEST_DIP * p.duration + self.before.silent
        foot = self.after
        for i in range(self.index + 1, len(self.parts) - 1):
            piece, following = self.parts[i], self.parts[i + 1]
            if piece.end > horizon:
                break
            if piece.last - foot.last > 2 * p.window:  # Else it is a stair on the way back up.
                foot = piece
            regained = following.head - foot.tail - p.rate * (following.start - foot.end)
            if regained > 0.6 * self.fall and following.head > self.before.tail - 0.25 * self.fall:
                return True
        return False

    def climbs_anew(self) -> bool:
        """Whether most of a cycle's rise follows at the usual pace, without a jump."""
        p, climbed = self.profile, 0.0
        for i in range(self.index + 1, len(self.parts)):
            piece = self.parts[i]
            climbed += piece.tail - piece.head
            if climbed > 0.6 * p.rise:
                return piece.end - self.cycle.opening.start > 1.2 * p.duration
            if i + 1 == len(self.parts) or piece.pause >= p.brief:
                break
            if abs(self.parts[i + 1].head - piece.tail) > 0.2 * p.rise:
                break
        return False


def find_spans(signal: Signal, profile: Profile) -> list[Span]:
    """The cycles of a filter whose readings fit the profile."""
    parts = pieces(signal, profile)
    # At either end of the archive, a reading or two beside a pause may be only a valve's ramp.
    if len(parts) > 1 and parts[0].readings < _FEWEST_READINGS and parts[0].pause >= profile.brief:
        del parts[0]
    if len(parts) > 1 and parts[-1].readings <= _FEWEST_READINGS:
        if parts[-2].pause >= profile.brief or profile.sign == "drop":
            del parts[-1]
    if not parts:
        return []
    spans = []
    idle_first = parts[0].first > 0 and parts[0].start - signal.t[0] >= profile.brief
    cycle = _Open(parts[0], idle_first and _starts_low(parts[0], profile))
    for index in range(len(parts) - 1):
        here = _Break(profile, cycle, parts, index)
        if not _is_wash(here):
            cycle.lost = max(0.0, cycle.lost + here.fall)
        elif _may_yet_come_back(here, float(signal.t[-1])):
            spans.append(Span(cycle.opening.first, here.before.last, "running"))
            break
        else:
            spans.append(_close(cycle, here.before, profile))
            interrupted = _is_outage(here.before, profile) or _unseen(here.before, profile) > 0
            cycle = _Open(here.after, not interrupted or _starts_low(here.after, profile))
    else:
        spans.append(_close_last(cycle, parts[-1], profile))
    return [span for span in spans if span.last - span.first + 1 >= _FEWEST_READINGS]


def _is_wash(here: _Break) -> bool:
    p, before = here.profile, here.before
    if _is_outage(before, p):
        return True
    if _idles_like_a_wash(before, p):
        return _is_wash_after_idling(here)
    if _unseen(before, p) > 0.1 * p.duration and here.fall > 0.5 * p.least_fall:
        return here.resumes_clean(0.15) and not here.comes_back()
    stopped = p.flow is not None and before.pause_flow < 0.05 * p.flow
    if before.silent >= p.brief and (p.sign in ("held", "gap") or stopped):
        return _is_wash_after_silence(here)
    if not _drops_to_clean_bed(here) or here.comes_back():
        return False
    if p.sign == "drop" or before.idle > 0 or before.silent >= p.brief:
        return True
    # Washes show here and this one did not, so only a whole new cycle proves it.
    return here.ripe and here.climbs_anew()


def _is_outage(piece: Piece, profile: Profile) -> bool:
    """Whether the pause is too long for one cycle to span, whatever follows it."""
    return piece.silent > 0.75 * profile.duration or piece.idle > 1.5 * profile.duration


def _unseen(piece: Piece, profile: Profile) -> float:
    """Seconds of the pause in which the filter may have run with nothing logged."""
    usual = 2.5 * profile.wash if profile.sign in ("held", "gap") else profile.brief
    return max(0.0, piece.silent - usual)


def _idles_like_a_wash(piece: Piece, profile: Profile) -> bool:
    flowing = piece.pause_flow > 0.5 * piece.flow  # Then it is the sensor that has dropped out.
    shortest = min(profile.brief, 0.5 * profile.wash or profile.brief)
    long_enough = piece.idle > 0 and piece.pause >= shortest
    return profile.sign == "idle" and long_enough and not flowing


def _is_wash_after_idling(here: _Break) -> bool:
    p = here.profile
    if p.plateau and not (here.cycle.whole and here.age < 0.8 and here.carries_on()):
        return True  # The level says little here, so the pause decides.
    cleared = here.fall > max(0.5 * here.built, 0)
    if cleared and (here.built > 0.3 * p.rise or not here.carries_on()):
        return True
    if here.age > 0.8:
        # A cycle that was knocked down, or that never climbed, can end at its clean bed.
        low = here.resumes_clean(0.15) or here.cycle.lost > 0.5 * p.rise
        if low or here.fall > max(0.4 * p.rise, 2 * p.noise):
            return True
    jumped = here.resumes_clean(0.4) or here.fall < -0.3 * p.rise
    return here.age > 0.5 and jumped and not here.carries_on()


def _is_wash_after_silence(here: _Break) -> bool:
    if here.carries_on():
        return False
    if here.fall < here.profile.least_fall:
        knocked_down = here.cycle.lost > 0 and here.age > 0.4
        cleared = here.fall > max(0.6 * here.built, 0)
        if not (here.resumes_clean(0.1) and (knocked_down or cleared)):
            return False
        return here.fall < 0 or not here.comes_back()
    return _drops_to_clean_bed(here, 0.2) and not here.comes_back()


def _drops_to_clean_bed(here: _Break, near: float = 0.07) -> bool:
    """Whether the fall is large and deep enough. The smaller it is, the nearer it must land."""
    p = here.profile
    if here.fall < p.least_fall:
        knocked_down = here.cycle.lost > 0.5 * p.least_fall and here.age > 0.5
        sharp = (
            abs(here.fall) > max(0.25 * p.least_fall, 0.025 * p.clean_bed) and not here.carries_on()
        )
        return p.sign == "drop" and knocked_down and sharp and here.resumes_clean(near)
    if here.ripe and here.fall > 0.65 * max(here.built, p.rise):
        return True
    stopped = here.before.pause >= p.brief or here.before.pause_flow < 0.05 * here.before.flow
    throttled = not stopped and here.after.flow < 0.75 * here.before.flow
    return not throttled and here.fall > 0.5 * here.built and here.resumes_clean(near)


def _may_yet_come_back(here: _Break, now: float) -> bool:
    """Whether an early drop is too recent to tell from a dip."""
    p, before = here.profile, here.before
    bare = before.idle == 0 and before.silent < p.brief
    return bare and not p.is_due(before.tail) and now - before.end < _LONGEST_DIP * p.duration


def _starts_low(piece: Piece, profile: Profile) -> bool:
    near = max(0.15 * profile.rise, 4 * profile.spread) + 3 * profile.noise
    return piece.head <= profile.clean_bed + near


def _close(cycle: _Open, piece: Piece, profile: Profile) -> Span:
    cut_off = _unseen(piece, profile) > 0.1 * profile.duration and not profile.is_due(piece.tail)
    status = "complete" if cycle.whole and not cut_off else "partial"
    return Span(cycle.opening.first, piece.last, status)


def _close_last(cycle: _Open, piece: Piece, profile: Profile) -> Span:
    """The archive's last cycle is over only if the filter has plainly stopped for a wash."""
    due = profile.is_due(piece.tail) or piece.end - cycle.opening.start > 0.9 * profile.duration
    if _is_outage(piece, profile) or (due and _idles_like_a_wash(piece, profile)):
        return _close(cycle, piece, profile)
    return Span(cycle.opening.first, piece.last, "running")
