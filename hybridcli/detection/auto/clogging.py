"""A bed that starts to clog several times as fast.

The fit often draws so strong a corner as a few bends and a supple trend, none of which stands
alone. So it is read off the fitted curve as a whole.
"""

from hybridcli.arrays import Floats
from hybridcli.detection.findings import PAPER_THRESHOLD, Change
from hybridcli.detection.points import Points
from hybridcli.models.auto.fit import Z95
from hybridcli.models.jit import kernel

_FASTER = 2.0
"""No curve of a healthy bed doubles its slope from one stretch to the next."""
_FASTER_THAN_OTHERS = 1.3
"""Taking out the flow blurs a corner. There it must also be confirmed against other filters."""
_STRETCH = 6  # points at the paper's plant: 3% of a cycle
_LASTS = 5  # stretches
_RIPENING = 4  # stretches
_SURE = 8.0  # standard deviations of a reading, in the headloss that the change adds


def find_clogging(
    smooth: Floats, sigma: float, points: Points, others: list[Change]
) -> Change | None:
    """The sharpest lasting quickening of the ``smooth`` curve, if it is sharp enough.

    One beside a jump among the ``others`` is its wake. Where the flow was taken out, that is left
    to the comparison with other filters.
    """
    p, faster = points.count(_STRETCH, least=3), _FASTER
    if points.logged is not None:
        faster = _FASTER_THAN_OTHERS
    at, gain, room = _sharpest(smooth, points.t, points.inside().stop, p, faster, _SURE * sigma)
    if not at:
        return None
    margin = Z95 * 2 * sigma / room
    size, low, high = (points.per_hour * (gain + side * margin) for side in (0, -1, 1))
    reading = points.reading(at)
    jumps = (c for c in others if c.kind != "slope" and c.strength > PAPER_THRESHOLD * points.scale)
    if points.logged is None and any(abs(c.at - reading) <= 2 * p * points.width for c in jumps):
        return None
    return Change("slope", reading, reading, size, gain * room, low, high)


@kernel(nogil=False)
def _sharpest(
    y: Floats, t: Floats, n: int, p: int, faster: float, least: float
) -> tuple[int, float, float]:
    """The point, or 0; the slope that it adds; and the time for which that is seen to last."""

    def slope(first: int, last: int) -> float:
        return (y[last] - y[first]) / (t[last] - t[first])

    best, sharpest = (0, 0.0, 0.0), 0.0
    for at in range(_RIPENING * p, n - p):
        # Against the cycle so far too, so that the end of a lull is no quickening.
        before = max(slope(at - 2 * p, at - p), slope(at - p, at), slope(p, at))
        later, end = min(at + 2 * p, n - 1), min(at + _LASTS * p, n - 1)
        soon, lasting, room = slope(at, at + p), slope(at, end), t[end] - t[at]
        holds = min(soon, slope(later - p, later), lasting) > faster * before > 0
        if holds and (lasting - before) * room > least and soon + lasting > sharpest * before:
            best, sharpest = (at, lasting - before, room), (soon + lasting) / before
    return best
