"""What the other filters did: a few of them in full, and how many were in service."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.hydraulics.filtering import filtering, meter
from hybridcli.hydraulics.jumps import LEVEL_TICKS, measure
from hybridcli.hydraulics.operation import Operation

Load = Callable[[str], pd.DataFrame]
"""Gives a filter's readings, in which the cycles' ``first`` and ``last`` are positions."""

ERRORS = 2.5
"""A measured step may be out by this many of its standard errors."""
# One change of flow moves a clean bed and a clogged one by different shares of their headloss.
_UNLIKE = 0.25


class Witness(NamedTuple):
    """One filter in service. ``loss`` and ``flow`` are logarithms."""

    seconds: Floats
    loss: Floats
    flow: Floats
    spell: Ints
    begins: Floats
    ends: Floats


class Testimony(NamedTuple):
    """What the witnesses did across each of a filter's jumps. NaN where none was in service."""

    voices: Floats
    """How many spoke."""
    middle: Floats
    least: Floats
    most: Floats
    """The steps that they would account for, always including no step at all."""
    low: Floats
    high: Floats
    """The same for the readings on the way."""


class Periods(NamedTuple):
    """Periods of several filters, which may overlap. Each array is sorted."""

    begins: Floats
    ends: Floats

    def holding(self, seconds: Floats) -> Ints:
        """How many hold each time."""
        return np.searchsorted(self.begins, seconds, "right") - np.searchsorted(self.ends, seconds)


class Fleet(NamedTuple):
    witnesses: dict[str, Witness]
    in_service: Periods
    """Of every filter if there is a total flow to share out, and else of the witnesses."""
    moving: Periods
    """When a witness's headloss moved quickly, where some filter has no meter."""

    def is_unchanged(self, windows: Floats, tick: float) -> Mask:
        """Whether no filter entered or left service in or near each jump."""
        near = windows[:, 1:3] + LEVEL_TICKS * tick * np.array([-1, 1])
        passed = np.add(*(np.searchsorted(times, near) for times in self.in_service))
        return passed[:, 0] == passed[:, 1]

    def testimony(
        self, name: str, quantity: Literal["loss", "flow"], windows: Floats, operation: Operation
    ) -> Testimony:
        """What the witnesses other than ``name`` did within the ``windows`` of its jumps."""
        others = [witness for other, witness in self.witnesses.items() if other != name]
        said = np.full((5, max(len(others), 1), len(windows)), np.nan)
        settled = np.zeros(len(windows), bool)
        growth = operation.growth if quantity == "loss" else 0.0
        for w, witness in enumerate(others):
            y = getattr(witness, quantity)
            step = measure(witness.seconds, y, witness.spell, windows, operation.tick, growth)
            doubt = _UNLIKE * np.abs(step.size) + ERRORS * step.error
            low, high = (1 + _UNLIKE) * step.low, (1 + _UNLIKE) * step.high
            said[:, w] = (
                step.size,
                step.size - doubt,
                -step.size - doubt,
                low - doubt,
                -high - doubt,
            )
            settled |= np.isfinite(step.size) & _is_settled(witness, windows, operation.tick)
        count = np.isfinite(said[0]).sum(axis=0)
        # A filter that is starting or stopping takes or sheds the others' flow, so it cannot
        # speak for them alone.
        count[(count == 1) & ~settled] = 0
        said = np.where(count > 0, np.sort(said, axis=1), np.nan)
        jumps = np.arange(len(windows))
        middle = (said[0, (count - 1) // 2, jumps] + said[0, count // 2, jumps]) / 2
        # Where there are enough, leave out the furthest: it may have a fault of its own.
        least, most, low, high = np.minimum(said[1:, count // 4, jumps], 0.0)
        return Testimony(count.astype(float), middle, least, -most, low, -high)


def gather_fleet(cycles: pd.DataFrame, load: Load, operation: Operation) -> Fleet:
    """What is needed of the plant's filters to judge any of ``cycles``, whatever their number."""
    witnesses, serving, moving = {}, [], []
    wanted = operation.witnesses if operation.normalise else []
    for key, own in cycles.groupby("filter", sort=False):
        if (name := str(key)) in wanted or operation.has_total:
            readings = load(name)
            run = filtering(name, readings, own, operation)
            spells = run.spells()
            serving.append(np.array(spells[1:]))
            if name in wanted:
                flow = np.log(meter(readings, "flow", run, operation))
                witnesses[name] = Witness(run.seconds, np.log(run.loss), flow, *spells)
                if not operation.all_metered:
                    rows = np.flatnonzero(run.moves(operation))
                    moving.append(np.array([run.seconds[rows - 1], run.seconds[rows]]))
    periods = (np.sort(np.hstack([np.empty((2, 0)), *parts])) for parts in (serving, moving))
    return Fleet(witnesses, *map(Periods._make, periods))


def _is_settled(witness: Witness, windows: Floats, tick: float) -> Mask:
    spell = np.searchsorted(witness.begins, windows[:, 1], "right") - 1
    room = np.minimum(windows[:, 1] - witness.begins[spell], witness.ends[spell] - windows[:, 2])
    return room >= LEVEL_TICKS * tick
