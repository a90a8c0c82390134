"""A table, with all that is known before it is read."""

from dataclasses import dataclass

from hybridcli.archive.containers.table import Table
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.learned import Learned
from hybridcli.archive.values.numbers import NumberReader


@dataclass(frozen=True)
class Context:
    table: Table
    settings: ReadSettings
    learned: Learned

    def number_reader(self) -> NumberReader:
        pins = self.table.sheet.pins
        return NumberReader(pins.get("decimal") or self.settings.decimal, pins.get("delimiter", ""))
