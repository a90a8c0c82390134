"""What plant to simulate. The defaults give the small sample."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

from hybridcli.errors import SettingError
from hybridcli.setting import setting

Control = Literal["paper", "fixed", "split", "declining", "pumps", "daytime", "membrane"]

MOST_FILTERS = 2_000
MOST_DAYS = 36_500
HIGHEST_RATE = 0.5
# A plant made from physics is held in memory, at about 100 bytes for each of these.
MOST_READINGS = 40_000_000


@dataclass(frozen=True)
class SimulateSettings:
    filters: int = setting(6, "How many filters the plant has.")
    days: int = setting(28, "How many days of readings to make.")
    seed: int = setting(0, "The same seed gives the same plant.")
    first_day: str = setting("2024-06-01", "The date of the first reading, as YYYY-MM-DD.")
    anomaly_rate: float | None = setting(
        None,
        "The share of cycles that are anomalous. Unset: a few in a hundred, raised on a small "
        "plant to give about ten.",
        example=0.02,
    )
    control: Control = setting(  # noqa: RUF009 (a string: nothing mutable)
        "paper",
        "How the plant is run. All but paper are made from physics, with turbidity, temperature "
        "and ailing filters.",
    )
    minutes: float | None = setting(
        None, "Minutes between readings, with --control. Unset: 5, or 1 for a membrane.", example=5
    )

    def __post_init__(self) -> None:
        _within("--filters", self.filters, 1, MOST_FILTERS)
        _within("--days", self.days, 1, MOST_DAYS)
        if self.seed < 0:
            raise SettingError(f"--seed must be 0 or more, not {self.seed}.")
        if self.anomaly_rate is not None:
            _within("--anomaly-rate", self.anomaly_rate, 0, HIGHEST_RATE)
        try:
            year = date.fromisoformat(self.first_day).year
        except ValueError:
            raise SettingError(
                f"--first-day must be a date such as 2024-06-01, not {self.first_day!r}."
            ) from None
        _within("The year of --first-day", year, 1900, 2100)
        self._check_control()

    def _check_control(self) -> None:
        if self.control not in get_args(Control):
            raise SettingError(f"--control must be one of {', '.join(get_args(Control))}.")
        if self.control == "paper":
            if self.minutes is not None:
                raise SettingError("The paper's plant is read every 5 minutes. Add --control.")
            return
        _within("--minutes", self.spacing, 0.1, 60)
        if self.filters * self.days * 1440 / self.spacing > MOST_READINGS:
            raise SettingError(
                f"With --control a plant can have {MOST_READINGS:,} readings. Ask for fewer "
                "--filters or --days."
            )

    @property
    def spacing(self) -> float:
        """Minutes between readings."""
        if self.minutes is not None:
            return self.minutes
        return 1 if self.control == "membrane" else 5

    def names(self) -> list[str]:
        width = max(2, len(str(self.filters)))
        return [f"F{number + 1:0{width}}" for number in range(self.filters)]


def _within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise SettingError(f"{name} must be between {low} and {high}, not {value}.")
