"""How strongly each break speaks for a backwash, against a pause or a disturbance.

Backwashes come one to a cycle; other breaks come at random, each form at its own rate. Every
weight here is the logarithm of how much likelier an observation is under the first account.
"""

import math
from enum import IntEnum

import numpy as np

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.cycles.ranges import scatter
from hybridcli.cycles.records import LONG_STOP, NO_FLOW, Profile
from hybridcli.cycles.segments import Segments
from hybridcli.cycles.settings import Sign

LONGEST_DIP = 0.35
"""How far a fall looks ahead for its recovery, in cycles."""

_DIP_BREAKS = 8
"""And over how many breaks."""
_LENGTHS = 28
"""A stop's length, in spacings, falls into this many classes: two to a doubling."""
_RARE = 0.01
"""The chance of what a filter has never shown."""
_IRREGULAR = 0.15
"""The share of cycles that end at no usual time or headloss."""
_DISTURBED = 0.2
"""The share of cycles, or of breaks, that a disturbance is expected in until more is known."""
_SHUT = 2.0
"""The weight of a stop that cannot be a fault of the sensor."""


class Kind(IntEnum):
    """What the readings show in a break. A break's form is its kind and its length."""

    EDGE = 0
    SILENT = 1
    IDLE = 2
    IDLE_WITH_FLOW = 3


KINDS_OF: dict[Sign | None, list[Kind]] = {
    None: list(Kind),
    "idle": [Kind.IDLE, Kind.IDLE_WITH_FLOW],
    "held": [Kind.SILENT],
    "gap": [Kind.SILENT],
    "drop": [Kind.EDGE],
}
"""The kinds of break that a backwash with each sign makes."""


def kinds(segments: Segments, profile: Profile) -> Ints:
    """The kind of each break. A gap with a low reading beside it is still a gap."""
    silent = (segments.silent >= profile.shortest_gap) | segments.flow_stops
    idle = np.where(segments.least_flow >= NO_FLOW, Kind.IDLE_WITH_FLOW, Kind.IDLE)
    idled = (segments.idle > 0) & ~(silent & (segments.silent > 3 * segments.idle))
    return np.where(idled, idle, np.where(silent, Kind.SILENT, Kind.EDGE))


def forms(segments: Segments, profile: Profile) -> Ints:
    """Each break's place in ``Profile.odds``."""
    kind = kinds(segments, profile)
    length = np.rint(2 * np.log2(np.maximum(segments.stop / profile.spacing, 1)))
    return kind * _LENGTHS + (kind != Kind.EDGE) * np.minimum(length, _LENGTHS - 1).astype(int)


def learn_odds(form: Ints, washed: Mask) -> list[float]:
    """For each form, the log of how often it is a backwash over how often it is not.

    Stops of about the same length share their counts. Small counts are added for what has not
    happened yet: any backwash may take longer, and edges and bad readings can come anywhere.
    """
    shown = (form % _LENGTHS)[washed & (form >= _LENGTHS)]
    width = 1.5 * scatter(shown - np.median(shown)) + 12 / len(shown) if len(shown) else 2
    length = np.arange(_LENGTHS)
    alike = np.exp(-0.5 * ((length[:, None] - length) / np.clip(width, 1, 2)) ** 2)
    washes, others = (
        np.bincount(form[chosen], minlength=len(Kind) * _LENGTHS).reshape(len(Kind), -1)
        for chosen in (washed, ~washed)
    )
    cycles = washed.sum() + 1
    # One backwash is not counted, or an odd one would vouch for itself.
    for_wash = washes @ alike - (washes > 0)
    for_wash += _RARE * (2 * washes.sum(axis=1, keepdims=True) + cycles / 10)
    for_wash[Kind.IDLE] += 0.1 + 3 * _RARE * others[Kind.IDLE]  # Any pause may hide one.
    against = others @ alike + cycles * np.where(length == 0, _DISTURBED, _RARE / 2)
    # A gap much shorter than a backwash is likely the logger's.
    gaps = washes[Kind.SILENT].cumsum()
    against[Kind.SILENT] += _DISTURBED * gaps[-1] * (gaps < gaps[-1] / 10)
    return np.log(for_wash / against).ravel().round(3).tolist()


def favouring(odds: list[float], sign: Sign | None) -> list[float]:
    """The odds, with every form but those of ``sign`` made rare."""
    own = KINDS_OF[sign]
    return [x if i // _LENGTHS in own else min(x, math.log(_RARE)) for i, x in enumerate(odds)]


def density(deviation: Floats, scale: Floats | float) -> Floats:
    """Student's t with four degrees of freedom: a bell whose tails allow for a surprise."""
    spread = 1 + (deviation / scale) ** 2 / 4
    return 0.375 / (scale * spread**2 * np.sqrt(spread))


def tolerance(profile: Profile) -> float:
    """How closely a headloss that carries on across a break matches itself."""
    return max(profile.pause_spread, profile.jitter, 0.015 * _yardstick(profile))


def possible_climb(segments: Segments, profile: Profile) -> Floats:
    """What the headloss would have gained in each break, had the filter run on."""
    seconds = segments.wait + profile.window * profile.spacing
    return np.minimum(profile.rate * seconds, profile.rise)


def paused(segments: Segments, profile: Profile) -> Mask:
    """Which breaks, if they are no backwash, are a stop of the filter and not of its sensor."""
    climb, kind = possible_climb(segments, profile), kinds(segments, profile)
    gained = segments.step > (climb + profile.rate * profile.window * profile.spacing) / 2
    long = segments.stop > LONG_STOP * profile.duration
    idled = (kind == Kind.IDLE) & (long | segments.ramped | ~gained | profile.pauses_often)
    stood = (kind == Kind.SILENT) & long & ~gained & (climb > 4 * tolerance(profile))
    return (segments.stop >= profile.shortest_stop) & (idled | stood | segments.flow_stops)


def dips(segments: Segments, profile: Profile) -> Mask:
    """Which breaks are a fall that a rising edge soon undoes, or that rising edge."""
    fall, size = -segments.step, len(segments)
    later = np.minimum(np.arange(size)[:, None] + np.arange(1, _DIP_BREAKS + 1), size - 1)
    soon = segments.end[later] - (segments.end + segments.silent)[:, None]
    jumps = segments.step - possible_climb(segments, profile) * (segments.idle == 0)
    regained = np.cumsum(jumps[later] * (later < size - 1), axis=1) > 0.6 * fall[:, None]
    back = (segments.tail + segments.step)[later] > (segments.tail - 0.25 * fall)[:, None]
    undoes = (soon < LONGEST_DIP * profile.duration) & regained & back
    dip = (fall > 3 * tolerance(profile)) & undoes.any(axis=1)
    dip[later[dip, undoes[dip].argmax(axis=1)]] = True
    return dip


def break_weights(segments: Segments, profile: Profile) -> Floats:
    """The weight of all that a break shows by itself, but for the level a backwash leads to."""
    carries_on = np.log(_step_density(segments, profile))
    return _form_weights(segments, profile) + _due_weights(segments, profile) - carries_on


def _form_weights(segments: Segments, profile: Profile) -> Floats:
    kind, odds = kinds(segments, profile), np.array(profile.odds)[forms(segments, profile)]
    long = segments.stop > max(profile.wash, 0.1 * profile.duration)
    shut = segments.flow_stops | ((kind == Kind.IDLE) & (segments.ramped | long))
    # Where a backwash plainly shows, it is no wonder if the flow rises soon after.
    plain = shut | ((kind != Kind.EDGE) & (odds > 1) & (segments.stop >= profile.shortest_stop))
    plain |= (profile.sign == "gap") & (segments.silent > profile.wash)
    recovers = (kind == Kind.EDGE) & (segments.step > 0) & profile.plateau
    undone = ((dips(segments, profile) | recovers) & ~plain) * np.where(kind == Kind.EDGE, 2, 1)
    seldom_shuts = not (profile.pauses_often or profile.plateau)
    return odds + _SHUT * shut * seldom_shuts + math.log(_RARE) * undone


def _due_weights(segments: Segments, profile: Profile) -> Floats:
    """A backwash is likelier at the terminal headloss, which an outage may have hidden."""
    spread = max(profile.rise_spread, 0.05 * profile.rise, 2 * profile.jitter)
    due = density(np.minimum(segments.tail - profile.terminal, 0), spread) * profile.rise
    due = np.where(segments.silent > 0.1 * profile.duration, np.maximum(due, 1), due)
    return np.log(2 * _IRREGULAR + due / 2)


def _step_density(segments: Segments, profile: Profile) -> Floats:
    """Without a backwash the headloss resumes, or has climbed on unseen, or is disturbed."""
    step, climb = segments.step, possible_climb(segments, profile)
    vague = _vagueness(segments, profile)
    # Dividing by flow is rough, the more so the more it changed.
    close = tolerance(profile) + 0.15 * np.abs(step - segments.logged_step)
    close += vague + np.append(vague[1:], 0)
    resumes = (density(step, close) + density(step - climb, close + 0.3 * climb)) / 2
    routine = (segments.stop >= profile.shortest_stop) & profile.pauses_often
    disturbed = _DISTURBED / np.where(routine, 4, 1)
    return (1 - disturbed) * resumes + disturbed * _anywhere(step, profile)


def clean_bed_weights(
    segments: Segments, profile: Profile, breaks: Ints, began_at: Floats
) -> Floats:
    """The log density of the level after each of ``breaks``, were it a backwash.

    That level is near the usual clean bed, or near the level ``began_at`` of the cycle that ends,
    which follows a drift. ``began_at`` has a row of alternatives for each break.
    """
    level = segments.head[breaks + 1][:, None]
    unseen = np.minimum(profile.rate * unlogged(segments, profile)[breaks], profile.rise)[:, None]
    usual = max(profile.clean_bed_spread, 0.03 * _yardstick(profile), profile.jitter)
    spread = usual + unseen / 3 + _vagueness(segments, profile)[breaks + 1, None]
    near = sum(density(level - unseen / 2 - x, spread) for x in (profile.clean_bed, began_at))
    stopped = (kinds(segments, profile)[breaks] != Kind.EDGE)[:, None]
    if profile.plateau:  # Where little builds up, a backwash may leave the level as it was.
        before = segments.tail[breaks, None]
        near += stopped * density(level - before + profile.fall, 1.5 * tolerance(profile))
    poor = _RARE * _anywhere(level - began_at, profile) * np.where(stopped, 1, _RARE)
    return np.log(near / 2 + poor)


def duration_weights(cycles: Floats, profile: Profile) -> Floats:
    """The log density of a cycle's time in service, given in usual cycles."""
    cycles = np.maximum(cycles, 1e-3)
    usual = density(np.log(cycles), max(profile.duration_spread, 0.03)) / np.maximum(cycles, 0.2)
    irregular = max(profile.irregular, _IRREGULAR)
    return np.log((1 - irregular) * usual + irregular * np.exp(-cycles))


def unlogged(segments: Segments, profile: Profile) -> Floats:
    """Seconds of each break in which the filter may have run with nothing logged."""
    usual = 2.5 * profile.wash if profile.sign in ("held", "gap") else profile.shortest_stop
    return np.maximum(segments.silent - usual, 0)


def _vagueness(segments: Segments, profile: Profile) -> Floats:
    """How far off each segment's level may be, if it hardly outlasted its ramps."""
    return 0.3 * profile.rise * segments.fleeting * profile.pauses_often


def _yardstick(profile: Profile) -> float:
    """The rise; or less, where cycles differ so widely that a small one must still count."""
    return max(profile.rise - profile.rise_spread, 0.2 * profile.rise)


def _anywhere(step: Floats, profile: Profile) -> Floats:
    """The density of a disturbance's step. Its tails are wide enough for any reading."""
    scale = 0.3 * profile.rise
    return 1 / (np.pi * scale * (1 + (step / scale) ** 2))
