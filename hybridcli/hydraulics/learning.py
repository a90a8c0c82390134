"""A plant's cycles and readings -> how it is run."""

import pandas as pd

from hybridcli.hydraulics.fleet import Load
from hybridcli.hydraulics.operation import Operation
from hybridcli.hydraulics.settings import HydraulicSettings


def learn_operation(cycles: pd.DataFrame, load: Load, settings: HydraulicSettings) -> Operation:
    """How the plant is run, from all its ``cycles`` and the readings that ``load`` gives."""
    filters = (load(name) for name in cycles["filter"].unique())
    flows = pd.Series([one["flow"].median() for one in filters if "flow" in one], dtype=float)
    usual = float(flows.median()) if flows.median() > 0 else None
    return Operation(reference_flow=settings.reference_flow or usual, cycles=len(cycles))
