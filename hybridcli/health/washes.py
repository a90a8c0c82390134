"""Backwashes that left the bed clearly dirtier than the ones around them did."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from hybridcli.arrays import Floats, Mask
from hybridcli.health.groups import like_for_like, medians

_AROUND = 5  # cycles on each side
_FEWEST = 3
# A clean bed must stand this far above its neighbours to be worth an operator's time,
_DIRTIER = np.log(1.12)
# and this many times their usual scatter, which chance passes once in a few thousand cycles.
_SCATTERS = 3.7
# The scatter is that of this many of the filter's latest cycles, so old answers stand.
_RECALLED = 100


def dirtiness(cycles: pd.DataFrame) -> tuple[Floats, Floats]:
    """How far each clean bed stands above its neighbours, as a share, and 1 if too far, else 0.

    Both are NaN where there are too few neighbours to tell.
    """
    level = cycles["clean_bed_normalised"].to_numpy(float)
    excess, poor = np.full((2, len(cycles)), np.nan)
    kinds = pd.factorize(cycles["filter"])[0] * 4 + like_for_like(cycles)
    usable = np.flatnonzero(level > 0)
    order = usable[np.argsort(kinds[usable], kind="stable")]
    for rows in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
        if len(rows) > 2 * _FEWEST:
            excess[rows], poor[rows] = _judge(np.log(level[rows]))
    return np.expm1(excess), poor


def _judge(level: Floats) -> tuple[Floats, Mask]:
    around = sliding_window_view(np.pad(level, _AROUND, constant_values=np.nan), 2 * _AROUND + 1)
    excess = level - medians(np.delete(around, _AROUND, axis=1))
    before, after = medians(around[:, :_AROUND]), medians(around[:, -_AROUND:])
    before[:_FEWEST] = after[-_FEWEST:] = np.nan
    # A bed that stays as dirty from then on has changed for good, which is no one wash's doing.
    lone = level - np.fmax(before, after)
    clear = excess > np.maximum(_DIRTIER, _SCATTERS * _scatter(excess))
    return excess, clear & (lone > excess / 2)


def _scatter(excess: Floats) -> Floats:
    """By spans of cycles that are counted from the first, the last taking in some before it."""
    stops = np.minimum(np.arange(_RECALLED, len(excess) + _RECALLED, _RECALLED), len(excess))
    width = min(_RECALLED, len(excess))
    spans = sliding_window_view(np.abs(excess), width)[stops - width]
    return np.repeat(1.4826 * np.median(spans, axis=1), _RECALLED)[: len(excess)]
