"""Chooses which breaks are backwashes, by one score over the whole record.

A choice scores the weights of its breaks, and of the cycles between them. Dynamic programming
finds the best of all choices. Each term reaches over one cycle only, so readings a few cycles
away leave a decision alone.
"""

import numpy as np

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.cycles import evidence
from hybridcli.cycles.records import Profile
from hybridcli.cycles.segments import Segments

_HOPELESS = -9.0
"""No beat can make up for a break that weighs less than this, so it is no candidate."""
_LOOK_BACK = 16
"""A cycle that holds more candidates than this is scored by its last so many."""
_OUTAGE = 0.75
"""Beyond this share of a cycle without a reading, whole cycles may have passed unseen."""


def find_backwashes(segments: Segments, profile: Profile) -> Mask:
    """For each segment, whether a backwash follows it and then another segment."""
    own = evidence.break_weights(segments, profile)
    own[outages(segments, profile)] = 1e3
    breaks = np.arange(len(segments) - 1)
    began_at = np.where(segments.step[:-1] < 0, segments.head[1:], profile.clean_bed)
    kindest = evidence.clean_bed_weights(segments, profile, breaks, began_at[:, None])[:, 0]
    breaks = breaks[own[breaks] + kindest > _HOPELESS]

    # Node 0 is the record's start, node k the k-th candidate, and the last node the record's end.
    ends = np.append(breaks, len(segments) - 1)
    earlier = np.maximum(np.arange(len(ends))[:, None] - np.arange(_LOOK_BACK), 0)
    opening = np.append(0, breaks + 1)[earlier]
    started, ended = service_clock(segments, profile)
    cycles = (ended[ends, None] - started[opening]) / profile.duration
    # A cycle that the record or an outage cuts short may have been as long as any.
    hidden = evidence.unlogged(segments, profile) / profile.duration
    hidden = np.append(hidden[:-1], np.inf)
    missed = hidden[ends, None] + hidden[opening - 1]
    scores = evidence.duration_weights(np.clip(1.0, cycles, cycles + missed), profile)
    began_at = np.where(opening > 0, segments.head[opening], profile.clean_bed)[:-1]
    scores[:-1] += own[breaks, None] + evidence.clean_bed_weights(
        segments, profile, breaks, began_at
    )
    washed = np.zeros(len(segments), bool)
    washed[breaks[best_path(scores)]] = True
    return washed


def best_path(scores: Floats) -> Ints:
    """The rows, but for the last, on the best path from before row 0 to the last row.

    ``scores[k, d]`` is the gain of coming to row ``k`` over ``d`` skipped rows. To skip more
    than there are columns gains what the last column does.
    """
    width = scores.shape[1]
    best, came_from, distant = [0.0], [], 0
    for row, gains in enumerate(scores.tolist()):
        totals = [total + gain for total, gain in zip(best[: -width - 1 : -1], gains, strict=False)]
        most = max(totals)
        node = row - totals.index(most)
        if row >= width:
            distant = row - width if best[row - width] > best[distant] else distant
            if best[distant] + gains[-1] > most:
                most, node = best[distant] + gains[-1], distant
        best.append(most)
        came_from.append(node)
    path, node = [], came_from[-1]
    while node:
        path.append(node - 1)
        node = came_from[node - 1]
    return np.array(path[::-1], np.int64)


def cycle_bounds(washed: Mask) -> tuple[Ints, Ints]:
    """The first and the last segment of each cycle."""
    washes = np.flatnonzero(washed)
    return np.append(0, washes + 1), np.append(washes, len(washed) - 1)


def service_clock(segments: Segments, profile: Profile) -> tuple[Floats, Floats]:
    """Each segment's start and end on a clock that stands still in pauses."""
    pauses = segments.stop * evidence.paused(segments, profile)
    before = np.cumsum(pauses) - pauses
    return segments.start - before, segments.end - before


def outages(segments: Segments, profile: Profile) -> Mask:
    """Which breaks are too long without a reading for a cycle to span, as no pause here is."""
    longest = max(_OUTAGE * profile.duration, 1.5 * profile.longest_stop * profile.pauses_often)
    return segments.silent > longest
