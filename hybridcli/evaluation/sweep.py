"""Recall and false alarms against the threshold, from the scores that the verdicts keep."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hybridcli.arrays import Floats

_MULTIPLES = (1 / 3, 1 / 2, 2 / 3, 4 / 3, 5 / 3, 2, 10 / 3, 20 / 3)


@dataclass(frozen=True)
class Sweep:
    table: pd.DataFrame
    """``threshold, tp, fn, fp, recall, false_alarms_per_100``, in at most ten rows."""
    suggested: float | None
    """None if no threshold finds a keyed cycle, or if the threshold makes no difference."""


def sweep(labels: "pd.Series[bool]", verdicts: pd.DataFrame, threshold: float) -> Sweep:
    """Try thresholds around the one in use. A cycle is flagged when its score exceeds one."""
    scores = verdicts.set_index("cycle_id")["score"].reindex(labels.index).to_numpy(np.float64)
    scores = np.where(np.isnan(scores), -np.inf, scores)  # Skipped: never flagged.
    keyed = labels.to_numpy(bool)
    anomalous, normal = np.sort(scores[keyed]), np.sort(scores[~keyed])
    suggested = _suggest(anomalous, normal)
    around = [float(f"{(threshold or suggested or 1) * factor:.2g}") for factor in _MULTIPLES]
    thresholds = np.unique([*around, threshold, suggested or threshold])
    tp, fp = _above(anomalous, thresholds), _above(normal, thresholds)
    table = pd.DataFrame(
        {
            "threshold": thresholds,
            "tp": tp,
            "fn": len(anomalous) - tp,
            "fp": fp,
            "recall": tp / (len(anomalous) or np.nan),
            "false_alarms_per_100": 100 * fp / (len(scores) or np.nan),
        }
    )
    return Sweep(table, suggested)


def _above(ordered: Floats, thresholds: Floats) -> NDArray[np.intp]:
    return len(ordered) - np.searchsorted(ordered, thresholds, side="right")


def _suggest(anomalous: Floats, normal: Floats) -> float | None:
    """The middle of the widest plateau on which F1 is highest.

    The counts change only at a cycle's score, so the plateaus lie between neighbouring scores.
    """
    scores = np.union1d(anomalous, normal)
    scores = scores[np.isfinite(scores) & (scores > 0)]
    if not len(scores) or not len(anomalous):
        return None
    edges = np.concatenate([[scores[0] / 2], scores, [scores[-1] * 2]])
    tp, fp = _above(anomalous, edges[:-1]), _above(normal, edges[:-1])
    if not tp.any():
        return None
    f1 = 2 * tp / (tp + fp + len(anomalous))
    best = np.argmax(np.where(f1 == f1.max(), edges[1:] / edges[:-1], 0))
    return _round_between(float(edges[best]), float(edges[best + 1]))


def _round_between(low: float, high: float) -> float:
    """The number of fewest digits in the middle half of a range, on a logarithmic scale."""
    middle, reach = math.sqrt(low) * math.sqrt(high), (high / low) ** 0.25
    for digits in range(1, 16):
        rounded = float(f"{middle:.{digits}g}")
        if middle / reach <= rounded <= middle * reach and low <= rounded < high:
            return rounded
    return low
