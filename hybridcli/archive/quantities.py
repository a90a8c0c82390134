"""The quantities that are read from an archive. A new one is a row here, and its option."""

from collections.abc import Collection
from typing import NamedTuple

from hybridcli.archive.language import units
from hybridcli.archive.language import vocabulary as words


class Channel(NamedTuple):
    """One quantity of one filter, or of the whole plant if ``filter`` is empty."""

    filter: str
    quantity: str
    unit: str
    tag: str = ""
    """The column or tag that it comes from. Empty in what the first release stored."""


class Quantity(NamedTuple):
    title: str
    """What messages call it."""
    option: str
    """The setting that names its columns."""
    words: frozenset[str] = frozenset()
    """Its names and instrument letters."""
    units: Collection[str] = ()
    served_in: str = ""
    """Its unit in the results, unless that is the archive's own."""
    held: bool = False
    """Whether a value holds until the next, rather than standing for one moment."""
    shared: bool = False
    """Whether one column may serve the whole plant."""

    @property
    def flag(self) -> str:
        return "--" + self.option.replace("_", "-")


_FLOWS = units.FLOW_UNITS | units.FLUX_UNITS

QUANTITIES = {
    "headloss": Quantity("headloss", "headloss_column", words.HEADLOSS, units.HEADLOSS_UNITS),
    "flow": Quantity("flow", "flow_column", words.FLOW, _FLOWS, held=True),
    "turbidity": Quantity("turbidity", "turbidity_column", words.TURBIDITY, ("NTU", "FNU"), "NTU"),
    "temperature": Quantity(
        "temperature", "temperature_column", words.TEMPERATURE, ("°C", "°F"), "°C", True, True
    ),
    "on": Quantity("on/off", "status_column", words.STATUS, held=True),
    "total_flow": Quantity("total flow", "total_flow_column", units=_FLOWS, held=True, shared=True),
    "inlet": Quantity("inlet pressure", "inlet_column", units=units.HEADLOSS_UNITS),
    "outlet": Quantity("outlet pressure", "outlet_column", units=units.HEADLOSS_UNITS),
}
"""A name with the words of two quantities is of the earlier one."""

SIDES = ("inlet", "outlet")
"""The first less the second is the headloss."""
