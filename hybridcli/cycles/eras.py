"""Finds the stretches of a filter's history that were logged in another unit or sensor range."""

import math
from typing import NamedTuple

import numpy as np

from hybridcli.cycles.fitness import is_shapeless
from hybridcli.cycles.profile import learn_signal
from hybridcli.cycles.ranges import end_levels
from hybridcli.cycles.records import Profile, Signal, Span
from hybridcli.cycles.sampling import noise
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.spans import find_spans

_APART = 1.6
"""Levels that differ by this factor are not the same."""
_USUAL_PEAKS = (0.85, 1.5)
"""Of the terminal headloss. A stretch that peaks between them is not worth learning on its own."""


class Era(NamedTuple):
    """Rows that need a profile of their own."""

    rows: slice
    profile: Profile


def separate(signal: Signal, profile: Profile) -> tuple[list[Span], list[Era]]:
    """The cycles of the whole history, each era split by the profile that fits it."""
    spans, eras = find_spans(signal, profile), list[Era]()
    # Where cycles end at any height, none is out of place.
    for rows in _unexplained(signal, profile, spans) if profile.regular and profile.noise else []:
        if own := _own_profile(signal, profile, rows):
            inner = [
                span._replace(first=span.first + rows.start, last=span.last + rows.start)
                for span in find_spans(signal[rows], own)
            ]
            if inner and inner[-1].status == "running" and rows.stop < len(signal.y):
                inner[-1] = inner[-1]._replace(status="complete")
            spans = sorted([s for s in spans if not rows.start <= s.first < rows.stop] + inner)
            eras.append(Era(rows, own))
    return spans, eras


def _unexplained(signal: Signal, profile: Profile, spans: list[Span]) -> list[slice]:
    """Stretches with room for a few cycles, and none that the profile describes."""
    first = np.array([span.first for span in spans], np.intp)
    last = np.array([span.last for span in spans], np.intp)
    head, tail = end_levels(signal.y, first, last, profile.window)
    zero = min(profile.clean_bed, 0)
    height = (tail - zero) / (profile.terminal - zero)
    usual = (height > 1 / _APART) & (height < _APART)
    near = max(0.3 * abs(profile.clean_bed), 0.04 * profile.rise, 3 * profile.clean_bed_spread)
    usual &= np.abs(head - profile.clean_bed) < near
    usual &= (
        signal.t[last] - signal.t[first] - [span.paused for span in spans] < 4 * profile.duration
    )
    starts, stops = np.append(0, last[usual] + 1), np.append(first[usual], len(signal.y))
    roomy = signal.t[stops - 1] - signal.t[np.minimum(starts, stops - 1)] > 2.5 * profile.duration
    return [slice(*rows) for rows in np.column_stack([starts, stops])[roomy & (stops > 0)].tolist()]


def _own_profile(signal: Signal, profile: Profile, rows: slice) -> Profile | None:
    """The profile of a stretch on another scale, learned away from its mixed borders."""
    start, end = signal.t[rows.start], signal.t[rows.stop - 1]
    third = (end - start) / 3
    middle = signal.y[slice(*np.searchsorted(signal.t, [start + third, end - third]))]
    if len(middle) < 4 or is_shapeless(middle):
        return None  # Most such stretches are a filter out of service, which shows only noise.
    low, high = (share * profile.terminal for share in _USUAL_PEAKS)
    if low < np.quantile(middle, 0.99) < high:
        return None
    noisier = noise(middle[middle >= np.quantile(middle, 0.2)], profile.window) / profile.noise
    if 1 / _APART < noisier**2 < _APART:
        return None
    for border in sorted({min(2.5 * profile.duration, third), third}):
        core = [start + border * (rows.start > 0), end - border * (rows.stop < len(signal.t))]
        if core[1] - core[0] < 2 * profile.duration:  # No room for three backwashes.
            break
        own = learn_signal(signal[slice(*np.searchsorted(signal.t, core))], CycleSettings())
        if _is_rescaled(profile, own):
            return own
        if not own.rise:
            break
    return None


def _is_rescaled(usual: Profile, own: Profile) -> bool:
    """Less flow lowers the levels too, but only a new unit takes the sensor's noise along."""
    alike = own.plateau == usual.plateau and 0.25 < own.duration / usual.duration < 4
    # Where flow varies, a few cycles may be low by chance. They do not all end alike.
    alike &= own.plateau or own.rise_spread < 0.15 * own.rise
    if own.washes < 3 or not alike or not (own.terminal and usual.terminal and own.noise):
        return False
    factor = math.log(abs(own.terminal / usual.terminal))
    return abs(factor) > math.log(_APART) and math.log(own.noise / usual.noise) / factor > 0.6
