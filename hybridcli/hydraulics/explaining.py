"""How much of each jump in headloss is the plant's flow, and how much is the filter's own."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints, Mask
from hybridcli.hydraulics.fleet import ERRORS, Fleet, Testimony
from hybridcli.hydraulics.measuring import MeasuredJumps
from hybridcli.hydraulics.operation import Operation

LEAST_CHANGE = 0.05
"""A smaller change of flow is within the play of a meter or a controller."""
# Headloss goes as flow to a power between 1 and 2, and the bed's share keeps it under this.
_STEEPEST = 1.5


class Explained(NamedTuple):
    """A value for each jump. Steps are of logarithms."""

    left: Floats
    """The step in headloss that remains to be judged."""
    low: Floats
    high: Floats
    """How far the plant's flow would take the readings on the way."""
    alone: Floats
    """The step in this filter's flow that the others did not make, if ``left`` includes it."""
    others: Floats
    """The others' step in flow or, failing that, in headloss."""


def beyond(values: Floats, low: Floats, high: Floats, likely: Floats | float = 0.0) -> Floats:
    """0 between ``low`` and ``high``, rising twice as fast as ``values - likely`` to meet it.

    So a value just outside counts for little, and one far outside keeps its full size.
    """
    excess = values - np.clip(values, low, high)
    return np.sign(excess) * np.minimum(2 * np.abs(excess), np.abs(values - likely))


def explain(name: str, measured: MeasuredJumps, operation: Operation, fleet: Fleet) -> Explained:
    """Weigh each jump of filter ``name`` against the best evidence that its cycle has."""
    metered = measured.metered[measured.jumps.before]
    unmetered = _testimony(name, "loss", ~metered, measured, operation, fleet)
    others = _testimony(name, "flow", metered, measured, operation, fleet).where(metered, unmetered)
    by_law = _by_law(measured, operation)
    both = zip(
        _by_meter(measured, by_law, others, operation),
        _by_others(measured, by_law, others),
        strict=True,
    )
    left, low, high, alone = (np.where(metered, *pair) for pair in both)
    restart = measured.windows[:, -1] > 0
    # A bed that is still coming up to speed gives no level to measure a step from.
    starting = restart | np.isin(measured.jumps.before, measured.run.bounds)
    return Explained(
        np.where(starting, 0.0, left),
        np.where(restart, -np.inf, low),
        np.where(restart, np.inf, high),
        np.where(starting, 0.0, alone),
        np.where(restart, 0.0, np.nan_to_num(others.middle)),
    )


def _testimony(
    name: str,
    quantity: str,
    asked: Mask,
    measured: MeasuredJumps,
    operation: Operation,
    fleet: Fleet,
) -> Testimony:
    said = np.zeros((len(Testimony._fields), len(asked)))
    said[:, asked] = fleet.testimony(name, quantity, measured.windows[asked], operation)
    return Testimony(*said)


def _by_law(measured: MeasuredJumps, operation: Operation) -> Testimony:
    """What the filter's flow would account for. NaN without one."""
    flow = measured.flow_steps
    expected = measured.loss_steps.size - measured.law_steps.size + 0 * flow.size
    doubt = operation.tolerance * np.maximum(-flow.low, flow.high) + ERRORS * flow.error
    low, high = _STEEPEST * flow.low - doubt, _STEEPEST * flow.high + doubt
    return Testimony(np.isfinite(expected), expected, expected - doubt, expected + doubt, low, high)


def _by_meter(
    measured: MeasuredJumps, law: Testimony, others: Testimony, operation: Operation
) -> tuple[Floats, ...]:
    """The law takes out any change of flow. One that this filter made alone is put back."""
    loss, flow = measured.loss_steps.size, measured.flow_steps
    left = beyond(loss, law.least, law.most, law.middle)
    compared = (others.count > 0) & (operation.control != "separate")
    play = LEAST_CHANGE / 2 + ERRORS * flow.error
    alone = beyond(flow.size, others.least - play, others.most + play, others.middle)
    # Where the headloss did not follow the flow, the law has not hidden anything.
    follows = np.abs(left) < np.abs(law.middle) / 2
    alone = _not_taken_up(np.where(compared & follows, alone, 0.0), others, measured)
    left += alone * np.abs(law.middle) / np.maximum(np.abs(flow.size), LEAST_CHANGE)
    low = np.where(compared, np.maximum(law.low, _STEEPEST * (others.low - play)), law.low)
    high = np.where(compared, np.minimum(law.high, _STEEPEST * (_highest(others) + play)), law.high)
    return left, low, high, alone


def _by_others(measured: MeasuredJumps, law: Testimony, others: Testimony) -> tuple[Floats, ...]:
    """A share of the total is rough, so it counts only where too few others are in service.

    With neither, the flow is the likeliest cause at a plant where it often changes.
    """
    law = law.where(others.count < 2, others)
    least, most = np.fmin(others.least, law.least), np.fmax(others.most, law.most)
    likely = np.where(others.count > 0, others.middle, law.middle)
    left = np.nan_to_num(
        beyond(measured.loss_steps.size, np.minimum(least, 0), np.maximum(most, 0), likely)
    )
    low = np.nan_to_num(np.fmin(others.low, law.low), nan=-np.inf)
    high = np.nan_to_num(np.fmax(_highest(others), law.high), nan=np.inf)
    return _not_taken_up(left, others, measured), low, high, np.zeros(len(left))


def _highest(others: Testimony) -> Floats:
    """Of two filters, one takes up what the other sheds."""
    return np.where(others.count == 1, np.maximum(others.high, -others.low), others.high)


def _not_taken_up(steps: Floats, others: Testimony, measured: MeasuredJumps) -> Floats:
    """Two filters that move opposite ways are one event, which belongs to the one that is down."""
    opposed = (others.count == 1) & (steps * others.middle < 0)
    opposed &= np.abs(others.middle) > np.abs(steps) / 5
    apart = sums_within(steps[opposed], measured.run.cycle[measured.jumps.before[opposed]])
    kept = steps.copy()
    down = np.minimum(apart, 0) - np.minimum(apart - steps[opposed], 0)
    kept[opposed] = np.where(np.abs(down) > np.abs(steps[opposed]) / 2, steps[opposed], 0.0)
    return kept


def sums_within(values: Floats, cycle: Ints) -> Floats:
    """Running sums that start afresh in each cycle, and so owe nothing to the cycles before."""
    return pd.Series(values).groupby(cycle).cumsum().to_numpy()
