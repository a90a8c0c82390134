"""The stored channels -> what each is served as."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from hybridcli.archive.language.names import identity, pairing
from hybridcli.archive.quantities import Channel
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.learned import Learned
from hybridcli.notes import Note


@dataclass
class Inventory:
    served: dict[Channel, tuple[Channel, ...]]
    areas: dict[str, float]
    notes: list[Note] = field(default_factory=list)

    def channels(self, stored: Channel) -> tuple[Channel, ...]:
        return self.served.get(stored, ())


def take_inventory(
    stored: Sequence[Channel], learned: Learned, settings: ReadSettings
) -> Inventory:
    names = {identity(c.filter): c.filter for c in reversed(stored) if c.quantity == "headloss"}
    paired = {pairing(name): name for name in names.values()}
    served: dict[Channel, tuple[Channel, ...]] = {}
    for channel in stored:
        name = names.get(identity(channel.filter)) or paired.get(pairing(channel.filter))
        if name or not channel.filter:
            served[channel] = (channel._replace(filter=name or ""),)
    return Inventory(served, settings.per_filter("filter_area"))
