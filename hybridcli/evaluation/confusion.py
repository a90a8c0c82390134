"""The key, the cycles and each method's verdicts -> confusion matrices."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath
from typing import Any, NamedTuple

import pandas as pd

from hybridcli.errors import HeadlossError
from hybridcli.evaluation.agreement import Claim, settle
from hybridcli.evaluation.filters import Tags
from hybridcli.evaluation.key import Key
from hybridcli.evaluation.matching import Match, match_key
from hybridcli.evaluation.score import Score

_FIGURES = ("tp", "fn", "fp", "tn", "recall", "precision", "false_alarms_per_100")


class UnusedRow(NamedTuple):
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
    """Rows whose label cannot be read, or is contradicted or overruled by another row."""
    outside: int = 0
    """Rows that lie outside the period being scored."""


@dataclass(frozen=True)
class Evaluation:
    scores: dict[str, Score]
    problems: tuple[UnusedRow, ...]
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
    keys: Key | Sequence[Key],
    cycles: pd.DataFrame,
    verdicts: Mapping[str, pd.DataFrame],
    *,
    start: datetime | None = None,
    end: datetime | None = None,
    tags: Tags | None = None,
) -> Evaluation:
    """Score each method's ``verdicts`` on the ``cycles`` that begin from ``start`` to ``end``.

    A cycle is normal unless a key says otherwise. One whose label is unclear is not scored. Where
    ``keys`` disagree the later one wins. They may name a filter by one of its ``tags``.
    """
    cycles = cycles.astype({"start": "datetime64[us]", "end": "datetime64[us]"})
    low, high = pd.Timestamp(start or datetime.min), pd.Timestamp(end or datetime.max)
    scored = pd.Index(cycles.loc[cycles["start"].between(low, high), "cycle_id"])
    if scored.empty:
        raise HeadlossError(_nothing_to_score(cycles))
    keys = [keys] if isinstance(keys, Key) else keys
    names = _names(keys)
    rows = [
        [Claim(match, rank, names[rank]) for match in row if _concerns(match, scored, low, high)]
        for rank, key in enumerate(keys)
        for row in match_key(key, cycles, tags or {})
    ]
    inside = [row for row in rows if row]
    said, objections = settle([claim for row in inside for claim in row])
    fates = [_fate(row, objections) for row in inside]
    problems = tuple(
        UnusedRow(first.match.entry.row, first.text, why)
        for (first, *_), (_, why) in zip(inside, fates, strict=True)
        if why
    )
    labels = _labels(scored, said)
    return Evaluation(
        scores={method: _score(labels, table) for method, table in verdicts.items()},
        problems=problems,
        labels=labels,
        rows=RowCounts(outside=len(rows) - len(inside), **Counter(fate for fate, _ in fates)),
    )


def _names(keys: Sequence[Key]) -> list[str]:
    """What messages call each key: nothing if it is alone, and its file's name if that will do."""
    if len(keys) == 1:
        return [""]
    names = [PurePath(key.source).name for key in keys]
    return names if len(set(names)) == len(names) else [f"key {n + 1}" for n in range(len(keys))]


def _nothing_to_score(cycles: pd.DataFrame) -> str:
    if cycles.empty:
        return "There are no cycles to score. Check the archive with 'headloss inspect'."
    first, last = cycles["start"].min(), cycles["start"].max()
    return f"No cycle begins between --from and --to. They begin from {first} to {last}."


def _concerns(match: Match, scored: pd.Index, low: pd.Timestamp, high: pd.Timestamp) -> bool:
    if match.cycle_ids:
        return any(cycle_id in scored for cycle_id in match.cycle_ids)
    return not (pd.Timestamp(match.period.end) < low or pd.Timestamp(match.period.begin) > high)


def _fate(row: Sequence[Claim], objections: Mapping[Claim, str]) -> tuple[str, str]:
    """The field of ``RowCounts`` that counts this row, and what is wrong with it."""
    lost = [claim.match for claim in row if len(claim.match.cycle_ids) != 1]
    whys = [match.why for match in lost] + [objections[c] for c in row if c in objections]
    why = "; ".join(dict.fromkeys(whys))
    if lost:
        return "ambiguous" if lost[0].cycle_ids else "unmatched", why
    return "unclear" if why else "matched", why


def _labels(scored: pd.Index, said: Mapping[str, bool | None]) -> "pd.Series[bool]":
    kept = scored[~scored.isin([cycle for cycle, label in said.items() if label is None])]
    anomalous = [cycle for cycle, label in said.items() if label]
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
