"""One method's verdicts measured against the key."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Score:
    """A confusion matrix. ``misses`` and ``false_alarms`` hold cycle ids."""

    tp: int
    tn: int
    misses: tuple[str, ...]
    false_alarms: tuple[str, ...]

    @property
    def fn(self) -> int:
        return len(self.misses)

    @property
    def fp(self) -> int:
        return len(self.false_alarms)

    @property
    def recall(self) -> float | None:
        return _ratio(self.tp, self.tp + self.fn)

    @property
    def precision(self) -> float | None:
        return _ratio(self.tp, self.tp + self.fp)

    @property
    def false_alarms_per_100(self) -> float | None:
        """False alarms per 100 scored cycles."""
        return _ratio(100 * self.fp, self.tp + self.fn + self.fp + self.tn)


def _ratio(part: int, whole: int) -> float | None:
    return part / whole if whole else None
