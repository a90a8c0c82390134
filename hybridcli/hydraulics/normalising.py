"""A filter's readings -> the headloss that is judged."""

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats
from hybridcli.hydraulics.explaining import Explained, beyond, explain, sums_within
from hybridcli.hydraulics.filtering import filtering
from hybridcli.hydraulics.fleet import Fleet
from hybridcli.hydraulics.measuring import Measured, measure_filter, working_flow
from hybridcli.hydraulics.operation import Operation


def normalise(
    name: str, readings: pd.DataFrame, cycles: pd.DataFrame, operation: Operation, fleet: Fleet
) -> pd.DataFrame:
    """The ``readings`` of filter ``name`` with more columns, which hold within its ``cycles``.

    ``working_flow`` is its own flow or else its share of the total, if there is either. Where
    ``operation`` says to normalise there are also:

    - ``judged``: the headloss at the reference flow. A change of flow that the other filters did
      not share stays in it.
    - ``rate``: the flow over the reference flow, as best it is known.
    - ``others_move``: by what share the others' flow, or else headloss, moved into the reading.
    """
    columns: dict[str, Floats] = {}
    if len(cycles) and operation.normalise:
        measured = measure_filter(name, readings, cycles, operation, fleet)
        rows, flow = measured.run.rows, measured.flow
        columns = _judged(name, readings, measured, operation, fleet)
    elif len(cycles) and operation.has_total:
        run = filtering(name, readings, cycles, operation)
        rows, (flow, _) = run.rows, working_flow(readings, run, operation, fleet)
    else:
        return readings.assign(working_flow=readings["flow"]) if "flow" in readings else readings
    if operation.source in ("own", "total"):
        columns["working_flow"] = flow
    whole = np.full((len(columns), len(readings)), np.nan)
    whole[:, rows] = list(columns.values())
    return readings.assign(**dict(zip(columns, whole, strict=True)))


def _judged(
    name: str, readings: pd.DataFrame, measured: Measured, operation: Operation, fleet: Fleet
) -> dict[str, Floats]:
    run, jumps = measured.run, measured.jumps
    explained = explain(name, measured, operation, fleet)
    judged = np.exp(spliced(measured, explained))
    rate = np.where(measured.metered, measured.flow / operation.usual_flow, run.loss / judged)
    others = np.zeros(len(rate))
    others[jumps.before + 1] = explained.others
    logged = readings["headloss"].to_numpy(float)[run.rows]
    return {"judged": judged + (logged - run.loss), "rate": rate, "others_move": others}


def spliced(measured: Measured, explained: Explained) -> Floats:
    """The logarithm of the headloss by the law, with each jump cut down to what is left of it."""
    run, jumps, law, loss = measured.run, measured.jumps, measured.law_steps, measured.loss_steps
    cuts = law.size - explained.left
    sums = sums_within(cuts, run.cycle[jumps.before])
    # Each reading takes the sum at the latest jump of its cycle that has ended.
    latest = np.searchsorted(jumps.after, np.arange(len(run.rows)), "right") - 1
    since = np.append(jumps.after, -1)[latest] > run.bounds[run.cycle]
    shift = np.where(since, np.append(sums, 0.0)[latest], 0.0)
    curve = measured.by_law - shift

    rows, jump = jumps.interiors()
    elapsed = run.seconds[rows] - run.seconds[jumps.before[jump]]
    moved = np.log(run.loss[rows]) - loss.level[jump] - loss.slope[jump] * elapsed
    curve[rows] = law.level[jump] + law.slope[jump] * elapsed - shift[rows]
    curve[rows] += beyond(moved, explained.low[jump], explained.high[jump])
    return curve + (np.add.reduceat(shift, run.bounds[:-1]) / np.diff(run.bounds))[run.cycle]
