"""The ``auto`` detector: from one fit to steps, spikes, dips, surges, slopes and a sawtooth."""

import math
from statistics import fmean

from hybridcli.detection.auto.brief import lift_brief
from hybridcli.detection.auto.edges import NEIGHBOURS, Edge, blend, find_edges, join, weigh
from hybridcli.detection.auto.sawtooth import find_teeth, fold_ripple
from hybridcli.detection.auto.slopes import slope_changes
from hybridcli.detection.findings import PAPER_THRESHOLD, Change
from hybridcli.detection.series import Outcome, Series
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


def detect(series: Series, cycle_id: str, settings: DetectSettings) -> Outcome:
    quantum, changes = resolution(series.readings), []
    if series.width > 1:
        series, brief = lift_brief(series, quantum)
        changes = _brief_changes(brief, series)
    fit = decompose(series.y, series.t, quantum, _PENALTY)
    if len(fit.columns):
        changes += _changes(fit, series)
    changes = [_at_face_value(change) if change.kind == "spike" else change for change in changes]
    if len(changes) > 2:
        changes = fold_ripple(changes, series)
    return Outcome(series, changes, fit.trend, fit.rough, fit.sigma, fit.edf)


def _changes(fit: Decomposition, series: Series) -> list[Change]:
    edges, bends = find_edges(fit, series)
    inside = series.watched()
    teeth, events = _take_teeth(_pair_neighbours(edges, fit, series), fit, series)
    events = [(edge, back) for edge, back in events if edge.first in inside]
    changes = [_level_change(*event, fit, series) for event in _pair_apart(events)]
    jumps = sum(abs(change.size) > PAPER_THRESHOLD * series.scale for change in changes)
    if jumps <= _MOST_JUMPS:
        changes += slope_changes(bends, edges, fit, series)
    return [*changes, _sawtooth(teeth, series)] if teeth else changes


def _undoes(back: Edge, edge: Edge) -> bool:
    return _RECOVERS[0] * edge.size**2 <= -back.size * edge.size <= _RECOVERS[1] * edge.size**2


def _pair_neighbours(edges: list[Edge], fit: Decomposition, series: Series) -> list[Event]:
    """Opposite moves side by side are a spike or a brief dip, or else one step that overshot."""
    reach, start = series.count(NEIGHBOURS, least=NEIGHBOURS), series.inside().start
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
    events: list[Event], fit: Decomposition, series: Series
) -> tuple[list[Edge], list[Event]]:
    """A sawtooth's teeth, and what is left of the events.

    A tooth beside a stray reading looks like a spike that came only part of the way back.
    """
    nets = [edge if back is None else join(edge, back, fit) for edge, back in events]
    lasting = [net for net in nets if abs(net.size) > 2 * net.error]
    teeth = find_teeth(lasting, series)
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


def _level_change(edge: Edge, back: Edge | None, fit: Decomposition, series: Series) -> Change:
    at, settled = series.place(edge.first, edge.last, edge.size, fit.trend)
    strength = _strength(edge.size, edge.error, len(series.y))
    low, high = edge.size - Z95 * edge.error, edge.size + Z95 * edge.error
    if back is None:
        return Change("step", at, settled, edge.size, strength, low, high)
    # The way there and the way back are two looks at one depth. Pairing must hide neither.
    depth = weigh(edge.first, back.last, blend((0.5, edge), (-0.5, back)), fit)
    strength = max(strength, *(_strength(e.size, e.error, len(series.y)) for e in (depth, back)))
    end = max(series.place(back.first, back.last, back.size, fit.trend)[0], settled + 1)
    kind = _excursion(edge.size, end - at)
    return Change(kind, at, settled, edge.size, strength, low, high, end, back.size)


def _brief_changes(brief: list[tuple[int, int, float, float]], series: Series) -> list[Change]:
    inside, n = series.watched(), len(series.readings)
    first, last = series.reading(inside[0]), series.reading(inside[-1])
    return [
        Change(
            *(_excursion(size, end - at), at, at, size, _strength(size, error, n)),
            *(size - Z95 * error, size + Z95 * error, end, -size),
        )
        for at, end, size, error in brief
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


def _sawtooth(teeth: list[Edge], series: Series) -> Change:
    size = fmean(tooth.size for tooth in teeth)
    margin = Z95 * math.hypot(*(tooth.error for tooth in teeth)) / len(teeth)
    at, last = series.reading(teeth[0].first), series.reading(teeth[-1].first)
    low, high = size - margin, size + margin
    return Change("sawtooth", at, at, size, 0.0, low, high, last, repeats=len(teeth))
