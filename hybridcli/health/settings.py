"""A filter's area, and the turbidity that the plant aims for and must stay under."""

import math
from dataclasses import dataclass

from hybridcli.archive.language.units import square_metres
from hybridcli.errors import SettingError
from hybridcli.setting import setting


@dataclass(frozen=True)
class HealthSettings:
    filter_area: str | None = setting(
        None, "The area of one filter: a number in m2, or such as '430 ft2'.", example="40 m2"
    )
    turbidity_goal: float = setting(0.1, "The turbidity that a filter should stay within, in NTU.")
    turbidity_limit: float = setting(
        0.3, "Tell of two consecutive 15-minute readings above this, in NTU."
    )
    turbidity_high_limit: float = setting(1.0, "A second limit, counted on its own, in NTU.")

    def __post_init__(self) -> None:
        try:
            _ = self.area
        except ValueError as error:
            raise SettingError(f"--filter-area: {error}.") from None
        for name in ("turbidity_goal", "turbidity_limit", "turbidity_high_limit"):
            if not 0 < getattr(self, name) < math.inf:
                raise SettingError(f"{name} must be a number above 0, not {getattr(self, name)}.")

    @property
    def area(self) -> float:
        """In m2, or NaN if it was not given."""
        return math.nan if self.filter_area is None else square_metres(self.filter_area)
