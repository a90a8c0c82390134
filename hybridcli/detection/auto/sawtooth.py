"""Tells a small regular sawtooth from the events in the same cycle."""

from collections.abc import Sequence
from itertools import pairwise, product
from statistics import median

from hybridcli.detection.auto.edges import Edge
from hybridcli.detection.findings import PAPER_THRESHOLD, Change
from hybridcli.detection.points import Points

_FEWEST_TEETH = 2
_LARGEST_TOOTH = 2 * PAPER_THRESHOLD
_UNEVEN_SIZE = 0.3
_UNEVEN_BEAT = 0.15
_SHORTEST_BEAT = 6
_FEWEST_RIPPLES = 3
_LARGEST_RIPPLE = 1.2 * PAPER_THRESHOLD


def find_teeth(edges: Sequence[Edge], points: Points) -> list[Edge]:
    """The most edges that are small, alike in sign and size, and keep a beat."""
    if len(edges) < _FEWEST_TEETH:
        return []
    rising, falling = (_teeth([e for e in edges if e.size * sign > 0], points) for sign in (1, -1))
    teeth = max(falling, rising, key=len)
    # A tooth is made up for slowly. Falls that come back at a stroke are dips.
    returns = sum(0.5 < -edge.size / teeth[0].size < 2 for edge in edges) if teeth else 0
    return teeth if returns <= len(teeth) / 2 else []


def fold_ripple(changes: list[Change], points: Points) -> list[Change]:
    """Slight dips, all alike, that keep coming (a valve that hunts) become one sawtooth."""
    largest = _LARGEST_RIPPLE * points.scale
    for kind in ("dip", "surge"):
        excursions = (c for c in changes if c.kind == kind)
        slight = [c for c in excursions if max(abs(c.size), abs(c.back_size)) < 1.5 * largest]
        usual = median(c.size for c in slight) if slight else 0.0
        alike = sorted((c for c in slight if 0.5 < c.size / usual < 1.5), key=lambda c: c.at)
        if len(alike) >= _FEWEST_RIPPLES and abs(usual) < largest:
            first, last = alike[0].at, alike[-1].at
            ripple = Change("sawtooth", first, first, usual, 0.0, back=last)
            ripple = ripple._replace(back_size=-usual, repeats=len(alike))
            changes = [c for c in changes if c not in alike and c.kind != "sawtooth"] + [ripple]
    return changes


def _teeth(edges: list[Edge], points: Points) -> list[Edge]:
    small = [edge for edge in edges if abs(edge.size) < 1.5 * _LARGEST_TOOTH * points.scale]
    if len(small) < _FEWEST_TEETH:
        return []
    usual = median(edge.size for edge in small)
    if abs(usual) > _LARGEST_TOOTH * points.scale:
        return []
    alike = [e for e in small if abs(e.size - usual) <= _UNEVEN_SIZE * abs(usual) + 3 * e.error]
    times = [float(points.t[edge.first]) for edge in alike]
    shortest = points.count(_SHORTEST_BEAT, least=4)
    periods = sorted({b - a for a, b in pairwise(times) if b - a >= shortest})
    merit, beat = 0.0, list[int]()
    for start, period in product((0, 1), periods):
        if merit < len(times) - start:
            merit, beat = max((merit, beat), _on_beat(times, start, period))
    teeth = [alike[i] for i in beat]
    enough = len(teeth) > _FEWEST_TEETH or (len(teeth) == _FEWEST_TEETH and _fill(teeth, points))
    return teeth if enough and len(teeth) > len(alike) / 2 else []


def _fill(teeth: list[Edge], points: Points) -> bool:
    """Any two edges keep a beat. They must also be twins, in a cycle with no room for a third."""
    one, other = teeth
    first, last = points.t[one.first], points.t[other.first]
    room = max(first - points.t[0], points.t[-1] - last)
    twins = abs(one.size - other.size) <= 0.1 * abs(one.size) + 2.5 * (one.error + other.error)
    small = abs(one.size + other.size) / 2 < 0.7 * _LARGEST_TOOTH * points.scale
    clear = any(abs(edge.size) > 5 * edge.error for edge in (one, other))
    fills = room <= (1 + _UNEVEN_BEAT) * (last - first) <= 0.75 * (points.t[-1] - points.t[0])
    return twins and small and clear and fills


def _on_beat(times: list[float], start: int, period: float) -> tuple[float, list[int]]:
    """The times that follow one another by a period, or by a few where teeth went unseen.

    Unseen teeth count against the beat, or half the period would fit an event between two teeth.
    """
    kept, unseen = [start], 0
    for i in range(start + 1, len(times)):
        beats = (times[i] - times[kept[-1]]) / period
        if round(beats) >= 1 and abs(beats - round(beats)) <= max(_UNEVEN_BEAT, 1 / period):
            kept.append(i)
            unseen += round(beats) - 1
    return (len(kept) - 0.6 * unseen, kept) if unseen < len(kept) else (0.0, [])
