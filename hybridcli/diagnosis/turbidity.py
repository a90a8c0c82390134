"""What the filtered water's turbidity did when the headloss changed."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats

# A cracked bed passes its solids within the first hours, of a cycle that lasts a day or two.
_SHARE_OF_CYCLE = 1 / 16
_FEWEST_READINGS = 2
# Below this a meter reads mostly its own stray light, and a ratio means little.
_CLEAREST = 0.02  # NTU


def with_turbidity_ratios(
    changes: pd.DataFrame, cycles: pd.DataFrame, load: Callable[[str], pd.DataFrame | None]
) -> pd.DataFrame:
    """``changes`` with ``turbidity_ratio``: that soon after each over that before, or NaN.

    Only readings inside the change's cycle count, since the meter reads high in a backwash.

    Args:
        changes: Candidate events, with their ``cycle_id`` and ``time``.
        cycles: The cycles to look at. The changes of others keep any ratio that they have.
        load: Gives a filter's ``clock`` and ``turbidity``, or None.
    """
    ratios = changes.reindex(columns=["turbidity_ratio"]).to_numpy(float, copy=True).ravel()
    places = pd.Index(cycles["cycle_id"]).get_indexer(pd.Index(changes["cycle_id"]))
    rows = np.flatnonzero(places >= 0)
    own = cycles[["filter", "start", "end"]].iloc[places[rows]]
    own = own.assign(time=changes["time"].to_numpy()[rows]).set_axis(rows)
    for name, found in own.groupby("filter", sort=False):
        turbidity = load(str(name))
        ratios[found.index] = np.nan if turbidity is None else _ratios(found, turbidity)
    return changes.assign(turbidity_ratio=ratios)


def _ratios(changes: pd.DataFrame, turbidity: pd.DataFrame) -> Floats:
    ratios = np.full(len(changes), np.nan)
    # The hour that repeats in autumn would leave the clock unsorted.
    clock = np.maximum.accumulate(turbidity["clock"].to_numpy("M8[us]"))
    values = turbidity["turbidity"].to_numpy()
    start, time, end = (changes[name].to_numpy("M8[us]") for name in ("start", "time", "end"))
    reach = (end - start) * _SHARE_OF_CYCLE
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
