"""Joins the pieces between backwashes into cycles.

Each decision looks back to the start of its cycle and a bounded way ahead, so readings that
arrive later leave it alone.
"""

from hybridcli.cycles.junction import LONGEST_DIP, Junction, OpenCycle, unseen
from hybridcli.cycles.pieces import Piece, find_pieces
from hybridcli.cycles.records import Profile, Signal, Span
from hybridcli.cycles.washes import idles_like_a_wash, is_outage, is_wash

_FEWEST_READINGS = 3


def find_spans(signal: Signal, profile: Profile) -> list[Span]:
    """The cycles of a filter whose readings fit the profile."""
    pieces = _without_stubs(find_pieces(signal, profile), profile)
    if not pieces:
        return []
    spans = []
    idle_first = pieces[0].start - signal.t[0] >= profile.brief
    cycle = OpenCycle(pieces[0], idle_first and _starts_low(pieces[0], profile))
    for index, piece in enumerate(pieces[:-1]):
        here = Junction(profile, cycle, pieces, index)
        if not is_wash(here):
            cycle.lost = max(0.0, cycle.lost + here.fall)
        elif _may_yet_come_back(piece, profile, float(signal.t[-1])):
            # What follows belongs to no cycle yet, so it raises no alarm and takes no id.
            spans.append(Span(cycle.opening.first, piece.last, "running"))
            break
        else:
            spans.append(_close(cycle, piece, profile))
            interrupted = is_outage(piece, profile) or unseen(piece, profile) > 0
            cycle = OpenCycle(here.after, not interrupted or _starts_low(here.after, profile))
    else:
        spans.append(_close_last(cycle, pieces[-1], profile))
    return [span for span in spans if span.last - span.first + 1 >= _FEWEST_READINGS]


def _without_stubs(pieces: list[Piece], profile: Profile) -> list[Piece]:
    """At either end of the archive, a reading or two beside a wash may be only a valve's ramp."""
    if len(pieces) > 1 and pieces[0].readings < _FEWEST_READINGS:
        pieces = pieces[1:] if pieces[0].pause >= profile.brief else pieces
    if len(pieces) > 1 and pieces[-1].readings <= _FEWEST_READINGS:
        after_a_wash = pieces[-2].pause >= profile.brief or profile.sign == "drop"
        pieces = pieces[:-1] if after_a_wash else pieces
    return pieces


def _may_yet_come_back(piece: Piece, profile: Profile, now: float) -> bool:
    """Whether an early drop with no pause is too recent to tell from a dip."""
    bare = piece.idle == 0 and piece.silent < profile.brief
    recent = now - piece.end < LONGEST_DIP * profile.duration
    return bare and recent and not profile.is_due(piece.tail)


def _starts_low(piece: Piece, profile: Profile) -> bool:
    near = max(0.15 * profile.rise, 4 * profile.spread) + 3 * profile.noise
    return piece.head <= profile.clean_bed + near


def _close(cycle: OpenCycle, piece: Piece, profile: Profile) -> Span:
    washed = piece.idle > 0 or profile.is_due(piece.tail)
    cut_off = unseen(piece, profile) > 0.1 * profile.duration and not washed
    status = "complete" if cycle.whole and not cut_off else "partial"
    return Span(cycle.opening.first, piece.last, status)


def _close_last(cycle: OpenCycle, piece: Piece, profile: Profile) -> Span:
    """The archive's last cycle is over only if the filter has plainly stopped for a wash."""
    due = profile.is_due(piece.tail) or piece.end - cycle.opening.start > 0.9 * profile.duration
    if is_outage(piece, profile) or (due and idles_like_a_wash(piece, profile)):
        return _close(cycle, piece, profile)
    return Span(cycle.opening.first, piece.last, "running")
