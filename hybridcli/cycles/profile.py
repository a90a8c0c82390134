"""Learns what a cycle and a backwash look like on one filter, and says when that has changed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.cycles import evidence, fitness, stops
from hybridcli.cycles.decision import find_backwashes, service_clock
from hybridcli.cycles.evidence import Kind
from hybridcli.cycles.ranges import cover, quantile, scatter, spells, thin, totals
from hybridcli.cycles.records import GROWN, Profile, Signal
from hybridcli.cycles.segments import Segments, find_segments
from hybridcli.cycles.settings import CycleSettings, Sign
from hybridcli.cycles.sketch import least_rise, likely_backwashes, sketch, with_noise

__all__ = ["Profile", "learn", "learn_signal", "misfit"]

_ROUNDS = 4
_KIND_OF: dict[Sign | None, Kind] = {
    "idle": Kind.IDLE,
    "held": Kind.SILENT,
    "gap": Kind.SILENT,
    "drop": Kind.EDGE,
}


def learn(readings: pd.DataFrame, settings: CycleSettings) -> Profile:
    """The profile of one filter.

    Args:
        readings: Its ``time`` and ``headloss``, and ``flow``, ``total_flow`` or ``on`` if known.
        settings: What the user has set, which replaces what would be learned.
    """
    return learn_signal(Signal.of(readings), settings)


def learn_signal(signal: Signal, settings: CycleSettings) -> Profile:
    """Guess the backwashes; then measure the cycles and decide again, until little moves."""
    profile = sketch(signal)
    if not profile.rise:
        return profile
    profile = _pinned(_with_flow(signal, profile), settings)
    for done in range(_ROUNDS):
        rough, segments = profile, find_segments(signal, profile)
        if segments is None:
            return fitness.checked(signal, replace(profile, rise=0.0))
        washed = likely_backwashes(segments, profile, _KIND_OF.get(settings.backwash_sign))
        if profile.washes >= GROWN:
            washed |= find_backwashes(segments, profile)
        for _ in range(_ROUNDS):
            profile = _pinned(_with_cycles(segments, profile, washed), settings)
            before, washed = washed, find_backwashes(segments, profile)
            if np.count_nonzero(before != washed) <= 0.01 * washed.sum():
                break
        profile = _pinned(_with_sensor(signal, segments, profile, washed), settings)
        habits = [(one.sign, one.pauses_often) for one in (rough, profile)]
        if done and _ratio(rough.length, profile.length) < 1.25 and habits[0] == habits[1]:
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
    )


def _with_flow(signal: Signal, profile: Profile) -> Profile:
    """Add the usual flow, and whether the headloss moves with it."""
    flow = signal.any_flow
    if flow is None:
        return profile
    rows = np.flatnonzero((signal.y >= profile.clean_bed) & (flow > 0))
    if len(rows) < 10:
        return profile
    usual = quantile(thin(flow[rows]), 0.5)
    if signal.flow is not None:
        return replace(profile, flow=usual, follows_flow=True)
    # Filters that each hold their own rate do not follow the plant's flow.
    here, there = thin(rows[:-6], 20_000), thin(rows[6:], 20_000)
    change = flow[there] / flow[here] - 1
    moved = np.abs(change) > max(0.05, 4 * scatter(change))
    level = np.maximum(signal.y[here] - profile.zero, profile.noise)
    response = ((signal.y[there] - signal.y[here]) / level)[moved] / change[moved]
    return replace(
        profile, flow=usual, follows_flow=moved.any().item() and quantile(response, 0.5) > 0.5
    )


def _with_cycles(segments: Segments, profile: Profile, washed: Mask) -> Profile:
    """Add what the cycles and breaks have in common, if ``washed`` marks the backwashes."""
    washes = np.flatnonzero(washed)
    opening, closing = np.append(0, washes + 1), np.append(washes, len(segments) - 1)
    started, ended = service_clock(segments, profile)
    paused = evidence.paused(segments, profile) & ~washed
    paused[-1] = False
    skipped = np.append(segments.first[1:] - segments.last[:-1], 0) * paused
    durations = ended[closing] - started[opening] + profile.spacing
    lengths = (
        segments.last[closing] - segments.first[opening] + 1 - totals(skipped, opening, closing)
    )
    heads, tails = segments.head[opening], segments.tail[closing]
    if len(washes) >= 3:
        durations, lengths, heads, tails = durations[1:-1], lengths[1:-1], heads[1:], tails[:-1]
        middle = 0.5
    else:  # Parts of cycles give only bounds.
        middle = 1.0
    clean_bed = quantile(heads, 1 - middle)
    terminal = quantile(tails, middle)
    rise = max(terminal - clean_bed, least_rise(clean_bed, profile.jitter))
    duration = quantile(durations, middle)
    strays = np.log(durations / duration)
    # A few cycles may be alike by chance, so the spreads begin wide.
    doubt = 1 / (1 + len(washes))

    stands = segments.stop[paused | washed]
    return replace(
        profile,
        washes=len(washes),
        clean_bed=clean_bed,
        clean_bed_spread=scatter(heads - clean_bed) * (len(washes) >= 3) + 0.2 * doubt * rise,
        rise=rise,
        rise_spread=scatter(tails - terminal) * (len(washes) >= 3) + 0.2 * doubt * rise,
        duration=duration,
        duration_spread=scatter(strays) * (len(washes) >= 3) + 0.5 * doubt,
        irregular=float(np.mean(np.abs(strays) > max(3 * scatter(strays), 0.1))),
        fall=max(terminal - clean_bed, 0.0),
        length=max(4, int(quantile(lengths, middle))),
        wash=quantile(segments.stop[washes], 0.3) if len(washes) else 0.0,
        pause_spread=scatter(segments.step[paused]) if paused.sum() >= GROWN else 0.0,
        pause_rate=float(paused.sum()) * doubt,
        longest_stop=quantile(stands, 0.95) if len(stands) else 0.0,
        odds=evidence.learn_odds(evidence.forms(segments, profile)[:-1], washed[:-1]),
    )


def _with_sensor(signal: Signal, segments: Segments, profile: Profile, washed: Mask) -> Profile:
    """Add the noise near the clean bed, and how a backwash shows."""
    washes = np.flatnonzero(washed)
    first, last = segments.first[np.append(0, washes + 1)], segments.last[np.append(washes, -1)]
    young = cover(
        len(signal.y), first, np.minimum(last, first + np.maximum(20, (last - first) // 2))
    )
    running = signal.y[young & ~stops.idle(signal, profile)]
    profile = with_noise(running, profile)
    repeat = profile.repeat
    if not len(washes):
        return profile
    hold = _hold_before(signal, segments.first[washes + 1]) - (repeat - 1) * profile.spacing
    lengths: dict[Sign, tuple[Floats, float]] = {
        "idle": (segments.idle[washes], 0.5),
        "gap": (segments.silent[washes] - np.maximum(hold, 0), 0.5),
        "held": (hold, 1.5 * repeat),
    }
    shown = {
        sign: quantile(seconds, 0.5)
        for sign, (seconds, spacings) in lengths.items()
        if np.mean(seconds > spacings * profile.spacing) >= 0.7
    }
    sign: Sign = "idle" if "idle" in shown else max(shown, key=shown.__getitem__, default="drop")
    if sign == "idle" and shown.get("gap", 0) > 3 * shown["idle"]:
        sign = "gap"
    return replace(
        profile, sign=sign, wash=shown.get(sign, 0.0), zero=profile.zero * (sign == "idle")
    )


def _hold_before(signal: Signal, starts: Ints) -> Floats:
    """For how many seconds one value was held, just before each start and its ramp."""
    first, last = spells(np.diff(signal.y) == 0)
    if not len(first):
        return np.zeros(len(starts))
    latest = np.maximum(np.searchsorted(last, starts - 1) - 1, 0)
    seconds = signal.t[last[latest] + 1] - signal.t[first[latest]]
    return np.where(np.abs(starts - last[latest]) <= 6, seconds, 0.0)
