"""What one file settles for the rest of the archive."""

from collections.abc import Iterable
from dataclasses import InitVar, dataclass, field
from typing import Any

from hybridcli.archive.inventory.behaviour import Behaviour
from hybridcli.archive.language.units import find_unit
from hybridcli.archive.quantities import QUANTITIES, Channel
from hybridcli.archive.settings import ReadSettings


@dataclass
class Learned:
    """Kept from run to run, since one day's file alone often cannot tell."""

    order: str | None = None
    """Of day and month: a key of ``dates.ORDERS``."""
    unit: str = ""
    flow_unit: str = ""
    families: InitVar[object] = None
    """The first release stored this, in place of ``tags``."""
    quality: dict[str, str] = field(default_factory=dict)
    """For each quality column, the code that means good."""
    tags: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The fields of each tag's ``Behaviour``."""
    named: bool = False
    """Whether any tag is named as headloss. If so, those of unknown meaning are not stored."""

    def behaviours(self) -> dict[str, Behaviour]:
        return {tag: Behaviour(**fields) for tag, fields in self.tags.items()}

    def units(self) -> dict[str, str]:
        """The unit in which each quantity is served."""
        own = dict.fromkeys(("headloss", "inlet", "outlet"), self.unit)
        own |= dict.fromkeys(("flow", "total_flow"), self.flow_unit)
        return {name: own.get(name, quantity.served_in) for name, quantity in QUANTITIES.items()}

    def fill_units(self, channels: Iterable[Channel]) -> None:
        """The first unit that a file states is the archive's. A filter's flow comes first."""
        for channel in sorted(channels, key=lambda channel: channel.quantity == "total_flow"):
            if channel.quantity in ("headloss", "inlet", "outlet"):
                self.unit = self.unit or channel.unit
            elif channel.quantity in ("flow", "total_flow"):
                self.flow_unit = self.flow_unit or channel.unit

    def forget_choices(self) -> None:
        """For new settings: a unit may have come from a column that is no longer chosen."""
        self.unit = self.flow_unit = ""
        self.quality, self.named = {}, False
        self.tags = {tag: fields for tag, fields in self.tags.items() if fields["stored"]}

    def obey(self, settings: ReadSettings) -> None:
        if settings.yearfirst:
            self.order = "ymd"
        elif settings.dayfirst is not None:
            self.order = "dmy" if settings.dayfirst else "mdy"
        self.unit = find_unit(settings.unit or "") or self.unit
