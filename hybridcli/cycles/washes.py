"""The rules that tell a backwash from a disturbance inside one cycle."""

from hybridcli.cycles.junction import Junction, unseen
from hybridcli.cycles.pieces import Piece
from hybridcli.cycles.records import Profile


def is_wash(here: Junction) -> bool:
    """Whether one cycle ends here. The plainer the sign of a wash, the less the levels must say."""
    p, before = here.profile, here.before
    if is_outage(before, p):
        return True
    hidden = unseen(before, p) > 0.1 * p.duration and here.fall > 0.5 * p.least_fall
    if hidden and here.resumes_clean(0.15) and not here.comes_back():
        return True
    if idles_like_a_wash(before, p) and not _is_only_throttled(here):
        return _is_wash_after_idling(here)
    if before.silent >= p.brief and (p.sign in ("held", "gap") or before.flow_stops):
        return _is_wash_after_silence(here)
    if not _drops_to_clean_bed(here, 0.07) or here.comes_back():
        return False
    if p.sign == "drop" or before.idle > 0 or before.silent >= p.brief:
        return True
    if p.sign == "held" and p.repeat >= 1.5 and here.ripe and here.resumes_clean(0.07):
        return True  # Under coarse rounding a short hold looks like the run.
    # Washes show here and this one did not, so only a whole new cycle proves it.
    return here.ripe and here.climbs_anew()


def is_outage(piece: Piece, profile: Profile) -> bool:
    """Whether the pause is too long for one cycle to span, whatever follows it."""
    return piece.silent > 0.75 * profile.duration or piece.idle > 1.5 * profile.duration


def idles_like_a_wash(piece: Piece, profile: Profile) -> bool:
    flowing = piece.pause_flow > 0.5 * piece.flow  # Then it is the sensor that has dropped out.
    shortest = min(profile.brief, 0.5 * profile.wash) if profile.wash else profile.brief
    return profile.sign == "idle" and piece.idle > 0 and piece.pause >= shortest and not flowing


def _is_only_throttled(here: Junction) -> bool:
    """Whether the idle level came from a deep cut in flow, which lasts or washed nothing away."""
    least, before = here.before.pause_flow, here.before
    goes_on = least > 0.5 * here.after.flow or here.fall < 0 or here.carries_on()
    return least >= 0.05 * before.flow and goes_on


def _is_wash_after_idling(here: Junction) -> bool:
    p = here.profile
    wash_long = 0 < 0.8 * p.wash <= here.before.pause
    if p.plateau and (wash_long or not (here.cycle.whole and here.age < 0.8 and here.carries_on())):
        return True  # The level says little here, so the pause decides.
    if here.fall > 0 and not here.resumes_clean(0.15) and here.comes_back():
        return False  # A dip so deep that it touched the idle level.
    cleared = here.fall > max(0.5 * here.built, 0)
    if cleared and here.built > 0.3 * p.rise:
        return True
    if here.fall > 0 and not here.carries_on() and (cleared or here.resumes_clean(0.05)):
        return True
    if here.fall > -0.02 * p.rise and here.resumes_clean(0.05) and here.was_shut():
        return True  # A cycle that had hardly climbed: its level cannot tell a wash from a stop.
    if here.age > 0.8:
        # A cycle that was knocked down, or that never climbed, can end at its clean bed.
        low = here.resumes_clean(0.15) or here.cycle.lost > 0.5 * p.rise
        if low or here.fall > max(0.4 * p.rise, 2 * p.noise):
            return True
    jumped = here.resumes_clean(0.4) or here.fall < -0.3 * p.rise
    return here.age > 0.5 and jumped and not here.carries_on()


def _is_wash_after_silence(here: Junction) -> bool:
    p = here.profile
    knocked_down = here.cycle.lost > 0 and here.age > 0.4
    if here.carries_on():
        # Rows go missing in mid-run all the time, but a fine sensor seldom holds without cause.
        on_purpose = here.before.flow_stops or (p.sign == "held" and p.repeat < 1.5)
        return on_purpose and knocked_down and here.resumes_clean(0.1)
    if here.fall >= p.least_fall:
        return _drops_to_clean_bed(here, 0.2) and not here.comes_back()
    cleared = here.fall > max(0.6 * here.built, 0)
    if not (here.resumes_clean(0.1) and (knocked_down or cleared)):
        return False
    return here.fall < 0 or not here.comes_back()


def _drops_to_clean_bed(here: Junction, near: float) -> bool:
    """Whether the fall has the size and depth of a wash.

    One from below the usual terminal headloss must land within ``near`` rises of the clean bed.
    """
    p, before = here.profile, here.before
    if here.fall < p.least_fall:
        knocked_down = here.cycle.lost > 0.5 * p.least_fall and here.age > 0.5
        sharp = abs(here.fall) > max(0.25 * p.least_fall, 0.025 * p.clean_bed)
        ends_low = knocked_down and sharp and not here.carries_on()
        return p.sign == "drop" and ends_low and here.resumes_clean(near)
    if here.ripe and here.fall > 0.65 * max(here.built, p.rise):
        return True
    paused = before.pause >= p.brief or before.flow_stops
    throttled = not paused and here.after.flow < 0.75 * before.flow
    return not throttled and here.fall > 0.5 * here.built and here.resumes_clean(near)
