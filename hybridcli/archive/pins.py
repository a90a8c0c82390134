"""The settings that would make what was inferred explicit, without changing the readings."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from hybridcli.archive.inventory.entries import TagEntry
from hybridcli.archive.language.names import identity
from hybridcli.archive.language.units import HEADLOSS_UNITS
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.store import Archive
from hybridcli.archive.tables.extract import Extraction

Pins = dict[str, Any]


def pins_of(extraction: Extraction) -> Pins:
    """One table's choices; None for one that cannot be put as a setting."""
    keys, text = extraction.body.keys, extraction.table.sheet.pins
    dates = [value.time.date for value in extraction.shape.columns]
    times = {date[0].title if len(date) == 1 else None for date in dates}
    return {
        "time_column": times.pop() if len(times) == 1 else None,
        "filter_column": keys[0].title if len(keys) == 1 else None,
        "delimiter": text.get("delimiter"),
        "encoding": text.get("encoding"),
        "decimal": extraction.numbers.mark,
    }


def common_pins(tables: Sequence[Pins], archive: Archive, settings: ReadSettings) -> Pins:
    """What holds for every one of the ``archive``'s ``tables``, and what ``settings`` give."""
    pins = {
        key: value for key, value in tables[0].items() if all(t.get(key) == value for t in tables)
    }
    columns = filter_map(archive)
    mapped = [columns[name] for name in archive.filters]
    for option in ("headloss_column", "flow_column", "status_column"):
        names = list(dict.fromkeys(name for table in mapped for name in table.get(option, ())))
        if all(option in table for table in mapped):
            pins[option] = names if option == "headloss_column" else None if names[1:] else names[0]
    pins["dayfirst"] = archive.dayfirst
    pins["unit"] = archive.unit if archive.unit in HEADLOSS_UNITS else None
    pins |= settings.given()
    return {key: pins[key] for key in asdict(settings) if pins.get(key) is not None}


def filter_map(archive: Archive) -> dict[str, dict[str, list[str]]]:
    """Each filter's columns by option, as its table would give them. "" is the whole plant."""
    namesakes = defaultdict(list)
    for entry in archive.inventory.entries:
        namesakes[identity(entry.tag.text)].append(entry)
    found: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for quantity, row in QUANTITIES.items():
        for entry in (entry for entry in archive.inventory.entries if entry.quantity == quantity):
            plain = all(_differs(other, entry) for other in namesakes[identity(entry.tag.text)])
            for name in entry.serves:
                names = found[name].setdefault(row.option, [])
                names += {entry.tag.text if plain else entry.tag.title} - set(names)
    return found


def _differs(other: TagEntry, entry: TagEntry) -> bool:
    """Whether a tag of the same text is told from this one without its file or sheet."""
    if other.serves and other.quantity == entry.quantity:
        return True
    return other.grade > entry.grade
