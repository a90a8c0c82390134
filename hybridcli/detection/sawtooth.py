"""Tells a small regular sawtooth from the events in the same cycle."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from hybridcli.detection.edges import Edge
from hybridcli.detection.findings import PAPER_THRESHOLD
from hybridcli.detection.series import Series

_FEWEST_TEETH = 3
_LARGEST_TOOTH = 2 * PAPER_THRESHOLD
_UNEVEN_SIZE = 0.3
_UNEVEN_BEAT = 0.15


def find_teeth(edges: Sequence[Edge], series: Series) -> list[Edge]:
    """The most edges that are small, alike in sign and size, and keep a beat."""
    if len(edges) < _FEWEST_TEETH:
        return []
    rising, falling = (_teeth([e for e in edges if e.size * sign > 0], series) for sign in (1, -1))
    return max(falling, rising, key=len)


def _teeth(edges: list[Edge], series: Series) -> list[Edge]:
    small = [edge for edge in edges if abs(edge.size) < 1.5 * _LARGEST_TOOTH * series.scale]
    if len(small) < _FEWEST_TEETH:
        return []
    usual = median(edge.size for edge in small)
    if abs(usual) > _LARGEST_TOOTH * series.scale:
        return []
    alike = [e for e in small if abs(e.size - usual) <= _UNEVEN_SIZE * abs(usual) + 3 * e.error]
    times = [float(series.t[edge.first]) for edge in alike]
    periods = sorted({later - time for time, later in pairwise(times)})
    beats = [_on_beat(times, start, period) for period in periods for start in (0, 1)]
    beat = max(reversed(beats), key=len, default=[])
    enough = len(beat) >= _FEWEST_TEETH and len(beat) > len(alike) / 2
    return [alike[i] for i in beat] if enough else []


def _on_beat(times: list[float], start: int, period: float) -> list[int]:
    """The times that follow one another by a period, or by a few where teeth went unseen."""
    kept, unseen = [start], 0
    for i in range(start + 1, len(times)):
        beats = (times[i] - times[kept[-1]]) / period
        if round(beats) >= 1 and abs(beats - round(beats)) <= max(_UNEVEN_BEAT, 1 / period):
            kept.append(i)
            unseen += round(beats) - 1
    return kept if unseen < len(kept) else []
