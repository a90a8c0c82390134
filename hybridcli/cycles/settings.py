"""What a cycle looks like at this plant. Whatever is left unset is learned from the readings."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from hybridcli.errors import SettingError
from hybridcli.setting import setting

Sign = Literal["idle", "held", "gap", "drop"]
"""How a backwash shows: an idle level, a held value, missing rows, or only as a drop."""

MOST_READINGS = 1_000_000
"""A longer cycle is left out, with a warning."""


@dataclass(frozen=True)
class CycleSettings:
    terminal_headloss: float | None = setting(
        None, "The usual headloss at a backwash, in the archive's unit.", example=8.25
    )
    cycle_readings: int | None = setting(None, "The usual readings in a cycle.", example=200)
    clean_bed: float | None = setting(None, "The usual headloss after a backwash.", example=2.2)
    idle_below: float | None = setting(
        None, "A filter that reads this or less is idle.", example=0.4
    )
    backwash_sign: Sign | None = setting(  # noqa: RUF009 (a string: nothing mutable)
        None, "How a backwash shows in the readings.", example="idle"
    )

    def __post_init__(self) -> None:
        if self.terminal_headloss is not None and self.terminal_headloss <= 0:
            raise SettingError(f"terminal_headloss must be above 0, not {self.terminal_headloss}.")
        if self.cycle_readings is not None and not 10 <= self.cycle_readings <= MOST_READINGS:
            raise SettingError(
                f"cycle_readings must be from 10 to {MOST_READINGS:,}, not {self.cycle_readings}."
            )
        if self.backwash_sign not in (None, *get_args(Sign)):
            raise SettingError(f"backwash_sign must be one of {', '.join(get_args(Sign))}.")
        self._check_levels()

    def _check_levels(self) -> None:
        below, below_name = -math.inf, ""
        for name in ("idle_below", "clean_bed", "terminal_headloss"):
            level = getattr(self, name)
            if level is None:
                continue
            if not math.isfinite(level):
                raise SettingError(f"{name} must be a finite number, not {level}.")
            if level <= below:
                raise SettingError(f"{name} ({level}) must be above {below_name} ({below}).")
            below, below_name = level, name
