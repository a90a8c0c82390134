"""``headloss = resistance x viscosity x flow + k x flow^2 + offset``, and its inverse."""

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.hydraulics.operation import Operation

_LIQUID = (0.0, 100.0)
# An engineer would distrust a law under which the bed gives less than this share of the headloss.
_LEAST_BED = 0.2


def viscosity(celsius: Floats) -> Floats:
    """Water's viscosity over that at 20 C, by Vogel's equation. 1 where it cannot be water's."""
    liquid = (celsius >= _LIQUID[0] - 1) & (celsius < _LIQUID[1])
    kelvin = np.where(liquid, celsius, 20.0) + 273.15
    return np.exp(507.88 / (kelvin - 149.3) - 507.88 / (293.15 - 149.3))


def at_reference(
    name: str,
    headloss: Floats,
    flow: Floats | None,
    celsius: Floats | None,
    operation: Operation,
) -> Floats:
    """What filter ``name`` would lose at the reference flow and 20 C, less its sensor's offset.

    Without ``flow`` the headloss is taken to be at the reference flow already, and without
    ``celsius`` it stays at the water's own temperature. NaN where the flow is not above 0.
    """
    rate: Floats | float = 1.0
    if flow is not None and operation.reference_flow:
        rate = np.where(flow > 0, flow, np.nan) / operation.reference_flow
    thicker = 1.0 if celsius is None else viscosity(celsius)
    loss = headloss - operation.offsets.get(name, 0.0)
    return at_unit_rate(loss, rate, operation.square_loss, thicker)


def at_unit_rate(
    loss: Floats, rate: Floats | float, square_loss: float, thicker: Floats | float = 1.0
) -> Floats:
    """The ``loss`` at a ``rate`` of 1, in water whose viscosity was ``thicker`` times as high."""
    pipes = np.minimum(square_loss * rate**2, (1 - _LEAST_BED) * np.abs(loss))
    return (loss - pipes) / (rate * thicker) + pipes / rate**2
