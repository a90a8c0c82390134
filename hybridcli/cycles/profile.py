"""Learns what a cycle and a backwash look like on one filter, and says when that has changed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints
from hybridcli.cycles import sampling
from hybridcli.cycles.filters import cover, end_levels, quantile, spells, thin
from hybridcli.cycles.idle import out_of_range
from hybridcli.cycles.ramps import FEW
from hybridcli.cycles.records import Profile, Signal
from hybridcli.cycles.settings import CycleSettings, Sign
from hybridcli.cycles.sketch import least_rise, sketch
from hybridcli.cycles.spans import find_spans

__all__ = ["Profile", "learn", "learn_signal", "misfit"]

_GROWN = 10  # backwashes
_ROUNDS = 4


def learn(readings: pd.DataFrame, settings: CycleSettings) -> Profile:
    """The profile of one filter's readings."""
    return learn_signal(Signal.of(readings), settings)


def learn_signal(signal: Signal, settings: CycleSettings) -> Profile:
    """Split with a rough profile, measure the cycles found, and repeat until little moves."""
    profile = sketch(signal)
    if not profile.rise:
        return profile
    profile = _pinned(profile, settings)
    for _ in range(_ROUNDS):
        rough, profile = profile, _pinned(_measure(signal, profile), settings)
        moved = max(
            _ratio(rough.low_rise, profile.low_rise), _ratio(rough.duration, profile.duration)
        )
        if moved < 1.25 and rough.sign == profile.sign:
            break
    return profile


def misfit(kept: Profile, fresh: Profile) -> str | None:
    """Why ``kept`` no longer describes the readings that ``fresh`` was learned from, if so."""
    if kept == fresh or not fresh.rise:
        return None
    if kept.washes < _GROWN:
        return f"it rested on fewer than {_GROWN} backwashes, and the archive has grown"
    if _ratio(kept.spacing, fresh.spacing) > 1.4:
        return f"readings now come every {fresh.spacing:g} s, not every {kept.spacing:g} s"
    moved = abs(kept.clean_bed - fresh.clean_bed) > max(kept.rise, 0.3 * abs(kept.clean_bed))
    steady = kept.regular and not kept.plateau
    if moved or _ratio(kept.rise, fresh.rise) > (1.5 if steady else 2.8):
        return f"cycles now end near {fresh.terminal:.3g}, not {kept.terminal:.3g}"
    if _ratio(kept.duration, fresh.duration) > 3:
        hours = fresh.duration / 3600, kept.duration / 3600
        return f"cycles now last about {hours[0]:.3g} h, not {hours[1]:.3g} h"
    if kept.sign != fresh.sign and fresh.washes >= _GROWN:
        return f"a backwash now shows as '{fresh.sign}', not '{kept.sign}'"
    return None


def _ratio(a: float, b: float) -> float:
    return max(a, b) / min(a, b)


def _pinned(profile: Profile, settings: CycleSettings) -> Profile:
    terminal = settings.terminal_headloss or profile.terminal
    clean_bed = profile.clean_bed if settings.clean_bed is None else settings.clean_bed
    rise = terminal - clean_bed if terminal > clean_bed else profile.rise
    length = settings.cycle_readings
    return replace(
        profile,
        clean_bed=clean_bed,
        rise=rise,
        low_rise=profile.low_rise * rise / profile.rise,
        length=length or profile.length,
        duration=length * profile.spacing if length else profile.duration,
        floor=profile.floor if settings.idle_below is None else settings.idle_below,
        sign=settings.backwash_sign or profile.sign,
    )


def _measure(signal: Signal, rough: Profile) -> Profile:
    """The profile of the cycles that ``rough`` finds."""
    spans = find_spans(signal, rough)
    if not spans:
        return rough
    first, last = (np.array(column) for column in list(zip(*spans, strict=True))[:2])
    head, tail = end_levels(signal.y, first, last, rough.window)
    whole = rough.on_scale(head) & np.array([span.status == "complete" for span in spans])
    profile = replace(rough, washes=len(spans) - 1, flow=_running_flow(signal, first, last))
    if whole.sum() >= 2:
        clean_bed = quantile(head[whole], 0.5)
        rises = np.maximum(tail[whole] - clean_bed, least_rise(clean_bed, rough.noise))
        profile = replace(
            profile,
            clean_bed=clean_bed,
            spread=1.48 * quantile(np.abs(head[whole] - clean_bed), 0.5),
            rise=quantile(rises, 0.5),
            low_rise=quantile(rises, 0.1),
            duration=quantile((signal.t[last] - signal.t[first])[whole], 0.5),
            length=int(quantile((last - first + 1.0)[whole], 0.5)),
        )
    # The surest washes are those from the highest headloss down to the clean bed.
    sure = tail[:-1] >= min(profile.terminal - 0.3 * profile.rise, quantile(tail, 0.5))
    sure &= profile.on_scale(head[1:])
    profile = _with_sign(signal, profile, first, last, np.flatnonzero(sure))
    floor = _hidden_floor(signal.y, profile, first[whole], last[whole])
    return profile if floor is None else replace(profile, floor=floor, sign="idle")


def _hidden_floor(y: Floats, profile: Profile, first: Ints, last: Ints) -> float | None:
    """The level of an idling so brief and so near the clean bed that the cycles took it in.

    Taken together they show it: they begin on one level, dwell there and leave it abruptly.
    """
    if profile.sign != "drop" or len(first) < FEW:
        return None
    reach = np.arange(max(8, profile.length // 4))
    starts = y[np.minimum(thin(first, 100)[:, None] + reach, thin(last, 100)[:, None])]
    level = quantile(starts[:, :3].ravel(), 0.4)
    band = max(3 * quantile(np.abs(starts[:, :2].ravel() - level), 0.7), profile.noise)
    leads = 1 + np.argmax(starts[:, 1:] > level + band, axis=1)
    after = starts[np.arange(len(starts)), np.minimum(leads + 3, reach[-1])]
    leap = quantile(after, 0.5) - level
    least = max(3 * band, 4 * profile.noise, 4.5 * profile.rise / profile.length)
    if np.mean(leads >= 2) < 0.75 or leap <= least:
        return None
    return level + max(band, 0.25 * leap)


def _running_flow(signal: Signal, first: Ints, last: Ints) -> float | None:
    if signal.flow is None:
        return None
    flows = thin(signal.flow[cover(len(signal.y), first, last)])
    flows = flows[np.isfinite(flows)]
    usual = quantile(flows, 0.5) if len(flows) else 0.0
    return usual if usual > 0 else None


def _with_sign(signal: Signal, profile: Profile, first: Ints, last: Ints, washes: Ints) -> Profile:
    """Add how a backwash shows, judged by the pauses after the cycles numbered ``washes``."""
    t, y = signal.t, signal.y
    outside = out_of_range(signal, profile)
    if not len(washes):  # Too young to tell, but a filter seen idle will show its washes.
        return replace(profile, sign="idle") if outside[0] or outside[-1] else profile
    ends, starts = last[washes], first[washes + 1]
    waits = np.diff(t)
    bounds = np.column_stack([ends, starts]).ravel()
    idle = np.add.reduceat(np.append(waits * outside[:-1], 0), bounds)[::2]
    gap = np.maximum.reduceat(np.append(waits, 0), bounds)[::2] - profile.patience
    middles = (first + last) // 2
    repeat = sampling.repeat(y[cover(len(y), first, middles)])
    hold = _hold_before(signal, starts) - (repeat - 1) * profile.spacing
    evidence: dict[Sign, tuple[Floats, float]] = {
        "idle": (idle, 0.5),
        "gap": (gap, 0.5),
        "held": (hold, 1.5 * repeat),
    }
    shown = {
        sign: quantile(seconds, 0.5)
        for sign, (seconds, spacings) in evidence.items()
        if np.mean(seconds > spacings * profile.spacing) >= 0.75
    }
    sign: Sign = "idle" if "idle" in shown else max(shown, key=shown.__getitem__, default="drop")
    return replace(profile, sign=sign, wash=shown.get(sign, 0.0), repeat=repeat)


def _hold_before(signal: Signal, starts: Ints) -> Floats:
    """For how many seconds one value was held, just before each start and its ramp."""
    first, last = spells(np.diff(signal.y) == 0)
    if not len(first):
        return np.zeros(len(starts))
    latest = np.maximum(np.searchsorted(last, starts - 1) - 1, 0)
    seconds = signal.t[last[latest] + 1] - signal.t[first[latest]]
    return np.where(np.abs(starts - last[latest]) <= 6, seconds, 0.0)
