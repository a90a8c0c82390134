"""Changes that the other filters made too: the raw water's, or a flow that no meter shows."""

import math

import numpy as np
import pandas as pd

from hybridcli.arrays import Mask
from hybridcli.cycles.plant import PAPER_TERMINAL, Plant
from hybridcli.detection.growth import Paces, compare
from hybridcli.detection.incidents import tolerance

_SHARED = 0.3
"""The others' change of slope, over this filter's, from which it counts as theirs too."""
_ALIKE = 0.6
"""The same for a step. A crack lowers a head that filters share, but by less than this."""
_APART = math.log(1.55)
"""Filters differ: under one change in the raw water, their slopes part by up to this."""
_SPREADS = 3.5
"""Where a noisy meter scatters the others, a corner must also stand this far outside them."""
_STEEP, _QUORUM = 1 / 8, 3
"""A corner that adds this share of the terminal headloss is no artefact, if so many agree."""
_UNAIDED = math.log(2.0)
"""With no other filter to ask, the raw water seldom changes a slope by more than this."""


def shared_changes(
    changes: pd.DataFrame, cycles: pd.DataFrame, growth: pd.Series, plant: Plant, threshold: float
) -> Mask:
    """Which of the ``changes`` would flag, were they not the whole plant's.

    ``changes["row"]`` is each one's position in ``cycles`` and in ``growth``.
    """
    normalised = changes["plant_flow_move"].notna().to_numpy()
    unmetered = normalised & changes["own_flow_move"].isna().to_numpy()
    flagging = (changes["score"] > threshold).to_numpy()
    slope = (changes["kind"] == "slope").to_numpy(bool)
    shared = np.zeros(len(changes), bool)
    # Where the others stand in for a meter, they also tell of a change too faint to take out.
    if (asked := flagging & ~slope & unmetered).any():
        shared[asked] = _echoed(changes[asked], changes[~slope], tolerance(plant))
    if (asked := flagging & slope).any():
        slopes = changes[asked]
        paces = compare(slopes, cycles, growth)
        steep = slopes["strength"].to_numpy() > _STEEP * PAPER_TERMINAL * plant.scale
        confirmed = _stands_apart(paces, steep, unmetered[asked])
        shared[asked] = np.where(normalised[asked], ~confirmed, _bends_alike(paces))
    return shared


def _echoed(asked: pd.DataFrame, moves: pd.DataFrame, reach: np.timedelta64) -> list[bool]:
    """Whether another filter moved the same way at the same time, by a like amount."""
    moves = moves.sort_values("time")
    times, sizes, rows = (moves[name].to_numpy() for name in ("time", "size", "row"))
    when = asked["time"].to_numpy()
    nears = map(slice, times.searchsorted(when - reach), times.searchsorted(when + reach, "right"))
    return [
        bool(((sizes[near] / size > _ALIKE) & (rows[near] != row)).any())
        for near, size, row in zip(nears, asked["size"], asked["row"], strict=True)
    ]


def _bends_alike(paces: Paces) -> Mask:
    """A corner in a logged curve stands, unless the others' curves bend much the same.

    With no others, it is compared with a bed that goes on clogging at one pace.
    """
    common = np.nan_to_num(paces.common)
    return paces.own - common < np.where(common > _SHARED * paces.own, _APART, _APART / 2)


def _stands_apart(paces: Paces, steep: Mask, unmetered: Mask) -> Mask:
    """Taking out the flow can make a corner, so there it must be confirmed."""
    # Under a head that the filters share, one that clogs takes the others part of the way along.
    margin = np.where(steep & (paces.compared >= _QUORUM), _APART / 2, _APART)
    margin = np.fmax(margin, _SPREADS * paces.spread)
    apart = np.where(paces.compared > 0, paces.own - paces.common > margin, paces.own > _UNAIDED)
    # While most of the others are backwashed, only a meter tells what flow this filter gets.
    return apart & ~(unmetered & (paces.compared < paces.running / 2))
