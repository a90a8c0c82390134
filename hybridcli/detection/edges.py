"""The fit's columns -> edges: each one move of the headloss, however many readings it took."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hybridcli.detection.series import Series
from hybridcli.models.auto import Decomposition, step_weights
from hybridcli.models.auto_kernel import SLOPE
from hybridcli.models.result import Floats

NEIGHBOURS = 2
_LONGEST_RAMP = 12


class Edge(NamedTuple):
    """A sum of the fit's sizes, spread over the points ``first`` to ``last``."""

    first: int
    last: int
    size: float
    error: float
    weights: Floats


def weigh(first: int, last: int, weights: Floats, fit: Decomposition) -> Edge:
    variance = weights.dot(fit.covariance).dot(weights)
    return Edge(first, last, float(weights.dot(fit.sizes)), math.sqrt(max(variance, 0.0)), weights)


def join(one: Edge, other: Edge, fit: Decomposition) -> Edge:
    return weigh(one.first, max(one.last, other.last), one.weights + other.weights, fit)


def find_edges(fit: Decomposition, series: Series) -> tuple[list[Edge], list[Edge]]:
    """The moves of level and the lasting changes of slope, each in order of time."""
    steps = [weigh(at, at, w, fit) for at, w in step_weights(fit.columns, len(series.y)).items()]
    bends = []
    for group in _close_bends(fit, series):
        ramps, bend = _ramps(group, fit, series)
        steps += ramps
        bends.append(bend)
    reach = series.count(NEIGHBOURS, least=NEIGHBOURS)
    edges: list[Edge] = []
    for step in sorted(steps, key=lambda edge: edge.first):
        alike = edges and step.size * edges[-1].size > 0 and step.first - edges[-1].last <= reach
        if alike or (edges and step.first <= edges[-1].last):
            edges[-1] = join(edges[-1], step, fit)
        else:
            edges.append(step)
    return edges, bends


def _close_bends(fit: Decomposition, series: Series) -> list[list[Edge]]:
    n, reach = len(series.y), series.count(_LONGEST_RAMP, least=3)
    groups: list[list[Edge]] = []
    for column, a in sorted((c, a) for a, c in enumerate(fit.columns.tolist()) if c // n == SLOPE):
        weights = np.zeros(len(fit.columns))
        weights[a] = 1
        bend = weigh(column % n, column % n, weights, fit)
        if groups and bend.first - groups[-1][-1].first <= reach:
            groups[-1].append(bend)
        else:
            groups.append([bend])
    return groups


def _ramps(group: list[Edge], fit: Decomposition, series: Series) -> tuple[list[Edge], Edge]:
    """A change of slope that is soon undone is a step that took its time. The rest lasts."""
    lasting = sum(bend.size for bend in group)
    ramps, slope = [], group[0]
    for bend, following in pairwise(group):
        if abs(slope.size) > 2 * abs(lasting):
            duration = series.t[following.first] - series.t[bend.first]
            ramps.append(weigh(bend.first + 1, following.first, slope.weights * duration, fit))
        slope = join(slope, following, fit)
    return ramps, slope
