"""What a finding puts at stake, which decides how soon it is told. Imports nothing heavy."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from hybridcli.diagnosis.names import CONSEQUENCE

DOUBTS = ("many-flags", "coarse")
"""The topics of notes that put the checks themselves in doubt, and so come before all else."""

_CONCERNS = {
    "breakthrough": "Water quality",
    "clogging": "Filter bed",
    "valve": "Valve",
    "plant": "Whole plant",
    "": "Cause unclear",
    "instrument": "Instrument",
}


@dataclass(frozen=True)
class Ailment:
    """A kind of finding about a filter's condition."""

    headline: str
    """Follows the filter's name."""
    ranks_with: str
    """The ``looks_like`` that puts as much at stake."""
    topic: str
    """A filter's findings on one topic are told as one."""
    chart: str
    """The chart on the filter's page that is the evidence."""


# The worst first.
AILMENTS = {
    "high_turbidity": Ailment("passed very turbid water", "breakthrough", "turbidity", "turbidity"),
    "turbidity": Ailment("went over the turbidity limit", "breakthrough", "turbidity", "turbidity"),
    "falling": Ailment("has less headloss than it used to", "clogging", "drift", "clean-bed"),
    "rising": Ailment("may be fouling", "clogging", "drift", "clean-bed"),
    "poor_wash": Ailment("had a poor backwash", "clogging", "backwash", "clean-bed"),
}


def concern(kind: str) -> str:
    """What is at stake, for a ``looks_like`` or a kind of ailment."""
    return _CONCERNS[AILMENTS[kind].ranks_with if kind in AILMENTS else kind]


def urgency(kind: str) -> tuple[int, int]:
    """A sort key, the worst lowest. Among equals, what was measured precedes what is suggested."""
    if kind in AILMENTS:
        return CONSEQUENCE.index(AILMENTS[kind].ranks_with), list(AILMENTS).index(kind)
    return CONSEQUENCE.index(kind), len(AILMENTS)


def in_turn(topics: Sequence[str]) -> list[int]:
    """An order for notes with these topics, in which a flood of one topic hides no other."""
    seen: Counter[str] = Counter()
    turns = []
    for topic in topics:
        turns.append(seen[topic])
        seen[topic] += 1
    return sorted(range(len(topics)), key=turns.__getitem__)
