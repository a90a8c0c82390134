"""The key, the cycles and each method's verdicts -> confusion matrices."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import pandas as pd

from hybridcli.errors import HeadlossError
from hybridcli.evaluation.key import Key
from hybridcli.evaluation.matching import Match, match_key
from hybridcli.evaluation.score import Score

_FIGURES = ("tp", "fn", "fp", "tn", "recall", "precision", "false_alarms_per_100")


class Problem(NamedTuple):
    """A row of the key that could not be used."""

    row: int
    text: str
    why: str


@dataclass(frozen=True)
class RowCounts:
    """What became of the key's rows. Each is counted exactly once."""

    matched: int = 0
    unmatched: int = 0
    ambiguous: int = 0
    """Rows that match several cycles."""
    unclear: int = 0
    """Rows whose label cannot be read, or is contradicted by another row."""
    outside: int = 0
    """Rows that lie outside the period being scored."""


@dataclass(frozen=True)
class Evaluation:
    scores: dict[str, Score]
    problems: tuple[Problem, ...]
    labels: "pd.Series[bool]"
    """Whether each scored cycle is anomalous, by ``cycle_id``."""
    rows: RowCounts

    def as_json(self) -> dict[str, dict[str, Any]]:
        """The contents of ``evaluation.json``."""
        return {
            method: {name: getattr(score, name) for name in _FIGURES}
            | {"misses": list(score.misses), "false_alarms": list(score.false_alarms)}
            | {f"key_rows_{fate}": count for fate, count in vars(self.rows).items()}
            for method, score in self.scores.items()
        }


def evaluate(
    key: Key,
    cycles: pd.DataFrame,
    verdicts: Mapping[str, pd.DataFrame],
    *,
    start: datetime | None = None,
    end: datetime | None = None,
) -> Evaluation:
    """Score every method on the cycles that begin from ``start`` to ``end``.

    A cycle is normal unless the key says otherwise. One whose label is unclear is not scored.
    """
    cycles = cycles.astype({"start": "datetime64[us]", "end": "datetime64[us]"})
    low, high = pd.Timestamp(start or datetime.min), pd.Timestamp(end or datetime.max)
    scored = pd.Index(cycles.loc[cycles["start"].between(low, high), "cycle_id"])
    if scored.empty:
        raise HeadlossError(_nothing_to_score(cycles))
    matches = match_key(key, cycles)
    inside = [match for match in matches if _concerns(match, scored, low, high)]
    said = _rows_by_cycle(inside)
    fates = [_fate(match, said) for match in inside]
    problems = tuple(
        Problem(match.entry.row, match.entry.text, why)
        for match, (_, why) in zip(inside, fates, strict=True)
        if why
    )
    labels = _labels(scored, said)
    return Evaluation(
        scores={method: _score(labels, table) for method, table in verdicts.items()},
        problems=problems,
        labels=labels,
        rows=RowCounts(outside=len(matches) - len(inside), **Counter(fate for fate, _ in fates)),
    )


_Said = Mapping[str, Mapping[bool | None, int]]
"""For each cycle, the labels that the key gives it, each with a row that does so."""


def _nothing_to_score(cycles: pd.DataFrame) -> str:
    if cycles.empty:
        return "There are no cycles to score. Check the archive with 'headloss inspect'."
    first, last = cycles["start"].min(), cycles["start"].max()
    return f"No cycle begins between --from and --to. They begin from {first} to {last}."


def _concerns(match: Match, scored: pd.Index, low: pd.Timestamp, high: pd.Timestamp) -> bool:
    if match.cycle_ids:
        return any(cycle_id in scored for cycle_id in match.cycle_ids)
    return not (pd.Timestamp(match.period.end) < low or pd.Timestamp(match.period.begin) > high)


def _rows_by_cycle(matches: Sequence[Match]) -> _Said:
    said: dict[str, dict[bool | None, int]] = defaultdict(dict)
    for match in matches:
        if len(match.cycle_ids) == 1:
            said[match.cycle_ids[0]].setdefault(match.entry.anomalous, match.entry.row)
    return said


def _fate(match: Match, said: _Said) -> tuple[str, str]:
    """The field of ``RowCounts`` that counts this row, and what is wrong with it."""
    entry = match.entry
    if len(match.cycle_ids) != 1:
        return "ambiguous" if match.cycle_ids else "unmatched", match.why
    if entry.anomalous is None:
        what = f"the label {entry.label!r} is not understood" if entry.label else "has no label"
        return "unclear", f"{what}; write yes or no"
    if rival := said[match.cycle_ids[0]].get(not entry.anomalous):
        return "unclear", f"contradicts row {rival}, so {match.cycle_ids[0]} is not scored"
    return "matched", ""


def _labels(scored: pd.Index, said: _Said) -> "pd.Series[bool]":
    unclear = [cycle for cycle, labels in said.items() if (True in labels) == (False in labels)]
    kept = scored[~scored.isin(unclear)]
    anomalous = [cycle for cycle, labels in said.items() if True in labels]
    return pd.Series(kept.isin(anomalous), index=kept, name="anomalous")


def _score(labels: "pd.Series[bool]", verdicts: pd.DataFrame) -> Score:
    """A skipped cycle was not flagged: a miss if it is keyed, and rightly quiet if not."""
    flagged = labels.index.isin(verdicts.loc[verdicts["verdict"] == "flagged", "cycle_id"])
    anomalous = labels.to_numpy()
    return Score(
        tp=int((anomalous & flagged).sum()),
        tn=int((~anomalous & ~flagged).sum()),
        misses=tuple(labels.index[anomalous & ~flagged]),
        false_alarms=tuple(labels.index[~anomalous & flagged]),
    )
