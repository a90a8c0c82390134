"""What most of a plant's cycles share is that plant's normal: said once, and flagging nothing."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hybridcli.cycles.plant import Plant
from hybridcli.detection.detectors import DETECTORS
from hybridcli.detection.findings import PAPER_THRESHOLD
from hybridcli.detection.moments import DAY, Moments, moments_of
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.wording import amount, counted, span
from hybridcli.notes import Note

_MOST = 0.5
_FEWEST_CYCLES = 5
# Mid-cycle and with no change of flow behind it, a few alike may well be a few faults.
_FEWEST_UNEXPLAINED = 20
_FEWEST_DAYS = 5
_START_UP = 0.2
_STRAY_SHARE = 1 / 3
_MOST_PATTERNS = 24


class Pattern(NamedTuple):
    """Changes of one sort, up to size ``limit``, from ``first`` to ``last`` on one clock."""

    clock: str
    slope: bool
    rising: bool
    first: float
    last: float
    typical: float
    limit: float

    def covers(self, moments: Moments) -> np.ndarray:
        if self.clock == "stray":
            return moments.spike & (moments.size <= self.limit)
        alike = (moments.slope == self.slope) & (moments.rising == self.rising)
        alike &= moments.size <= self.limit
        if self.clock == "anywhere":
            return alike
        since = moments.clocks[self.clock] - self.first
        if self.clock == "day":
            since %= DAY
        return alike & (since >= 0) & (since <= self.last - self.first)


def learn_patterns(
    cycles: pd.DataFrame,
    fits: pd.DataFrame,
    changes: pd.DataFrame,
    plant: Plant,
    settings: DetectSettings,
) -> dict[str, Any]:
    """The plant's routine changes, and the number of cycles that they were learnt from."""
    whole = cycles[~cycles["status"].isin(["partial", "running"])]
    whole = whole.merge(fits.loc[fits["skipped"] == "", ["cycle_id", "seconds"]], on="cycle_id")
    patterns: list[Pattern] = []
    if DETECTORS[settings.method].knows_routine and len(whole) >= _FEWEST_CYCLES:
        changes = changes.assign(row=pd.Index(whole["cycle_id"]).get_indexer(changes["cycle_id"]))
        changes = changes[(changes["row"] >= 0) & (changes["kind"] != "sawtooth")]
        moments = moments_of(changes, whole["status"], whole["seconds"])
        patterns = _learn(moments, whole, plant)
    return {"cycles": len(whole), "routine": [pattern._asdict() for pattern in patterns]}


def set_aside(
    cycles: pd.DataFrame,
    fits: pd.DataFrame,
    changes: pd.DataFrame,
    patterns: dict[str, Any],
    threshold: float,
    unit: str,
) -> tuple[np.ndarray, list[Note]]:
    """Which changes are routine, and a note on each pattern that spares a cycle a flag."""
    routine = [Pattern(**pattern) for pattern in patterns.get("routine", ())]
    if not routine:
        return np.zeros(len(changes), bool), []
    moments = moments_of(changes, cycles["status"], fits["seconds"])
    flagging = changes["strength"].to_numpy()[moments.change] > threshold
    usual, phrases = np.zeros(len(moments.size), bool), []
    for pattern in routine:
        covered = pattern.covers(moments)
        usual |= covered
        if (covered & flagging).any():
            phrases.append(_describe(pattern, unit))
    # A dip is routine only if its fall and its recovery both are.
    unusual = np.bincount(moments.change[~usual], minlength=len(changes)) > 0
    count = len(np.unique(moments.row[~unusual[moments.change] & flagging]))
    text = (
        f"In most of this plant's cycles {'; '.join(dict.fromkeys(phrases))}. "
        f"That is taken as normal here, which spares {counted(count, 'cycle')} a flag."
    )
    return ~unusual, [Note("pattern", text)] if count else []


def _learn(moments: Moments, cycles: pd.DataFrame, plant: Plant) -> list[Pattern]:
    threshold = PAPER_THRESHOLD * plant.scale
    patterns = _strays(moments, len(cycles), threshold)
    for slope, rising in np.ndindex(2, 2):
        alike = (moments.slope == slope) & (moments.rising == rising)
        left = moments.where(alike & (moments.size > threshold / 3))
        while len(left.size) and len(patterns) < _MOST_PATTERNS:
            found = [_at_one_point(left, clock, cycles, plant) for clock in left.clocks]
            best = max(filter(None, found), key=lambda pair: pair[0], default=None)
            if best is None:
                break
            patterns.append(best[1])
            left = left.where(~best[1].covers(left))
        patterns += _all_through(left, len(cycles), threshold)
    return patterns


def _at_one_point(
    moments: Moments, clock: str, cycles: pd.DataFrame, plant: Plant
) -> tuple[float, Pattern] | None:
    """The change that most cycles have at one reading of a clock, and how tightly they agree."""
    typical = float(cycles["seconds"].median())
    whole = 1.0 if clock == "share" else typical
    tick = whole * plant.spacing / typical
    places = moments.clocks[clock]
    for reach in (max(share * whole, tick) for share in (0.02, 0.05, 0.1)):
        centre = _densest(places, reach)
        apart = places - centre
        if clock == "day":
            apart = (apart + DAY / 2) % DAY - DAY / 2
        near, around = np.abs(apart) <= reach, np.abs(apart) <= 2 * reach
        sharing = len(np.unique(moments.row[near]))
        stands_out = near.sum() >= 0.75 * (np.abs(apart) <= 3 * reach).sum()
        if stands_out and _is_most(moments.where(near), sharing, clock, centre, cycles):
            low, high = np.quantile(apart[around], [0.1, 0.9])
            slack = max(0.75 * (high - low), 2 * tick, 0.01 * whole)
            middle, upper = np.quantile(moments.size[around], [0.5, 0.9])
            limit = max(1.4 * middle, middle + 2.5 * (upper - middle))
            bounds = map(float, (centre + low - slack, centre + high + slack, middle, limit))
            sort = bool(moments.slope[0]), bool(moments.rising[0])
            return sharing * whole / reach, Pattern(clock, *sort, *bounds)
    return None


def _densest(places: np.ndarray, reach: float) -> float:
    ordered = np.sort(places)
    stops = np.searchsorted(ordered, ordered + 2 * reach, "right")
    first = int((stops - np.arange(len(ordered))).argmax())
    return float(ordered[first] + ordered[stops[first] - 1]) / 2


def _is_most(near: Moments, sharing: int, clock: str, centre: float, cycles: pd.DataFrame) -> bool:
    """Whether the cycles with the change are most of those that were running at that point."""
    lengths = cycles["seconds"].to_numpy()
    present = len(cycles)
    if clock == "day":
        if len(np.unique(near.day)) < _FEWEST_DAYS:
            return False
        began = (cycles["start"] - cycles["start"].dt.normalize()).dt.total_seconds().to_numpy()
        present = int(((centre - began) % DAY < lengths).sum())
    elif clock != "share":
        present = int((lengths > centre).sum())
    starting = np.median(near.clocks["share"]) < _START_UP
    explained = starting or near.by_flow.mean() > _MOST
    fewest = max(_FEWEST_CYCLES if explained else _FEWEST_UNEXPLAINED, len(cycles) / 10)
    return sharing >= fewest and sharing > _MOST * present


def _all_through(moments: Moments, cycles: int, threshold: float) -> list[Pattern]:
    """Small changes that come again and again in most cycles, at no fixed point."""
    small = moments.where(moments.size <= 2 * threshold)
    if (np.bincount(small.row) >= 2).sum() <= _MOST * cycles:
        return []
    middle, upper = np.quantile(small.size, [0.5, 0.9])
    limit = float(min(1.5 * upper, 2 * threshold))
    sort = bool(small.slope[0]), bool(small.rising[0])
    return [Pattern("anywhere", *sort, 0.0, 0.0, float(middle), limit)]


def _strays(moments: Moments, cycles: int, threshold: float) -> list[Pattern]:
    """Noise with heavy tails: small spikes of either sign, far more often than faults come."""
    small = moments.where(moments.spike & (moments.size <= 2 * threshold))
    if len(np.unique(small.row)) < max(_STRAY_SHARE * cycles, _FEWEST_CYCLES):
        return []
    middle = float(np.median(small.size))
    return [Pattern("stray", False, False, 0.0, 0.0, middle, min(2.5 * middle, 2 * threshold))]


def _describe(pattern: Pattern, unit: str) -> str:
    if pattern.clock == "stray":
        return f"single readings stray by about {amount(pattern.typical, unit)}"
    if pattern.slope:
        what = f"the rise in headloss {'quickens' if pattern.rising else 'slows'}"
    else:
        verb = "rises" if pattern.rising else "falls"
        what = f"headloss {verb} about {amount(pattern.typical, unit)}"
    middle = max((pattern.first + pattern.last) / 2, 0.0)
    hour, minute = divmod(round(middle % DAY / 60) % 1440, 60)
    when = {
        "start": f"some {span(middle)} after the start",
        "end": f"some {span(middle)} before the end",
        "share": f"{middle:.0%} of the way through",
        "day": f"around {hour:02}:{minute:02}",
        "anywhere": "again and again",
    }
    return f"{what} {when[pattern.clock]}"
