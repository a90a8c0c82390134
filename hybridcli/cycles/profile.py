"""Learns what a cycle and a backwash look like on one filter, and says when that has changed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hybridcli.cycles import evidence, fitness, habits
from hybridcli.cycles.decision import find_backwashes
from hybridcli.cycles.records import GROWN, Profile, Signal
from hybridcli.cycles.segments import find_segments
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.sketch import likely_backwashes, sketch

__all__ = ["Profile", "learn", "learn_signal", "misfit"]

_ROUNDS = 4
_SAMPLE, _PARTS = 32_000, 4
"""So many readings, from all seasons, teach as much as all if they hold enough backwashes."""


def learn(readings: pd.DataFrame, settings: CycleSettings) -> Profile:
    """The profile of one filter.

    Args:
        readings: Its ``time`` and ``headloss``, and ``flow``, ``total_flow`` or ``on`` if known.
        settings: What the user has set, which replaces what would be learned.
    """
    signal = Signal.of(readings)
    if len(readings) > 2 * _SAMPLE:
        starts = np.linspace(0, len(readings) - _SAMPLE // _PARTS, _PARTS).astype(int)
        rows = np.add.outer(starts, np.arange(_SAMPLE // _PARTS)).ravel()
        sampled = learn_signal(signal[rows], settings)
        if sampled.rise and sampled.washes >= 4 * GROWN:
            return sampled
    return learn_signal(signal, settings)


def learn_signal(signal: Signal, settings: CycleSettings) -> Profile:
    """Guess the backwashes; then measure the cycles and decide again, until little moves."""
    profile = sketch(signal)
    if not profile.rise:
        return profile
    profile = _pinned(profile, settings)
    for done in range(_ROUNDS):
        rough, segments = profile, find_segments(signal, profile)
        if segments is None:
            return fitness.checked(signal, replace(profile, rise=0.0))
        washed = likely_backwashes(segments, profile, settings.backwash_sign)
        if profile.washes >= GROWN:
            washed |= find_backwashes(segments, profile)
        for _ in range(_ROUNDS):
            profile = _pinned(habits.with_cycles(segments, profile, washed), settings)
            before, washed = washed, find_backwashes(segments, profile)
            if np.count_nonzero(before != washed) <= 0.01 * washed.sum():
                break
        profile = _pinned(habits.with_sensor(signal, segments, profile, washed), settings)
        same = (rough.sign, rough.pauses_often) == (profile.sign, profile.pauses_often)
        if done and same and _ratio(rough.length, profile.length) < 1.25:
            break
    told = settings.backwash_sign is not None or settings.cycle_readings is not None
    checked = fitness.checked(signal, profile)
    return replace(checked, rise=profile.rise) if told else checked


def misfit(kept: Profile, fresh: Profile) -> str | None:
    """Why ``kept`` no longer describes the readings that ``fresh`` was learned from, if so."""
    if kept == fresh or not (fresh.rise or fresh.needed_spacing):
        return None
    if kept.washes < GROWN:
        return f"it rested on fewer than {GROWN} backwashes, and the archive has grown"
    if _ratio(kept.spacing, fresh.spacing) > 1.4:
        return f"readings now come every {fresh.spacing:g} s, not every {kept.spacing:g} s"
    if not fresh.rise:
        return None
    moved = abs(kept.clean_bed - fresh.clean_bed) > max(kept.rise, 0.3 * abs(kept.clean_bed))
    steady = kept.regular and not kept.plateau
    if moved or _ratio(kept.rise, fresh.rise) > (1.5 if steady else 2.8):
        return f"cycles now end near {fresh.terminal:.3g}, not {kept.terminal:.3g}"
    if _ratio(kept.duration, fresh.duration) > 3:
        hours = fresh.duration / 3600, kept.duration / 3600
        return f"cycles now last about {hours[0]:.3g} h, not {hours[1]:.3g} h"
    if kept.sign != fresh.sign and fresh.washes >= GROWN:
        return f"a backwash now shows as '{fresh.sign}', not '{kept.sign}'"
    return None


def _ratio(a: float, b: float) -> float:
    return max(a, b) / min(a, b)


def _pinned(profile: Profile, settings: CycleSettings) -> Profile:
    terminal = settings.terminal_headloss or profile.terminal
    clean_bed = profile.clean_bed if settings.clean_bed is None else settings.clean_bed
    length = settings.cycle_readings
    return replace(
        profile,
        clean_bed=clean_bed,
        rise=terminal - clean_bed if terminal > clean_bed else profile.rise,
        length=length or profile.length,
        duration=length * profile.spacing if length else profile.duration,
        floor=profile.floor if settings.idle_below is None else settings.idle_below,
        sign=settings.backwash_sign or profile.sign,
        odds=evidence.favouring(profile.odds, settings.backwash_sign),
    )
