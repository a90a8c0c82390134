"""Joins the segments between backwashes into cycles, and says how much of each was seen."""

import numpy as np

from hybridcli.arrays import Ints, Mask
from hybridcli.cycles import evidence
from hybridcli.cycles.decision import cycle_bounds, find_backwashes, outages
from hybridcli.cycles.evidence import Kind
from hybridcli.cycles.records import FEWEST_READINGS, Profile, Signal, Span
from hybridcli.cycles.segments import Segments, find_segments


def find_spans(signal: Signal, profile: Profile) -> list[Span]:
    """The cycles of a filter whose readings fit the profile."""
    segments = find_segments(signal, profile)
    if segments is None:
        return []
    opening, closing = cycle_bounds(find_backwashes(segments, profile))
    whole = _seen_whole(segments, profile, opening, closing, signal.t[0])
    status = ["complete" if seen else "partial" for seen in whole]
    if not _has_ended(segments, profile, opening[-1]):
        status[-1] = "running"
    if len(closing) > 1 and _undecided(segments, profile, closing[-2], signal.t[-1]):
        # What follows belongs to no cycle yet, so it raises no alarm and takes no id.
        status[-2:] = ["running"] if segments.stop[closing[-2]] == 0 else status[-2:-1]

    first, last = segments.first.tolist(), segments.last.tolist()
    pauses = np.flatnonzero(evidence.paused(segments, profile))
    seconds = np.maximum(segments.wait - profile.spacing, 0).tolist()
    bounds = np.searchsorted(pauses, [opening, closing]).T.tolist()
    spans = []
    for a, b, state, (i, j) in zip(opening, closing, status, bounds, strict=False):
        own = pauses[i:j].tolist()
        rows = [(last[k] + 1, first[k + 1] - 1) for k in own if first[k + 1] - last[k] > 1]
        offsets = tuple(row - first[a] for pair in rows for row in pair)
        spans.append(Span(first[a], last[b], state, offsets, sum(seconds[k] for k in own)))
    return [span for span in spans if span.last - span.first + 1 >= FEWEST_READINGS]


def _seen_whole(
    segments: Segments, profile: Profile, opening: Ints, closing: Ints, since: float
) -> Mask:
    """Which cycles show their own start and end, and lost neither to an outage."""
    unlogged = evidence.unlogged(segments, profile)
    clean = profile.is_clean(segments.head[opening])
    began = clean | (unlogged[opening - 1] == 0)
    began[0] = clean[0] and segments.start[0] - since >= profile.shortest_stop
    washed = (segments.idle > 0) | profile.is_due(segments.tail)
    return began & (washed | (unlogged <= 0.1 * profile.duration))[closing]


def _has_ended(segments: Segments, profile: Profile, opening: int) -> bool:
    """The last cycle is over only if the filter has plainly stopped for a backwash."""
    if outages(segments, profile)[-1]:
        return True
    if profile.sign != "idle" or profile.pauses_often:
        return False
    age = segments.end[-1] - segments.start[opening]
    due = profile.is_due(segments.tail)[-1] or age > 0.9 * profile.duration
    idles = evidence.kinds(segments, profile)[-1] == Kind.IDLE
    return bool(due and idles and segments.stop[-1] >= min(profile.shortest_stop, profile.wash / 2))


def _undecided(segments: Segments, profile: Profile, wash: int, now: float) -> bool:
    """Whether the last backwash is too recent to be sure of the cycle after it."""
    if segments.last[-1] - segments.first[wash + 1] < FEWEST_READINGS:
        return True
    bare = evidence.kinds(segments, profile)[wash] == Kind.EDGE
    usual = profile.sign == "drop" and profile.is_due(segments.tail)[wash]
    recent = now - segments.end[wash] < evidence.LONGEST_DIP * profile.duration
    return bool(bare and recent and not usual)
