"""Finds the stretches of a filter's history that were logged in another unit or sensor range."""

from typing import NamedTuple

import numpy as np

from hybridcli.cycles.profile import learn_signal
from hybridcli.cycles.ranges import end_levels
from hybridcli.cycles.records import Profile, Signal, Span
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.spans import find_spans

_APART = 1.6
"""Levels that differ by this factor are not the same."""


class Era(NamedTuple):
    """Rows that need a profile of their own."""

    rows: slice
    profile: Profile


def separate(signal: Signal, profile: Profile, depth: int = 2) -> tuple[list[Span], list[Era]]:
    """The cycles of the whole history, each era split by the profile that fits it."""
    spans, eras = find_spans(signal, profile), list[Era]()
    if not depth or not profile.regular:  # Where cycles end at any height, none is out of place.
        return spans, eras
    for rows in _unexplained(signal, profile, spans):
        own = _own_profile(signal, profile, rows)
        if own is None:
            continue
        inner, inner_eras = separate(signal[rows], own, depth - 1)
        inner = [s._replace(first=s.first + rows.start, last=s.last + rows.start) for s in inner]
        if inner and inner[-1].status == "running" and rows.stop < len(signal.y):
            inner[-1] = inner[-1]._replace(status="complete")
        spans = sorted([s for s in spans if not rows.start <= s.first < rows.stop] + inner)
        eras.append(Era(rows, own))
        for era_rows, era_profile in inner_eras:
            shifted = slice(era_rows.start + rows.start, era_rows.stop + rows.start)
            eras.append(Era(shifted, era_profile))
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
    usual &= signal.t[last] - signal.t[first] < 4 * profile.duration
    starts, stops = np.append(0, last[usual] + 1), np.append(first[usual], len(signal.y))
    roomy = signal.t[stops - 1] - signal.t[np.minimum(starts, stops - 1)] > 2.5 * profile.duration
    return [slice(*rows) for rows in np.column_stack([starts, stops])[roomy & (stops > 0)].tolist()]


def _own_profile(signal: Signal, profile: Profile, rows: slice) -> Profile | None:
    """The profile of a stretch on another scale, learned away from its mixed borders."""
    start, end = signal.t[rows.start], signal.t[rows.stop - 1]
    third = (end - start) / 3
    middle = signal.y[slice(*np.searchsorted(signal.t, [start + third, end - third]))]
    if len(middle) > 1 and np.abs(np.diff(middle)).mean() >= 0.8 * np.std(middle - middle[0]):
        return None  # Most such stretches are a filter out of service, which shows only noise.
    for border in sorted({min(2.5 * profile.duration, third), third}):
        core = [start + border * (rows.start > 0), end - border * (rows.stop < len(signal.t))]
        own = learn_signal(signal[slice(*np.searchsorted(signal.t, core))], CycleSettings())
        if _is_rescaled(profile, own):
            return own
        if not own.rise:
            break
    return None


def _is_rescaled(usual: Profile, own: Profile) -> bool:
    """Early washes lower only the terminal headloss; a new unit moves the clean bed with it."""
    if own.washes < 2:
        return False
    if own.plateau != usual.plateau or not 0.25 < own.duration / usual.duration < 4:
        return False
    low, high = sorted([abs(usual.terminal), abs(own.terminal)])
    # Less flow lowers both levels too, but leaves the sensor's noise as it was.
    factor = abs(own.terminal / usual.terminal) if low else 1.0
    in_step = (
        np.log(own.noise / usual.noise) / np.log(factor) > 0.6
        if high > _APART * low > 0 and own.noise and usual.noise
        else False
    )
    return bool(in_step)
