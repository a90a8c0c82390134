"""Which of a filter's readings were taken while it was filtering."""

from itertools import chain

import numpy as np
import pandas as pd

from hybridcli.arrays import Mask


def in_service(row_count: int, cycles: pd.DataFrame) -> Mask:
    """True for each reading that lies in a cycle and in none of its pauses.

    Args:
        row_count: How many readings the filter has.
        cycles: That filter's cycles, with the columns ``first``, ``last`` and ``pauses``.
    """
    first, last = (cycles[end].to_numpy(np.int64) for end in ("first", "last"))
    pauses = np.fromiter(chain.from_iterable(cycles["pauses"]), np.int64)
    pauses += np.repeat(first, np.fromiter(map(len, cycles["pauses"]), np.int64))
    opens, closes = np.append(first, pauses[1::2] + 1), np.append(last + 1, pauses[::2])
    steps = np.bincount(opens, minlength=row_count + 1)
    return np.cumsum(steps - np.bincount(closes, minlength=row_count + 1))[:row_count] > 0
