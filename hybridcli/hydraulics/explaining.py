"""How much of each jump in headloss is the plant's flow, and how much is the filter's own."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Ints
from hybridcli.hydraulics.fleet import ERRORS, Fleet, Testimony
from hybridcli.hydraulics.measuring import MeasuredJumps
from hybridcli.hydraulics.operation import METER_PLAY, Operation

LEAST_CHANGE = 0.05
"""A smaller change of flow is within the play of a meter or a controller."""
# Headloss goes as flow to a power between 1 and 2, and the bed's share keeps it under this.
_STEEPEST = 1.5
_OPPOSED = 0.1  # of a step: the other filter moved at least this much the other way
_SUDDEN = 2  # ticks
_FASTEST_CLOGGING = 4.0  # over the usual, in dirty water
_EARLY = 40  # ticks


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

    So a value just outside counts for little, and one far outside keeps its full size. What
    is ``likely`` never adds to a value, as the others' rise would to a fall.
    """
    excess = values - np.clip(values, low, high)
    whole = np.abs(values - likely)
    whole = np.where(values * excess > 0, np.minimum(whole, np.abs(values)), whole)
    return np.sign(excess) * np.minimum(2 * np.abs(excess), whole)


def explain(name: str, measured: MeasuredJumps, operation: Operation, fleet: Fleet) -> Explained:
    """Weigh each jump of filter ``name`` against the best evidence that its cycle has."""
    run, jumps, windows = measured.run, measured.jumps, measured.windows
    metered = measured.metered[jumps.before]
    said = np.empty((len(Testimony._fields), len(metered)))
    said[:, metered] = np.array(fleet.testimony(name, "flow", windows[metered], operation))
    said[:, ~metered] = np.array(fleet.testimony(name, "loss", windows[~metered], operation))
    others, law = Testimony(*said), _by_law(measured, operation)
    # A share of the total is rough: some of the filters that take it may not be in the archive.
    stand_in = others if len(operation.witnesses) > 1 else law
    both = _by_meter(measured, law, others, operation), _by_others(measured, stand_in, operation)
    left, low, high, alone = np.where(metered, *both)
    # A bed that is still coming up to speed gives no level to measure a step from.
    restart = measured.restarts()
    starting = restart | np.isin(jumps.before, run.bounds)
    # No reading shows how fast the bed clogged during a long jump.
    unseen = operation.growth * np.maximum(
        windows[:, 2] - windows[:, 1] - _SUDDEN * operation.tick, 0
    )
    rate = np.fmax(measured.flow[jumps.after] / operation.usual_flow, 1.0)
    left = beyond(left, -unseen, _FASTEST_CLOGGING * rate * unseen)
    left, alone = np.where(starting, 0.0, (left, alone))
    taken = measured.loss_steps.size - left
    low = np.where(starting, -np.inf, np.minimum(low, taken))
    high = np.where(starting, np.inf, np.maximum(high, taken))
    return Explained(left, low, high, alone, np.where(restart, 0.0, np.nan_to_num(others.middle)))


def _by_law(measured: MeasuredJumps, operation: Operation) -> Testimony:
    """What the filter's flow would account for. Its bounds are NaN without one."""
    flow = measured.flow_steps
    expected = measured.loss_steps.size - measured.law_steps.size
    doubt = operation.tolerance * np.maximum(-flow.low, flow.high) + ERRORS * flow.error
    low, high = _STEEPEST * flow.low - doubt, _STEEPEST * flow.high + doubt
    return Testimony(np.zeros(len(low)), expected, expected - doubt, expected + doubt, low, high)


def _by_meter(
    measured: MeasuredJumps, law: Testimony, others: Testimony, operation: Operation
) -> tuple[Floats, ...]:
    """The law takes out any change of flow. One that this filter made alone is put back."""
    loss, flow = measured.loss_steps.size, measured.flow_steps
    left = beyond(loss - law.middle, law.least - law.middle, law.most - law.middle)
    compared = (others.voices > 0) & (operation.control != "separate")
    play = METER_PLAY + ERRORS * flow.error
    alone = beyond(flow.size, others.least - play, others.most + play, others.middle)
    # Where the headloss did not follow the flow, the law has not hidden anything.
    follows = np.abs(left) < np.abs(law.middle) / 2
    alone = _not_taken_up(np.where(compared & follows, alone, 0.0), others, measured, operation)
    left += alone * np.abs(law.middle) / np.maximum(np.abs(flow.size), LEAST_CHANGE)
    low = np.where(compared, np.maximum(law.low, _STEEPEST * (others.low - play)), law.low)
    high = np.where(compared, np.minimum(law.high, _STEEPEST * (_highest(others) + play)), law.high)
    return left, low, high, alone


def _by_others(
    measured: MeasuredJumps, others: Testimony, operation: Operation
) -> tuple[Floats, ...]:
    """What the ``others`` account for is taken out.

    With none to ask, the flow is the likeliest cause at a plant where it often changes.
    """
    least, most = np.minimum(others.least, 0.0), np.maximum(others.most, 0.0)
    left = np.nan_to_num(beyond(measured.loss_steps.size, least, most, others.middle))
    low, high = np.nan_to_num(others.low, nan=-np.inf), np.nan_to_num(_highest(others), nan=np.inf)
    return _not_taken_up(left, others, measured, operation), low, high, np.zeros(len(left))


def _highest(others: Testimony) -> Floats:
    """Of two filters, one takes up what the other sheds."""
    return np.where(others.voices == 1, np.maximum(others.high, -others.low), others.high)


def _not_taken_up(
    steps: Floats, others: Testimony, measured: MeasuredJumps, operation: Operation
) -> Floats:
    """Two filters that part and then meet again are one event, of the one that fell first."""
    opposed = (others.voices == 1) & (steps * others.middle < -_OPPOSED * steps**2)
    run, kept = measured.run, steps.copy()
    cycle, parted = -1, 0.0
    for j in np.flatnonzero(opposed).tolist():
        row = measured.jumps.before[j]
        if run.cycle[row] != cycle:
            cycle = run.cycle[row]
            # A cycle may begin while the other filter is down.
            early = run.seconds[row] - run.seconds[run.bounds[cycle]] < _EARLY * operation.tick
            parted = float(early and steps[j] < 0)
        if (parted or steps[j]) > 0:
            kept[j] = 0.0
        parted = 0.0 if parted * steps[j] < 0 else steps[j]
    return kept


def sums_within(values: Floats, cycle: Ints) -> Floats:
    """Running sums that start afresh in each cycle, and so owe nothing to the cycles before."""
    return np.asarray(pd.Series(values).groupby(cycle).cumsum(), np.float64)
