"""What plant to simulate. The defaults give the small sample."""

from dataclasses import dataclass
from datetime import date

from hybridcli.errors import SettingError
from hybridcli.setting import setting

MOST_FILTERS = 2_000
MOST_DAYS = 36_500
HIGHEST_RATE = 0.5


@dataclass(frozen=True)
class SimulateSettings:
    filters: int = setting(6, "How many filters the plant has.")
    days: int = setting(28, "How many days of readings to make.")
    seed: int = setting(0, "The same seed gives the same plant.")
    first_day: str = setting("2024-06-01", "The date of the first reading, as YYYY-MM-DD.")
    anomaly_rate: float | None = setting(
        None,
        "The share of cycles that are anomalous. Unset: 0.02, raised on a small plant to give "
        "ten of them.",
        example=0.02,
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


def _within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise SettingError(f"{name} must be between {low} and {high}, not {value}.")
