"""Learns what most of a plant's cycles share, which is that plant's normal."""

from typing import Any

import numpy as np
import pandas as pd

from hybridcli.cycles.plant import Plant
from hybridcli.detection.detectors import DETECTORS
from hybridcli.detection.findings import PAPER_THRESHOLD
from hybridcli.detection.moments import DAY, Moments, moments_of
from hybridcli.detection.routine import Pattern
from hybridcli.detection.settings import DetectSettings

_MOST = 0.5
_FEWEST_CYCLES = 5
# Mid-cycle and with no change of flow behind it, a few alike may well be a few faults.
_FEWEST_UNEXPLAINED = 20
_FEWEST_DAYS = 5
_FEWEST_SHOWING = 3
_START_UP = 0.2
_STRAY_SHARE = 1 / 3
_MOST_PATTERNS = 24


def learn_patterns(
    cycles: pd.DataFrame,
    fits: pd.DataFrame,
    changes: pd.DataFrame,
    plant: Plant,
    settings: DetectSettings,
) -> dict[str, Any]:
    """The plant's routine changes, and the number of cycles that they were learnt from."""
    whole = cycles[~cycles["status"].isin(["partial", "running"])]
    whole = whole[["cycle_id", "start", "status"]].merge(
        fits.loc[fits["skipped"] == "", ["cycle_id", "seconds", "sigma"]]
    )
    patterns: list[Pattern] = []
    if DETECTORS[settings.method].knows_routine and len(whole) >= _FEWEST_SHOWING:
        changes = changes.assign(row=pd.Index(whole["cycle_id"]).get_indexer(changes["cycle_id"]))
        changes = _unfolded(changes[changes["row"] >= 0])
        moments = moments_of(changes, whole["status"], whole["seconds"])
        patterns = _learn(moments, whole, plant)
    return {"cycles": len(whole), "routine": [pattern._asdict() for pattern in patterns]}


def _unfolded(changes: pd.DataFrame) -> pd.DataFrame:
    """Each dip of a ripple again on its own, since a cycle with one or two cannot tell a ripple.

    The teeth of a sawtooth are left out: a lone step of their size is still an event.
    """
    changes = changes[(changes["kind"] != "sawtooth") | changes["end_size"].notna()]
    changes = changes.reset_index(drop=True)
    changes = changes.loc[changes.index.repeat(changes["repeats"])]
    later = changes.groupby(level=0).cumcount() * changes["duration"].fillna(0)
    return changes.assign(seconds=changes["seconds"] + later)


def _learn(moments: Moments, cycles: pd.DataFrame, plant: Plant) -> list[Pattern]:
    threshold = PAPER_THRESHOLD * plant.scale
    small = max(2 * threshold, 4 * float(cycles["sigma"].median()))
    patterns = _strays(moments, cycles, small)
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
        if not slope:
            patterns += _all_through(left, cycles, small)
    # A few such moves in a row pass for a corner, so a corner must add more than one of them.
    return patterns + [one._replace(slope=True) for one in patterns if one.clock == "anywhere"]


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


def _all_through(moments: Moments, cycles: pd.DataFrame, small: float) -> list[Pattern]:
    """Small changes that come again and again in most cycles, at no fixed point."""
    moments = moments.where(moments.size <= small)
    showing = np.bincount(moments.row, minlength=len(cycles)) >= 2
    if showing.sum() < max(_FEWEST_SHOWING, len(cycles) / 10):
        return []
    middle, upper = np.quantile(moments.size, [0.5, 0.9])
    # Where they come thick and fast, the fit takes them for noise of about their size.
    hiding = cycles["sigma"].to_numpy() > middle / 4
    if (showing | hiding).mean() <= _MOST:
        return []
    limit = float(min(1.5 * upper, small))
    return [Pattern("anywhere", False, bool(moments.rising[0]), 0.0, 0.0, float(middle), limit)]


def _strays(moments: Moments, cycles: pd.DataFrame, small: float) -> list[Pattern]:
    """Noise with heavy tails: small spikes of either sign, far more often than faults come."""
    moments = moments.where(moments.spike & (moments.size <= small))
    if len(np.unique(moments.row)) < max(_STRAY_SHARE * len(cycles), _FEWEST_CYCLES):
        return []
    middle = float(np.median(moments.size))
    return [Pattern("stray", False, False, 0.0, 0.0, middle, min(2.5 * middle, small))]
