"""Which of ``auto``'s changes of slope are events, and how they compare with a step."""

from hybridcli.detection.auto.edges import Edge
from hybridcli.detection.findings import PAPER_THRESHOLD, Change
from hybridcli.detection.points import Points
from hybridcli.models.auto.fit import Z95, Decomposition

_ROOM = 15
_SURE = 4.5
_SHARE_OF_CYCLE = 1 / 16
_GENTLE_BEND = 0.6
# The fit's error takes the place of the corner as known, so the interval is wider than it says.
_Z95 = 1.35 * Z95


def slope_changes(
    bends: list[Edge], edges: list[Edge], fit: Decomposition, points: Points
) -> list[Change]:
    """The lasting changes of slope that are not the side effect of a jump, sized per hour."""
    changes = []
    for bend in bends:
        if _stands_alone(bend, edges, points):
            at = points.reading((bend.first + bend.last) // 2)
            size, margin = bend.size * points.per_hour, _Z95 * bend.error * points.per_hour
            strength = _strength(bend, points) * _sharpness(bend, bends, fit, points)
            changes.append(Change("slope", at, at, size, strength, size - margin, size + margin))
    return changes


def _stands_alone(bend: Edge, edges: list[Edge], points: Points) -> bool:
    room = points.count(_ROOM, least=4)
    if bend.first < room or bend.last >= len(points.y) - room:
        return False
    return not any(
        edge.first - room <= bend.last
        and bend.first <= edge.last + room
        and abs(edge.size) > PAPER_THRESHOLD * points.scale
        for edge in edges
    )


def _strength(bend: Edge, points: Points) -> float:
    """The headloss that the change adds in a sixteenth of its cycle.

    At the default threshold that takes some 40% of the cycle's mean rate of rise. It takes more
    near the ends, where filters ripen and clog of their own accord. A wandering trend can look
    like a corner, so doubt counts against the change.
    """
    if abs(bend.size) <= _SURE * bend.error:
        return 0.0
    before, after = points.t[bend.first] - points.t[0], points.t[-1] - points.t[bend.last]
    horizon = min(_SHARE_OF_CYCLE * (points.t[-1] - points.t[0]), before / 4, after / 4)
    return (abs(bend.size) - bend.error) * float(horizon)


def _sharpness(bend: Edge, bends: list[Edge], fit: Decomposition, points: Points) -> float:
    """1 for a corner, down to 0 where the curve around it bends as much the same way."""
    n = len(points.y)
    first, last = max(bend.first - n // 4, 0), min(bend.last + n // 4, n - 2)

    def slope(i: int) -> float:
        return float((fit.trend[i + 1] - fit.trend[i]) / (points.t[i + 1] - points.t[i]))

    others = sum(b.size for b in bends if b is not bend and first <= b.first <= last)
    around = (slope(last) - slope(first) + others) / bend.size
    return min(max(1 + _GENTLE_BEND - around, 0.0), 1.0)
