"""Every rise and fall in a table of changes, timed by each clock that a routine may keep."""

from typing import NamedTuple

import numpy as np
import pandas as pd

DAY = 86_400.0


class Moments(NamedTuple):
    """Arrays of one length. A dip gives two moments, since a cycle may see only one of them."""

    change: np.ndarray
    row: np.ndarray
    """The cycle."""
    slope: np.ndarray
    spike: np.ndarray
    rising: np.ndarray
    size: np.ndarray
    """Unsigned. For a slope, its strength."""
    by_flow: np.ndarray
    day: np.ndarray
    clocks: dict[str, np.ndarray]
    """Seconds from the ``start``, to the ``end`` and of the ``day``; ``share`` of the cycle."""

    def there_and_back(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each change's value at its first moment and at its last."""
        count = self.change.max(initial=-1) + 1
        back = values[:count].copy()
        back[self.change[count:]] = values[count:]
        return values[:count], back

    def where(self, kept: np.ndarray) -> "Moments":
        clocks = {name: values[kept] for name, values in self.clocks.items()}
        return Moments._make((*(values[kept] for values in self[:-1]), clocks))


def moments_of(changes: pd.DataFrame, status: pd.Series, lengths: pd.Series) -> Moments:
    """``changes["row"]`` is each change's position in ``status`` and ``lengths``."""
    returns = np.flatnonzero(changes["end_size"].notna())
    change = np.concatenate([np.arange(len(changes)), returns])

    def both(there: pd.Series, back: pd.Series) -> np.ndarray:
        return np.concatenate([there.to_numpy(), back.to_numpy()[returns]])

    row = changes["row"].to_numpy()[change]
    slope = (changes["kind"] == "slope").to_numpy(bool)[change]
    spike = (changes["kind"] == "spike").to_numpy(bool)[change]
    signed = both(changes["size"], changes["end_size"])
    size = np.where(slope, changes["strength"].to_numpy()[change], np.abs(signed))
    seconds = both(changes["seconds"], changes["seconds"] + changes["duration"])
    wall = both(changes["time"], changes["end"]).astype("M8[us]").view(np.int64) / 1e6
    length = lengths.to_numpy(float)[row]
    no_start = np.where((status == "partial").to_numpy(bool)[row], np.nan, 0.0)
    no_end = np.where((status == "running").to_numpy(bool)[row], np.nan, 0.0)
    clocks = {
        "start": seconds + no_start,
        "day": wall % DAY,
        "end": length - seconds + no_end,
        "share": seconds / length + no_start + no_end,
    }
    by_flow = (changes["cause"] == "flow").to_numpy(bool)[change]
    return Moments(change, row, slope, spike, signed > 0, size, by_flow, wall // DAY, clocks)
