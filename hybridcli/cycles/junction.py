"""What can be measured at the place between two pieces."""

from dataclasses import dataclass

from hybridcli.cycles.pieces import Piece
from hybridcli.cycles.records import Profile

LONGEST_DIP = 0.35
"""How far a fall looks ahead for its recovery, in cycles."""


def unseen(piece: Piece, profile: Profile) -> float:
    """Seconds of the pause in which the filter may have run with nothing logged."""
    usual = 2.5 * profile.wash if profile.sign in ("held", "gap") else profile.brief
    return max(0.0, piece.silent - usual)


@dataclass
class OpenCycle:
    """The cycle under way."""

    opening: Piece
    whole: bool
    """Whether its start was seen."""
    lost: float = 0.0
    """What its disturbances have taken off the headloss so far."""


@dataclass(frozen=True)
class Junction:
    """The place between two pieces, seen from the cycle under way."""

    profile: Profile
    cycle: OpenCycle
    pieces: list[Piece]
    index: int

    @property
    def before(self) -> Piece:
        return self.pieces[self.index]

    @property
    def after(self) -> Piece:
        return self.pieces[self.index + 1]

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
        """Whether the level after the junction is within ``share`` of a rise of the clean bed."""
        p, (low, high) = self.profile, self.clean_beds
        near = max(share * p.rise, min(3 * p.spread, 0.3 * p.rise)) + 2 * p.noise
        return low - near <= self.after.head <= high + near + 2 * p.rate * unseen(self.before, p)

    def carries_on(self) -> bool:
        """Whether the level after the pause is the one before, or where that was heading."""
        p, before = self.profile, self.before
        rate = before.rate if before.end - before.start > 0.1 * p.duration else p.rate
        climb = max(rate, 0) * (self.after.start - before.end + p.window * p.patience)
        slack = max(3.5 * p.noise, 0.015 * p.rise)
        return -slack - 1.3 * climb <= self.fall <= slack

    def was_shut(self) -> bool:
        """Whether flow, the valves' ramps or its length show the pause to be no sensor's fault."""
        p, before = self.profile, self.before
        ramps = self.after.start - before.end - before.pause > 2.5 * p.patience
        return before.flow_stops or ramps or before.pause > max(p.wash, 0.1 * p.duration)

    def comes_back(self) -> bool:
        """Whether a rising edge soon undoes the fall, which makes it a dip."""
        p, left = self.profile, self.before.tail
        horizon = self.before.end + LONGEST_DIP * p.duration + self.before.silent
        foot, deeper = self.after, 0.0
        for i in range(self.index + 1, len(self.pieces) - 1):
            piece, following = self.pieces[i], self.pieces[i + 1]
            if piece.end > horizon:
                break
            if piece.last - foot.last > 2 * p.window:  # Else it is a stair on the way back up.
                foot = piece
            back = foot.tail < left and following.head > left - 0.25 * self.fall
            if back and self._jump(foot, following) - deeper > 0.6 * self.fall:
                return True
            deeper = max(0.0, deeper + piece.tail - following.head)  # A dip of its own.
        return False

    def _jump(self, foot: Piece, top: Piece) -> float:
        """The part of a rise that is an edge, and not merely a steep climb."""
        p = self.profile
        if top.first - foot.last > 3 * p.window + 1 and foot.pause < p.brief:
            return 0.0
        climb = max(p.rate, top.rate) * (top.start - foot.end + p.window * p.spacing)
        return top.head - foot.tail - climb

    def climbs_anew(self) -> bool:
        """Whether most of a cycle's rise follows at the usual pace, without a jump."""
        p, climbed = self.profile, 0.0
        for i in range(self.index + 1, len(self.pieces)):
            piece = self.pieces[i]
            climbed += piece.tail - piece.head
            if climbed > 0.6 * p.rise:
                return piece.end - self.cycle.opening.start > 1.2 * p.duration
            if i + 1 == len(self.pieces) or piece.pause >= p.brief:
                break
            if abs(self.pieces[i + 1].head - piece.tail) > 0.2 * p.rise:
                break
        return False
