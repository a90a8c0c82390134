"""The ``auto`` detector: from one fit to steps, spikes, dips, surges, slopes and a sawtooth."""

import math
from collections.abc import Sequence
from statistics import fmean

from hybridcli.detection.auto.clogging import find_clogging
from hybridcli.detection.auto.edges import NEIGHBOURS, Edge, blend, find_edges, join, weigh
from hybridcli.detection.auto.sawtooth import find_teeth, fold_ripple
from hybridcli.detection.auto.short_lived import lift_short_lived
from hybridcli.detection.auto.slopes import slope_changes
from hybridcli.detection.findings import PAPER_THRESHOLD, Change
from hybridcli.detection.points import Outcome, Points
from hybridcli.detection.settings import DetectSettings
from hybridcli.models.auto.fit import Z95, Decomposition, decompose
from hybridcli.models.auto.rounding import resolution

_PENALTY = 15.0
"""The deviance that gets a change into the fit. Noise does that in about one cycle in 20."""
_SURE = 16.0
"""The deviance, beyond 2 log n, that lets a change flag: about one cycle in 10,000."""
_BENEFIT_OF_DOUBT = 0.15
_RECOVERS = (0.5, 2.0)
"""A recovery over its fall. Clogging goes on during a cut in flow, so it may be the larger."""
_OVERSHOOT = 1.6
_MOST_JUMPS = 2
"""Among more jumps than this, too little is seen of the trend to tell a corner from a curve."""

Event = tuple[Edge, Edge | None]
"""A move of the headloss and, if it came back, the move back."""


def detect(cycles: Sequence[tuple[str, Points]], settings: DetectSettings) -> list[Outcome]:
    calmed = [_calmed(points) for _, points in cycles]
    fits = decompose([(points.y, points.t, quantum) for points, quantum, _ in calmed], _PENALTY)
    return [
        _outcome(fit, points, lifted) for fit, (points, _, lifted) in zip(fits, calmed, strict=True)
    ]


def _calmed(points: Points) -> tuple[Points, float, list[Change]]:
    """The points to fit, what they were rounded to, and the changes that were lifted out."""
    quantum = resolution(points.readings if points.logged is None else points.logged)
    if points.width == 1:
        return points, quantum, []
    points, lifted = lift_short_lived(points, quantum)
    return points, quantum, _short_lived_changes(lifted, points)


def _outcome(fit: Decomposition, points: Points, changes: list[Change]) -> Outcome:
    if len(fit.columns):
        changes += _changes(fit, points)
    smooth = fit.smooth(points.t)
    if clogging := find_clogging(smooth, fit.sigma, points, changes):
        changes = [c for c in changes if c.kind != "slope" or c.size < 0] + [clogging]
    changes = [_at_face_value(change) if change.kind == "spike" else change for change in changes]
    if len(changes) > 2:
        changes = fold_ripple(changes, points)
    return Outcome(points, changes, fit.trend, fit.rough, fit.sigma, fit.edf, smooth=smooth)


def _changes(fit: Decomposition, points: Points) -> list[Change]:
    edges, bends = find_edges(fit, points)
    inside = points.watched()
    teeth, events = _take_teeth(_pair_neighbours(edges, fit, points), fit, points)
    events = [(edge, back) for edge, back in events if edge.first in inside]
    changes = [_level_change(*event, fit, points) for event in _pair_apart(events)]
    jumps = sum(abs(change.size) > PAPER_THRESHOLD * points.scale for change in changes)
    if jumps <= _MOST_JUMPS:
        changes += slope_changes(bends, edges, fit, points)
    return [*changes, _sawtooth(teeth, points)] if teeth else changes


def _undoes(back: Edge, edge: Edge) -> bool:
    return _RECOVERS[0] * edge.size**2 <= -back.size * edge.size <= _RECOVERS[1] * edge.size**2


def _pair_neighbours(edges: list[Edge], fit: Decomposition, points: Points) -> list[Event]:
    """Opposite moves side by side are a spike or a short dip, or else one step that overshot."""
    reach, start = points.count(NEIGHBOURS, least=NEIGHBOURS), points.inside().start
    events: list[Event] = []
    for edge in edges:
        if not events or edge.first - (events[-1][1] or events[-1][0]).last > reach:
            events.append((edge, None))
            continue
        there, back = events[-1]
        if there.first < start <= edge.first and abs(edge.size) > 2 * abs(there.size):
            events.append((edge, None))  # Joined to the unsettled start, it would be ignored too.
        elif back is None:
            returns = _undoes(edge, there) and abs(edge.size) < _OVERSHOOT * abs(there.size)
            events[-1] = (there, edge) if returns else (join(there, edge, fit), None)
        elif abs(edge.size) < abs(back.size) / 2:
            events[-1] = there, join(back, edge, fit)
        else:
            events.append((edge, None))
    return events


def _take_teeth(
    events: list[Event], fit: Decomposition, points: Points
) -> tuple[list[Edge], list[Event]]:
    """A sawtooth's teeth, and what is left of the events.

    A tooth beside a stray reading looks like a spike that came only part of the way back.
    """
    nets = [edge if back is None else join(edge, back, fit) for edge, back in events]
    lasting = [net for net in nets if abs(net.size) > 2 * net.error]
    teeth = find_teeth(lasting, points)
    left: list[Event] = []
    for (edge, back), net in zip(events, nets, strict=True):
        if net not in teeth:
            left.append((edge, back))
        elif back is not None and abs(edge.size) > abs(back.size):
            left.append((weigh(edge.first, edge.last, blend((-1, back)), fit), back))
        elif back is not None:
            left.append((edge, weigh(back.first, back.last, blend((-1, edge)), fit)))
    return teeth, left


def _pair_apart(events: list[Event]) -> list[Event]:
    """Give each step to the latest open step that it undoes."""
    paired: list[Event] = []
    for edge, back in events:
        opened = [i for i, (e, b) in enumerate(paired) if b is None and _undoes(edge, e)]
        if back is None and opened:
            paired[opened[-1]] = paired[opened[-1]][0], edge
        else:
            paired.append((edge, back))
    return paired


def _level_change(edge: Edge, back: Edge | None, fit: Decomposition, points: Points) -> Change:
    at, settled = points.place(edge.first, edge.last, edge.size, fit.trend)
    strength = _strength(edge.size, edge.error, len(points.y))
    low, high = edge.size - Z95 * edge.error, edge.size + Z95 * edge.error
    if back is None:
        return Change("step", at, settled, edge.size, strength, low, high)
    # The way there and the way back are two looks at one depth. Pairing must hide neither.
    depth = weigh(edge.first, back.last, blend((0.5, edge), (-0.5, back)), fit)
    strength = max(strength, *(_strength(e.size, e.error, len(points.y)) for e in (depth, back)))
    end = max(points.place(back.first, back.last, back.size, fit.trend)[0], settled + 1)
    kind = _excursion(edge.size, end - at)
    return Change(kind, at, settled, edge.size, strength, low, high, end, back.size)


def _short_lived_changes(
    lifted: list[tuple[int, int, float, float]], points: Points
) -> list[Change]:
    inside, n = points.watched(), len(points.readings)
    first, last = points.reading(inside[0]), points.reading(inside[-1])
    return [
        Change(
            *(_excursion(size, end - at), at, at, size, _strength(size, error, n)),
            *(size - Z95 * error, size + Z95 * error, end, -size),
        )
        for at, end, size, error in lifted
        if first <= at <= last
    ]


def _excursion(size: float, readings: int) -> str:
    return "spike" if readings == 1 else "surge" if size > 0 else "dip"


def _strength(size: float, error: float, n: int) -> float:
    """0 unless the change is surely there. Then a size just short gets the benefit of doubt."""
    if size * size <= error * error * n * math.expm1((2 * math.log(n) + _SURE) / n):
        return 0.0
    return abs(size) + min(Z95 * error, _BENEFIT_OF_DOUBT * abs(size))


def _at_face_value(spike: Change) -> Change:
    """A spike gets no benefit of doubt: a small one is most often the noise's furthest reading."""
    return spike._replace(strength=min(spike.strength, max(abs(spike.size), abs(spike.back_size))))


def _sawtooth(teeth: list[Edge], points: Points) -> Change:
    size = fmean(tooth.size for tooth in teeth)
    margin = Z95 * math.hypot(*(tooth.error for tooth in teeth)) / len(teeth)
    at, last = points.reading(teeth[0].first), points.reading(teeth[-1].first)
    low, high = size - margin, size + margin
    return Change("sawtooth", at, at, size, 0.0, low, high, last, repeats=len(teeth))
