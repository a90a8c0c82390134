"""What one file settles for the rest of the archive."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from hybridcli.archive.language.units import find_unit
from hybridcli.archive.settings import ReadSettings


@dataclass
class Learned:
    """Kept from run to run, since one day's file alone often cannot tell."""

    order: str | None = None
    """Of day and month: a key of ``dates.ORDERS``."""
    unit: str = ""
    flow_unit: str = ""
    families: list[str] = field(default_factory=list)
    """Names, less their numbers, of columns taken for headloss by their shape."""
    quality: dict[str, str] = field(default_factory=dict)
    """For each quality column, the code that means good."""

    def units(self) -> dict[str, str]:
        return {"headloss": self.unit, "flow": self.flow_unit, "on": ""}

    def fill_units(self, channels: Iterable[tuple[str, str, str]]) -> None:
        """The first unit that a file states is the archive's."""
        for _, quantity, unit in channels:
            if quantity == "headloss":
                self.unit = self.unit or unit
            elif quantity == "flow":
                self.flow_unit = self.flow_unit or unit

    def obey(self, settings: ReadSettings) -> None:
        if settings.yearfirst:
            self.order = "ymd"
        elif settings.dayfirst is not None:
            self.order = "dmy" if settings.dayfirst else "mdy"
        self.unit = find_unit(settings.unit or "") or self.unit
