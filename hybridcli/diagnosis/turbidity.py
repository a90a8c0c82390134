"""What the filtered water's turbidity did when the headloss changed."""

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats

# A cracked bed passes its solids within the first hours, of a cycle that lasts a day or two.
_SHARE_OF_CYCLE = 1 / 16
_FEWEST_READINGS = 2
# Below this a meter reads mostly its own stray light, and a ratio means little.
_CLEAREST = 0.02  # NTU


def turbidity_ratios(
    changes: pd.DataFrame, cycles: pd.DataFrame, turbidity: pd.DataFrame | None
) -> Floats:
    """For each change, the turbidity soon after it over that before. NaN where it is unknown.

    Only readings inside the change's cycle count, since the meter reads high in a backwash.

    Args:
        changes: Candidate events of one filter, with their ``cycle_id`` and ``time``.
        cycles: The cycles that they lie in.
        turbidity: That filter's ``clock`` and ``turbidity``, or None.
    """
    ratios = np.full(len(changes), np.nan)
    if turbidity is None or changes.empty:
        return ratios
    # The hour that repeats in autumn would leave the clock unsorted.
    clock = np.maximum.accumulate(turbidity["clock"].to_numpy("M8[us]"))
    values = turbidity["turbidity"].to_numpy()
    own = cycles.set_index("cycle_id").loc[changes["cycle_id"]]
    start, end = own["start"].to_numpy("M8[us]"), own["end"].to_numpy("M8[us]")
    time, reach = changes["time"].to_numpy("M8[us]"), (end - start) * _SHARE_OF_CYCLE
    at = clock.searchsorted(time)
    first = np.minimum(clock.searchsorted(time - reach), at - _FEWEST_READINGS)
    stop = np.maximum(clock.searchsorted(time + reach, "right"), at + _FEWEST_READINGS)
    first = np.maximum(first, clock.searchsorted(start))
    stop = np.minimum(stop, clock.searchsorted(end, "right"))
    for row in np.flatnonzero((first < at) & (at < stop)):
        before, after = values[first[row] : at[row]], values[at[row] : stop[row]]
        ratios[row] = max(_middle(after), _CLEAREST) / max(_middle(before), _CLEAREST)
    return ratios


def _middle(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])
