"""What the other filters did."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from hybridcli.hydraulics.operation import Operation

Load = Callable[[str], pd.DataFrame]
"""Gives a filter's readings, in which the cycles' ``first`` and ``last`` are positions."""


class Fleet(NamedTuple):
    pass


def gather_fleet(cycles: pd.DataFrame, load: Load, operation: Operation) -> Fleet:
    return Fleet()
