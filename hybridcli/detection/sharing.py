"""Changes that the other filters made too: the raw water's, or a flow that no meter shows."""

import math

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Mask
from hybridcli.cycles.plant import PAPER_TERMINAL, Plant
from hybridcli.detection.incidents import tolerance
from hybridcli.detection.judged import Judged
from hybridcli.detection.points import Points

_SAMPLES = 25
_REACH = 1 / 5  # of a cycle, either side of a change
_LEAST_SPAN = 1 / 32  # of a cycle: less is too little to give a slope
_MOST_COMPARED = 12
_SHARED = 0.3
"""The others' change of slope, over this filter's, from which it counts as theirs too."""
_ALIKE = 0.6
"""The same for a step. A crack lowers a head that filters share, but by less than this."""
_APART = math.log(1.55)
"""Filters differ: under one change in the raw water, their slopes part by up to this."""
_STEEP, _QUORUM = 1 / 8, 3
"""A corner that adds this share of the terminal headloss is no artefact, if so many agree."""
_UNAIDED = math.log(2.0)
"""With no other filter to ask, the raw water seldom changes a slope by more than this."""

_SHARES = np.linspace(0, 1, _SAMPLES)


def sample_growth(smooth: Floats, judged: Judged, points: Points) -> Floats:
    """A cycle's growth in a few numbers: seconds, then volumes, then the ``smooth`` headloss."""
    inside = points.inside()
    at = (inside.start + _SHARES * (len(inside) - 1)).astype(np.intp)
    readings = at if points.bounds is None else points.bounds[at]
    return np.concatenate([judged.seconds[readings], points.t[at], smooth[at]], dtype=np.float32)


def shared_changes(
    changes: pd.DataFrame, cycles: pd.DataFrame, growth: pd.Series, plant: Plant, threshold: float
) -> Mask:
    """Which of the ``changes`` would flag, were they not the whole plant's.

    ``changes["row"]`` is each one's position in ``cycles`` and in ``growth``.
    """
    # Where the others stand in for a meter, what is left of the flow is told by them too.
    normalised = changes["plant_flow_move"].notna().to_numpy()
    unmetered = normalised & changes["own_flow_move"].isna().to_numpy()
    flagging, slope = (
        (changes["score"] > threshold).to_numpy(),
        changes["kind"].eq("slope").to_numpy(),
    )
    shared = np.zeros(len(changes), bool)
    if (asked := flagging & ~slope & unmetered).any():
        shared[asked] = _echoed(changes[asked], changes[~slope], tolerance(plant))
    if (asked := flagging & slope).any():
        comparing = _Growths(cycles, growth)
        steep = (changes["strength"] > _STEEP * PAPER_TERMINAL * plant.scale).to_numpy()
        rows, seconds, sizes = (changes[name].to_numpy() for name in ("row", "seconds", "size"))
        for i in np.flatnonzero(asked).tolist():
            own, others = comparing.around(rows[i], seconds[i])
            own, others = np.sign(sizes[i]) * own, np.sign(sizes[i]) * others
            if normalised[i]:
                shared[i] = not _stands_apart(own, others, steep[i], unmetered[i])
            else:
                shared[i] = _is_shared(own, others[np.isfinite(others)])
    return shared


def _echoed(asked: pd.DataFrame, moves: pd.DataFrame, reach: np.timedelta64) -> list[bool]:
    """Whether another filter moved the same way at the same time, by a like amount."""
    moves = moves.sort_values("time")
    times, sizes, rows = (moves[name].to_numpy() for name in ("time", "size", "row"))
    echoed = []
    for time, size, row in zip(
        *(asked[name].to_numpy() for name in ("time", "size", "row")), strict=True
    ):
        near = slice(times.searchsorted(time - reach), times.searchsorted(time + reach, "right"))
        echoed.append(bool(((sizes[near] / size > _ALIKE) & (rows[near] != row)).any()))
    return echoed


def _is_shared(own: float, others: Floats) -> bool:
    """A corner in a logged curve stands, unless the others' curves bend much the same."""
    if not len(others):
        return own < 0  # Over a longer stretch, the bed clogs at the pace that it did before.
    common = float(np.median(others))
    return own - common < (_APART if common > _SHARED * own else _APART / 2)


def _stands_apart(own: float, others: Floats, steep: bool, unmetered: bool) -> bool:
    """Taking out the flow can make a corner, so there it must be confirmed."""
    known = others[np.isfinite(others)]
    if unmetered and len(known) < len(others) / 2:
        return False  # The others are being backwashed, which bends this filter's curve.
    if not len(known):
        return own > _UNAIDED
    # Under a head that the filters share, one that clogs takes the others part of the way along.
    margin = _APART / 2 if steep and len(known) >= _QUORUM else _APART
    return bool(own - np.median(known) > margin)


class _Growths:
    """Looks up how the cycles that were running at one moment changed their pace."""

    def __init__(self, cycles: pd.DataFrame, growth: pd.Series) -> None:
        self._starts, self._ends = (
            cycles[end].to_numpy("M8[us]").view(np.int64) / 1e6 for end in ("start", "end")
        )
        self._order = np.argsort(self._starts, kind="stable")
        self._sorted = self._starts[self._order]
        self._longest = (self._ends - self._starts).max()
        self._curves = growth.to_numpy()

    def around(self, row: int, seconds: float) -> tuple[float, Floats]:
        """The quickening of one cycle so many ``seconds`` in, and that of the others then."""
        times, volumes, _ = np.reshape(self._curves[row], (3, -1))
        around = np.interp(seconds, times, volumes) + _REACH * np.ptp(volumes) * np.arange(-1, 2)
        window = self._starts[row] + np.interp(around, volumes, times)
        near = self._order[
            slice(*self._sorted.searchsorted([window[1] - self._longest, window[1]]))
        ]
        near = near[(self._ends[near] > window[1]) & (near != row)]
        rows = row, *near[-_MOST_COMPARED:]
        own, *others = (_quickening(self._curves[r], window - self._starts[r]) for r in rows)
        return own, np.array(others)


def _quickening(curve: Floats, window: Floats) -> float:
    """The logarithm of the growth after the middle of a window, over that before."""
    if not np.size(curve) > 1:
        return math.nan
    times, volumes, headloss = np.reshape(curve, (3, -1))
    spans = np.diff(np.interp(window, times, volumes))
    levels = np.interp(window, times, headloss)
    if spans.min() < _LEAST_SPAN * np.ptp(volumes) or levels[0] <= 0 or np.diff(levels).min() <= 0:
        return math.nan
    before, after = np.diff(np.log(levels)) / spans
    return math.log(after / before)
