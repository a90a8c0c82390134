"""One filter's jumps, each measured in its headloss, in its flow and in what the law leaves."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Mask
from hybridcli.hydraulics.filtering import LEAST_MOVE, Filtering, filtering, meter
from hybridcli.hydraulics.fleet import Fleet
from hybridcli.hydraulics.jumps import Jumps, Steps, find_moves, gather, measure, smooth_between
from hybridcli.hydraulics.law import at_unit_rate
from hybridcli.hydraulics.operation import Operation

_SMOOTHING = 2  # ticks either side


class MeasuredJumps(NamedTuple):
    """Steps are of logarithms, so each is a share of its level."""

    run: Filtering
    metered: Mask
    """Whether a reading's flow is from the filter's own meter."""
    flow: Floats
    """With less noise than the meter's. NaN where there is not even a share of the total."""
    factor: Floats
    """As :func:`working_flow` gives it."""
    by_law: Floats
    """The logarithm of the headloss at the reference flow, as far as ``flow`` tells."""
    jumps: Jumps
    windows: Floats
    """The times of ``jumps``, as ``jumps.measure`` takes them."""
    loss_steps: Steps
    flow_steps: Steps
    law_steps: Steps

    def restarts(self) -> Mask:
        """Which jumps hold a pause."""
        return self.windows[:, -1] > 0


def working_flow(
    readings: pd.DataFrame, run: Filtering, operation: Operation, fleet: Fleet
) -> tuple[Floats, Mask, Floats]:
    """The filter's flow, where that is by its own meter, and a factor that completes it.

    A total is shared among the cycle's usual number of filters, and the factor allows for the
    number at each moment. It is kept apart because it jumps later or sooner than the flow does.
    """
    flow = meter(readings, "flow", run, operation)
    metered, factor = np.isfinite(flow), np.ones(len(flow))
    if operation.has_total and not metered.all():
        sharing = np.maximum(fleet.in_service.holding(run.seconds), 1)
        usual = np.rint(run.means(sharing))
        flow = np.where(metered, flow, meter(readings, "total_flow", run, operation) / usual)
        factor = np.where(metered, 1.0, usual / sharing)
    return flow, metered, factor


def measure_filter(
    name: str, readings: pd.DataFrame, cycles: pd.DataFrame, operation: Operation, fleet: Fleet
) -> MeasuredJumps:
    """Find and measure the jumps in the ``cycles`` of filter ``name``."""
    run = filtering(name, readings, cycles, operation)
    flow, metered, factor = working_flow(readings, run, operation, fleet)
    log_flow = np.log(flow)
    # A flow that is logged seldom is looked at no more finely than that.
    widths = np.ceil(run.widths * max(operation.hold / operation.tick, 1)).astype(np.int64)
    moving = find_moves(log_flow, run.bounds, widths, LEAST_MOVE)
    moving |= run.resumes | run.moves(operation)
    if not metered.all():
        # A change of flow that is lost in a clean bed's noise still shows in the others.
        theirs = ~metered & (fleet.moving.holding((run.seconds + np.roll(run.seconds, 1)) / 2) > 1)
        theirs[run.bounds[:-1]] = False
        moving |= theirs
    jumps = gather(moving, run.bounds, run.widths)
    moving[jumps.interiors()[0]] = True
    flow = smooth_between(flow, moving, run.bounds, _SMOOTHING * widths)
    rate = np.nan_to_num(flow / (operation.reference_flow or 1.0), nan=1.0)
    by_law = np.log(at_unit_rate(run.loss, rate, operation.square_loss))

    paused = np.zeros(len(jumps.after))
    resumes = np.flatnonzero(run.resumes)
    pauses = run.seconds[resumes] - run.seconds[resumes - 1]
    np.add.at(paused, np.searchsorted(jumps.after, resumes), pauses)
    windows = np.column_stack([*(run.seconds[rows] for rows in jumps), paused])
    series = (np.log(run.loss), operation.growth), (log_flow, 0.0), (by_law, operation.growth)
    steps = (measure(run.seconds, y, run.cycle, windows, operation.tick, g) for y, g in series)
    return MeasuredJumps(run, metered, flow, factor, by_law, jumps, windows, *steps)
