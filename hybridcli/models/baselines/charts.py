"""Three classic tests for a shift in the mean of ``x``, a series of mean 0 and deviation 1.

Each returns, for every reading, whether it raises an alarm.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hybridcli.arrays import Floats
from hybridcli.models.jit import kernel

Alarms = NDArray[np.bool_]

CUSUM_SLACK, CUSUM_LIMIT = 0.5, 4.0
EWMA_WEIGHT, EWMA_LIMIT = 0.3, 3.0


@kernel()
def cusum(x: Floats) -> Alarms:
    """Page's two-sided chart, which starts afresh after each alarm."""
    alarms = np.zeros(x.size, np.bool_)
    up = down = 0.0
    for i in range(x.size):
        up, down = max(0.0, up + x[i] - CUSUM_SLACK), max(0.0, down - x[i] - CUSUM_SLACK)
        if max(up, down) > CUSUM_LIMIT:
            alarms[i] = True
            up = down = 0.0
    return alarms


@kernel()
def ewma(x: Floats) -> Alarms:
    """An exponentially weighted mean against limits that follow its exact variance."""
    alarms = np.zeros(x.size, np.bool_)
    mean = variance = 0.0
    for i in range(x.size):
        mean += EWMA_WEIGHT * (x[i] - mean)
        variance = (1 - EWMA_WEIGHT) ** 2 * variance + EWMA_WEIGHT**2
        alarms[i] = abs(mean) > EWMA_LIMIT * math.sqrt(variance)
    return alarms


@kernel()
def pelt(x: Floats) -> Alarms:
    """The starts of the segments that minimise the sum of squares plus 2 log n for each change.

    PELT's own rule prunes only at changes, and takes quadratic time on a series without one.
    Functional pruning (Maidstone, Hocking, Rigaill and Fearnhead) finds the same optimum. It
    splits the range of the last segment's mean into pieces, each with the start that is best
    there. A start that is best nowhere is forgotten, which leaves about log n of them.
    """
    n, penalty = x.size, 2 * math.log(x.size)
    sums, lowest, highest = np.zeros(n + 1), x[0], x[0]
    for i in range(n):
        sums[i + 1], lowest, highest = sums[i] + x[i], min(lowest, x[i]), max(highest, x[i])
    # cost[i] is the optimum for x[:i] with a change at i, less the sum of squares of x[:i].
    cost, last_start = np.zeros(n + 1), np.zeros(n + 1, np.int64)
    # Piece k belongs to starts[k], and reaches from the top of the one before to tops[k].
    starts, new_starts = np.zeros(1, np.int64), np.zeros(1, np.int64)
    tops, new_tops = np.zeros(1), np.zeros(1)
    tops[0], pieces = highest + 1, 1
    for i in range(1, n + 1):
        cost[i] = np.inf
        for start in starts[:pieces]:
            total = cost[start] - (sums[i] - sums[start]) ** 2 / (i - start) + penalty
            if total < cost[i]:
                cost[i], last_start[i] = total, start
        if new_tops.size < 3 * pieces:
            new_starts, new_tops = np.zeros(6 * pieces, np.int64), np.zeros(6 * pieces)
        bottom, made = lowest - 1, 0
        for k in range(pieces):
            start, top = starts[k], tops[k]
            mean = (sums[i] - sums[start]) / (i - start)
            radius = math.sqrt(max(mean**2 + (cost[i] - cost[start]) / (i - start), 0.0))
            # The old start keeps the means within this radius; a change at i wins the rest.
            for owner, end in ((i, mean - radius), (start, mean + radius), (i, top)):
                if min(end, top) > bottom and (owner == i or radius > 0):
                    if made == 0 or new_starts[made - 1] != owner:
                        made += 1
                    bottom = min(end, top)
                    new_starts[made - 1], new_tops[made - 1] = owner, bottom
        starts, new_starts, tops, new_tops, pieces = new_starts, starts, new_tops, tops, made
    alarms, start = np.zeros(n, np.bool_), last_start[n]
    while start > 0:
        alarms[start], start = True, last_start[start]
    return alarms
