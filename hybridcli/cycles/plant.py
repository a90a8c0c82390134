"""The plant's scale, which carries the paper's settings over to other units and spacings."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from hybridcli.cycles.records import Profile
from hybridcli.cycles.settings import CycleSettings

PAPER_TERMINAL = 8.25
_PAPER_READINGS = 200
_PAPER_SHORT = 60
_EARLY = 0.8  # of the usual terminal headloss
_GROWN = 30  # cycles

# A foot of water in feet, inches, m, cm, mm, kPa, Pa, mbar, bar and psi.
_FOOT = (1.0, 12.0, 0.3048, 30.48, 304.8, 2.98907, 2989.07, 29.8907, 0.0298907, 0.433528)


@dataclass(frozen=True)
class Plant:
    """Rounded, so that a plant like the paper's gets exactly the paper's settings."""

    scale: float = 1.0
    """``u``: the typical terminal headloss over the paper's 8.25."""
    stretch: float = 1.0
    """``k``: the typical cycle's length, in spacings, over the paper's 200."""
    spacing: float = 300.0
    """The usual time between readings, in seconds."""
    cycles: int = 0
    """How many whole cycles it was inferred from."""

    @property
    def settled(self) -> bool:
        """Whether it rests on enough cycles to be kept as the archive grows."""
        return self.cycles >= _GROWN


def infer_plant(
    cycles: pd.DataFrame, profiles: Sequence[Profile], settings: CycleSettings
) -> Plant:
    """The scale of the plant whose filters have these cycles and profiles."""
    spacings = [p.spacing for p in profiles if p.rise] or [p.spacing for p in profiles if p.spacing]
    spacing = statistics.median_low(spacings) if spacings else Plant.spacing
    whole = cycles[~cycles["status"].isin(["partial", "running"])]
    terminal, readings = PAPER_TERMINAL, float(_PAPER_READINGS)
    if len(whole):
        # Under an offset the rise can exceed the level, and is then the better yardstick.
        terminal = max(
            whole["terminal"].median(), (whole["terminal"] - whole["clean_bed"]).median()
        )
        readings = whole["service_hours"].median() * 3600 / spacing + 1
    elif len(cycles):  # Parts of cycles give only lower bounds.
        terminal = cycles["terminal"].abs().max()
        readings = max(readings, cycles["service_hours"].max() * 3600 / spacing + 1)
    scale = _round_scale(float(terminal) / PAPER_TERMINAL) if terminal > 0 else 1.0
    stretch = 2.0 ** round(math.log2(readings / _PAPER_READINGS))
    if settings.terminal_headloss is not None:
        scale = settings.terminal_headloss / PAPER_TERMINAL
    if settings.cycle_readings is not None:
        stretch = settings.cycle_readings / _PAPER_READINGS
    return Plant(scale, stretch, spacing, len(whole))


def _round_scale(scale: float) -> float:
    """Within 2% of the paper's plant in a known unit, that plant; else not rounded at all.

    Any fixed grid would round feet and inches apart, and so change verdicts with the unit.
    """
    nearest = min(_FOOT, key=lambda foot: abs(math.log(scale / foot)))
    return nearest if abs(scale / nearest - 1) < 0.02 else scale


def misfit(kept: Plant, fresh: Plant) -> str | None:
    """Why ``kept`` no longer describes the cycles that ``fresh`` was inferred from, if so."""
    if (kept.scale, kept.stretch, kept.spacing) == (fresh.scale, fresh.stretch, fresh.spacing):
        return None
    if not kept.settled:
        return f"it rested on fewer than {_GROWN} whole cycles, and the archive has grown"
    if not fresh.cycles:
        return None
    if not 1 / 1.4 < fresh.spacing / kept.spacing < 1.4:
        return f"readings now come every {fresh.spacing:g} s, not every {kept.spacing:g} s"
    if not 1 / 1.4 < fresh.scale / kept.scale < 1.4:
        now, then = fresh.scale * PAPER_TERMINAL, kept.scale * PAPER_TERMINAL
        return f"cycles now end near {now:.3g}, not {then:.3g}"
    # One doubling may be no more than the rounding tipping over.
    if not 1 / 3 < fresh.stretch / kept.stretch < 3:
        now, then = fresh.stretch * _PAPER_READINGS, kept.stretch * _PAPER_READINGS
        return f"cycles now hold about {now:.0f} readings, not {then:.0f}"
    return None


def classify(cycles: pd.DataFrame, plant: Plant) -> pd.DataFrame:
    """A copy in which whole cycles are ``short``, ``ended_early`` or ``complete``.

    Length counts spacings in service, not rows, so gaps and logging on change make no cycle short.
    """
    whole = ~cycles["status"].isin(["partial", "running"])
    length = (cycles["service_hours"] * 3600 / plant.spacing).round() + 1
    height = cycles["terminal"] - cycles["clean_bed"].clip(upper=0)
    status = cycles["status"].mask(whole, "complete")
    status = status.mask(whole & (height < _EARLY * PAPER_TERMINAL * plant.scale), "ended_early")
    status = status.mask(whole & (length <= _PAPER_SHORT * plant.stretch), "short")
    return cycles.assign(status=status)
