"""The fit's columns -> edges: each one move of the headloss, however many readings it took."""

from itertools import pairwise
from typing import NamedTuple

from hybridcli.detection.points import Points
from hybridcli.models.auto.fit import Decomposition, Weights, step_weights
from hybridcli.models.auto.kalman import SLOPE

NEIGHBOURS = 2
_LONGEST_RAMP = 12


class Edge(NamedTuple):
    """A sum of the fit's sizes, spread over the points ``first`` to ``last``."""

    first: int
    last: int
    size: float
    error: float
    weights: Weights


def weigh(first: int, last: int, weights: Weights, fit: Decomposition) -> Edge:
    return Edge(first, last, *fit.estimate(weights), weights)


def blend(*parts: tuple[float, Edge]) -> Weights:
    """The weights of a sum of multiples of edges."""
    weights: Weights = {}
    for factor, edge in parts:
        for a, weight in edge.weights.items():
            weights[a] = weights.get(a, 0.0) + factor * weight
    return weights


def join(one: Edge, other: Edge, fit: Decomposition) -> Edge:
    return weigh(one.first, max(one.last, other.last), blend((1, one), (1, other)), fit)


def find_edges(fit: Decomposition, points: Points) -> tuple[list[Edge], list[Edge]]:
    """The moves of level and the lasting changes of slope, each in order of time."""
    steps = [weigh(at, at, w, fit) for at, w in step_weights(fit).items()]
    reach = points.count(NEIGHBOURS, least=NEIGHBOURS)
    moves, bends = list(steps), []
    for group in _close_bends(fit, points):
        ramps, bend = _ramps(group, fit, points)
        moves += [ramp for ramp in ramps if not _is_floor(ramp, steps, reach)]
        bends.append(bend)
    edges: list[Edge] = []
    for step in sorted(moves, key=lambda edge: edge.first):
        if edges and step.size * edges[-1].size > 0 and step.first - edges[-1].last <= reach:
            edges[-1] = join(edges[-1], step, fit)
        else:
            edges.append(step)
    return edges, bends


def _is_floor(ramp: Edge, steps: list[Edge], reach: int) -> bool:
    """Whether a ramp is only the trend between a larger fall and rise, as in a cut in flow."""
    near = [step.size for step in steps if ramp.first - reach <= step.first <= ramp.last + reach]
    fall, rise = -sum(min(size, 0) for size in near), sum(max(size, 0) for size in near)
    return abs(ramp.size) < min(fall, rise) / 2


def _close_bends(fit: Decomposition, points: Points) -> list[list[Edge]]:
    reach = points.count(_LONGEST_RAMP, least=3)
    groups: list[list[Edge]] = []
    for at, a in sorted((at, a) for a, (kind, at) in enumerate(fit.places()) if kind == SLOPE):
        bend = weigh(at, at, {a: 1.0}, fit)
        if groups and bend.first - groups[-1][0].first <= reach:
            groups[-1].append(bend)
        else:
            groups.append([bend])
    return groups


def _ramps(group: list[Edge], fit: Decomposition, points: Points) -> tuple[list[Edge], Edge]:
    """A change of slope that is soon undone is a step that took its time. The rest lasts."""
    lasting = sum(bend.size for bend in group)
    ramps, slope = [], group[0]
    for bend, following in pairwise(group):
        if abs(slope.size) > 2 * abs(lasting):
            duration = float(points.t[following.first] - points.t[bend.first])
            ramps.append(weigh(bend.first + 1, following.first, blend((duration, slope)), fit))
        slope = join(slope, following, fit)
    return ramps, slope
