"""What a plant's meters make of its headloss, flow and turbidity."""

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.simulation.physical.operation import Simulation

RATED_FLOW = 300
"""m3/h, through 32 m2 of bed."""

_HEADLOSS_NOISE = 0.006  # m
_FLOW_NOISE = 0.008  # of the flow
_METER_LAG_MINUTES = 2
_RIPENING_MINUTES = 14
_TURBID_CRACKS = 0.8


def headloss(plant: Simulation, rng: np.random.Generator) -> Floats:
    """Each transmitter has its own zero and its own noise."""
    filters = plant.flow.shape[1]
    noise = (
        _HEADLOSS_NOISE * rng.lognormal(0, 0.25, filters) * rng.standard_normal(plant.flow.shape)
    )
    zero = rng.normal(0, 0.005, filters)
    return (plant.headloss + plant.sensor_error + zero + noise).round(3) + 0.0


def flow(true_flow: Floats, minutes: float, rng: np.random.Generator) -> Floats:
    """m3/h, from a damped meter that cuts off low flows."""
    stale = np.exp(-minutes / _METER_LAG_MINUTES)
    shown = true_flow.copy()
    for tick in range(1, len(shown)):
        shown[tick] += stale * (shown[tick - 1] - shown[tick])
    shown *= RATED_FLOW * (1 + _FLOW_NOISE * rng.standard_normal(shown.shape))
    return np.where(shown > 0.02 * RATED_FLOW, shown, 0).round(1)


def turbidity(plant: Simulation, solids: Floats, rng: np.random.Generator) -> Floats:
    """NTU. It ripens after a backwash, reads high during one, and often follows a crack."""
    minutes, filters = plant.minutes, plant.flow.shape[1]
    level = np.sqrt(solids)[:, None] * rng.uniform(0.035, 0.06, filters)
    for cycle in plant.cycles:
        rows = level[cycle.first : cycle.last + 1, cycle.filter]
        if cycle.first:
            peak = rng.uniform(0.08, 0.2) * (2 if cycle.poor_wash else 1)
            rows += peak * np.exp(-np.arange(len(rows)) * minutes / _RIPENING_MINUTES)
        if cycle.kind == "crack" and rng.random() < _TURBID_CRACKS:
            since = np.arange(1, cycle.last - cycle.onset + 2) * minutes / 60
            passing = rng.lognormal(-1.1, 0.7) * (0.3 + 0.7 * np.exp(-since / 3))
            rows[cycle.onset - cycle.first :] += passing * (1 - np.exp(-since * 8))
    stirred = plant.opening == 0
    level[stirred] = rng.uniform(0.4, 2.5, np.count_nonzero(stirred))
    return (level * rng.lognormal(0, 0.05, level.shape)).round(3)
