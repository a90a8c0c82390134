"""A filter's readings -> the headloss that is judged."""

import pandas as pd

from hybridcli.hydraulics.fleet import Fleet
from hybridcli.hydraulics.operation import Operation


def normalise(
    name: str, readings: pd.DataFrame, cycles: pd.DataFrame, operation: Operation, fleet: Fleet
) -> pd.DataFrame:
    return readings.assign(working_flow=readings["flow"]) if "flow" in readings else readings
