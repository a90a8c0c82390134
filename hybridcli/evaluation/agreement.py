"""Several rows about one cycle, from one key or from several -> its label."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from hybridcli.evaluation.matching import Match


@dataclass(frozen=True, eq=False)
class Claim:
    """A match, and the key that it comes from."""

    match: Match
    rank: int
    """The key's place in the order given."""
    key_name: str
    """Empty if there is only one key."""

    @property
    def anomalous(self) -> bool | None:
        return self.match.entry.anomalous

    @property
    def text(self) -> str:
        return f"{self.key_name}: {self.match.entry.text}".removeprefix(": ")


def settle(claims: Sequence[Claim]) -> tuple[dict[str, bool | None], dict[Claim, str]]:
    """The label of each cycle that ``claims`` name (None if unclear), and why some do not count.

    A later key overrules an earlier one, as a second look does the first. Within a key the order
    of the rows means nothing, so a contradiction there leaves the cycle without a label.
    """
    by_cycle = defaultdict(list)
    for claim in claims:
        if len(claim.match.cycle_ids) == 1:
            by_cycle[claim.match.cycle_ids[0]].append(claim)
    objections: dict[Claim, str] = {}
    labels = {cycle: _label(cycle, about, objections) for cycle, about in by_cycle.items()}
    return labels, objections


def _label(cycle: str, claims: list[Claim], objections: dict[Claim, str]) -> bool | None:
    standing: list[Claim] = []
    for _, same_key in groupby(reversed(claims), lambda claim: claim.rank):
        later = list(standing)
        for claim in same_key:
            if claim.anomalous is None:
                label = claim.match.entry.label
                what = f"the label {label!r} is not understood" if label else "has no label"
                objections[claim] = f"{what}; write yes or no"
            elif rival := _rival(claim, later):
                objections[claim] = (
                    f"is overruled by row {rival.match.entry.row} of {rival.key_name}, "
                    f"which calls {cycle} {'anomalous' if rival.anomalous else 'normal'}"
                )
            else:
                standing.insert(0, claim)
    contested = {claim: rival for claim in standing if (rival := _rival(claim, standing))}
    for claim, rival in contested.items():
        objections[claim] = f"contradicts row {rival.match.entry.row}, so {cycle} is not scored"
    return None if contested or not standing else any(claim.anomalous for claim in standing)


def _rival(claim: Claim, others: Sequence[Claim]) -> Claim | None:
    for other in others:
        normal, anomalous = (other, claim) if claim.anomalous else (claim, other)
        if other.anomalous != claim.anomalous and _denies(normal.match, anomalous.match):
            return other
    return None


def _denies(normal: Match, anomalous: Match) -> bool:
    """A mark speaks only for the cycle as it then was, which may since have grown or merged."""
    if not normal.entry.cycle_id:
        return True
    seen, anomaly = normal.period, anomalous.period.narrowed()
    if normal.entry.end.date and not np.isnat([seen.end, anomaly.end]).any():
        return bool(seen.begin <= anomaly.end and anomaly.begin <= seen.end)
    return anomalous.entry.cycle_id in ("", normal.entry.cycle_id)
