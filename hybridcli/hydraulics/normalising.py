"""A filter's readings -> the headloss that is judged."""

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats, Mask
from hybridcli.hydraulics.explaining import Explained, beyond, explain, sums_within
from hybridcli.hydraulics.filtering import filtering
from hybridcli.hydraulics.fleet import Fleet
from hybridcli.hydraulics.measuring import MeasuredJumps, measure_filter, working_flow
from hybridcli.hydraulics.operation import METER_PLAY, Operation


def normalise(
    name: str, readings: pd.DataFrame, cycles: pd.DataFrame, operation: Operation, fleet: Fleet
) -> pd.DataFrame:
    """The ``readings`` of filter ``name`` with more columns, which hold within its ``cycles``.

    ``working_flow`` is its own flow or else its share of the total, if there is either. Where
    ``operation`` says to normalise there are also:

    - ``judged``: the headloss at the reference flow. A change of flow that the other filters did
      not share stays in it.
    - ``rate``: the flow over the reference flow, as best it is known.
    - ``lone_flow``: the changes of flow that stayed in, as a factor. NaN without a meter.
    - ``bridged``: true where the flow was moving and accounts for the reading, so that ``judged``
      only joins up its neighbours.
    - ``others_move``: by what share the others' flow, or else headloss, moved into the reading.
    """
    columns: dict[str, np.ndarray] = {}
    if len(cycles) and operation.normalise:
        measured = measure_filter(name, readings, cycles, operation, fleet)
        rows, flow = measured.run.rows, measured.flow * measured.factor
        columns = _judged(name, readings, measured, operation, fleet)
    elif len(cycles) and operation.has_total:
        run = filtering(name, readings, cycles, operation)
        flow, _, factor = working_flow(readings, run, operation, fleet)
        rows, flow = run.rows, flow * factor
    else:
        return readings.assign(working_flow=readings["flow"]) if "flow" in readings else readings
    if operation.source in ("own", "total"):
        columns["working_flow"] = flow
    for column, values in columns.items():
        columns[column] = np.full(
            len(readings), False if column == "bridged" else np.nan, values.dtype
        )
        columns[column][rows] = values
    return readings.assign(**columns)


def _judged(
    name: str, readings: pd.DataFrame, measured: MeasuredJumps, operation: Operation, fleet: Fleet
) -> dict[str, np.ndarray]:
    run, explained = measured.run, explain(name, measured, operation, fleet)
    curve, on_the_way = _spliced(measured, explained)
    judged = np.exp(curve)
    own_rate = measured.flow / (operation.reference_flow or 1.0)
    lone_flow = np.exp(_lone_flow(measured, explained, on_the_way))
    others = np.zeros(len(judged), np.float32)
    others[measured.jumps.before + 1] = explained.others
    return {
        "judged": judged + (readings["headloss"].to_numpy(float)[run.rows] - run.loss),
        "rate": np.where(measured.metered, own_rate, run.loss / judged).astype(np.float32),
        "lone_flow": np.where(measured.metered, lone_flow, np.nan).astype(np.float32),
        "others_move": others,
        "bridged": _bridged(measured, explained, on_the_way),
    }


def _lone_flow(measured: MeasuredJumps, explained: Explained, on_the_way: Floats) -> Floats:
    """The logarithm of the changes of flow that stay in the judged headloss."""
    lone, (rows, jump) = _held(explained.alone, measured), measured.jumps.interiors()
    low, high = measured.flow_steps.low[jump], measured.flow_steps.high[jump]
    follows = (on_the_way > 2 * low) & (on_the_way < 2 * high)
    lone[rows] += np.where(follows, np.clip(on_the_way, low, high), 0.0)
    return lone


def _bridged(measured: MeasuredJumps, explained: Explained, on_the_way: Floats) -> Mask:
    """The readings within the jumps of which nothing is left. A sudden one has its last."""
    jumps, bridged = measured.jumps, np.zeros(len(measured.metered), bool)
    rows, jump = jumps.interiors()
    remains = np.bincount(jump, np.abs(on_the_way) > METER_PLAY, len(jumps.after)) > 0
    gone = ~remains & (np.abs(explained.left) <= METER_PLAY)
    bridged[rows] = gone[jump]
    bridged[jumps.before[gone] + 1] = True
    return bridged


def _spliced(measured: MeasuredJumps, explained: Explained) -> tuple[Floats, Floats]:
    """The logarithm of the headloss by the law, with each jump cut down to what is left of it;
    and what is left of the readings on the way."""
    run, jumps, law, loss = measured.run, measured.jumps, measured.law_steps, measured.loss_steps
    cut = _held(law.size - explained.left, measured)
    cut -= run.means(cut)
    rows, jump = jumps.interiors()
    elapsed = run.seconds[rows] - run.seconds[jumps.before[jump]]
    moved = np.log(run.loss[rows]) - loss.level[jump] - loss.slope[jump] * elapsed
    left = beyond(moved, explained.low[jump], explained.high[jump])
    curve = measured.by_law.copy()
    curve[rows] = law.level[jump] + law.slope[jump] * elapsed + left
    return curve - cut, left


def _held(steps: Floats, measured: MeasuredJumps) -> Floats:
    """At each reading, the sum of the ``steps`` of the jumps so far in its cycle."""
    run, after = measured.run, measured.jumps.after
    starts = np.concatenate([run.bounds[:-1], after])
    sums = np.concatenate([np.zeros(len(run.widths)), sums_within(steps, run.cycle[after])])
    order = np.argsort(starts)
    return np.repeat(sums[order], np.diff(starts[order], append=len(run.rows)))
