"""The square-law share and the meter's lag: those that leave the resistance smoothest."""

from dataclasses import replace

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.hydraulics.fleet import Fleet
from hybridcli.hydraulics.measuring import MeasuredJumps
from hybridcli.hydraulics.operation import Operation
from hybridcli.hydraulics.survey import rounded

_CLEAR = 0.08  # A smaller step in flow says more of the noise than of the law.
_FEWEST = 4
_TOLERANCES = (0.1, 0.6)


def calibrate(filters: list[MeasuredJumps], operation: Operation, fleet: Fleet) -> Operation:
    """``operation`` with the law that its ``filters`` keep across their clear changes of flow."""
    loss, grown, rate, sped, lag = np.concatenate(
        [_changes(one, operation, fleet) for one in filters], 1
    )
    if len(loss) < _FEWEST:
        return replace(operation, tolerance=_TOLERANCES[1] / 2)
    # If resistance holds, loss / rate moves only by square_loss x the change of rate.
    before, after = loss / rate, loss * grown / (rate * sped)
    weights = np.abs(np.log(sped)) / before
    square = max(_weighted_median((after - before) / (rate * (sped - 1)), weights), 0.0)
    misses = np.abs((after - before - square * rate * (sped - 1)) / before / np.log(sped))
    tolerance = float(np.clip(2 * np.quantile(misses, 0.9), *_TOLERANCES))
    return replace(
        operation,
        square_loss=rounded(square),
        lag=rounded(operation.lag + _weighted_median(lag, np.abs(np.log(sped)))),
        tolerance=rounded(tolerance),
    )


def _changes(measured: MeasuredJumps, operation: Operation, fleet: Fleet) -> Floats:
    """Headloss and rate before each clear change, the factor by which each grew, and the lag."""
    run, jumps, loss, flow = measured.run, measured.jumps, measured.loss_steps, measured.flow_steps
    clear = (np.abs(flow.size) > _CLEAR) & (loss.size * flow.size > flow.size**2 / 4)
    clear &= (jumps.before - jumps.first > 1) & (jumps.last - jumps.after > 1)
    clear &= ~measured.restarts()
    # A share of the total is known only while the same filters stay in service.
    clear &= measured.metered[jumps.before] | fleet.is_unchanged(measured.windows, operation.tick)
    # The area between the two ways across, each scaled to run from 0 to 1, is the lag.
    rows, jump = jumps.interiors()
    rows, jump = rows[clear[jump]], jump[clear[jump]]
    ahead = (run.loss[rows] / np.exp(loss.level[jump]) - 1) / np.expm1(loss.size[jump])
    ahead -= (measured.flow[rows] / np.exp(flow.level[jump]) - 1) / np.expm1(flow.size[jump])
    lag = np.bincount(jump, ahead * (run.seconds[rows + 1] - run.seconds[rows - 1]) / 2, len(clear))
    rate = np.exp(flow.level) * measured.factor[jumps.before] / (operation.reference_flow or 1.0)
    return np.array([np.exp(loss.level), np.exp(loss.size), rate, np.exp(flow.size), lag])[:, clear]


def _weighted_median(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    cumulative = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(cumulative, cumulative[-1] / 2)]])
