"""A bed that starts to clog several times as fast.

The fit often draws so strong a corner as a few bends and a supple trend, none of which stands
alone. So it is read off the fitted curve as a whole.
"""

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.detection.findings import PAPER_THRESHOLD, Change
from hybridcli.detection.points import Points
from hybridcli.models.auto.fit import Z95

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
    p, n, t = points.count(_STRETCH, least=3), points.inside().stop, points.t
    if n <= (_RIPENING + 2) * p:
        return None
    faster = _FASTER if points.logged is None else _FASTER_THAN_OTHERS
    slopes = (smooth[p:n] - smooth[: n - p]) / (t[p:n] - t[: n - p])
    before = np.maximum(slopes[(_RIPENING - 2) * p : -2 * p], slopes[(_RIPENING - 1) * p : -p])
    at = np.flatnonzero(slopes[_RIPENING * p :] > faster * before)
    if not len(at):
        return None
    before, at = before[at], at + _RIPENING * p
    # Against the cycle so far too, so that the end of a lull is no quickening.
    before = np.maximum(before, (smooth[at] - smooth[p]) / (t[at] - t[p]))
    end = np.minimum(at + _LASTS * p, n - 1)
    lasting = (smooth[end] - smooth[at]) / (t[end] - t[at])
    after = np.minimum(np.minimum(slopes[at], slopes[np.minimum(at + p, n - p - 1)]), lasting)
    room = t[end] - t[at]
    holds = (before > 0) & (after > faster * before) & ((lasting - before) * room > _SURE * sigma)
    if not holds.any():
        return None
    best = int(np.where(holds, (slopes[at] + lasting) / before, 0.0).argmax())
    gain, margin = float(lasting[best] - before[best]), Z95 * 2 * sigma / float(room[best])
    size, low, high = (points.per_hour * (gain + side * margin) for side in (0, -1, 1))
    reading = points.reading(int(at[best]))
    jumps = (c for c in others if c.kind != "slope" and c.strength > PAPER_THRESHOLD * points.scale)
    if points.logged is None and any(abs(c.at - reading) <= 2 * p * points.width for c in jumps):
        return None
    return Change("slope", reading, reading, size, gain * float(room[best]), low, high)
