"""The settings that would make what was inferred explicit, without changing the readings."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from hybridcli.archive.language.units import HEADLOSS_UNITS
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.store import Archive
from hybridcli.archive.tables.extract import Extraction

Pins = dict[str, Any]


def pins_of(extraction: Extraction) -> Pins:
    """One table's choices; None for one that cannot be put as a setting."""
    layout, body = extraction.layout, extraction.body
    times = {s.time.date[0].title if len(s.time.date) == 1 else None for s in layout.series}
    pins: Pins = {
        "time_column": times.pop() if len(times) == 1 else None,
        "filter_column": body.keys[0].title if len(body.keys) == 1 else None,
        "headloss_column": layout.used_for("headloss") or None,
    }
    if layout.shape == "long":  # Elsewhere one named column would go to every filter.
        pins["flow_column"] = next(iter(layout.used_for("flow")), None)
        pins["status_column"] = next(iter(layout.used_for("on")), None)
    text = extraction.table.sheet.pins
    pins |= {key: text.get(key) for key in ("delimiter", "encoding")}
    return pins | {"decimal": extraction.numbers.mark}


def common_pins(tables: Sequence[Pins], archive: Archive, settings: ReadSettings) -> Pins:
    """What holds for every table, and what the user has set."""
    pins = {
        key: value for key, value in tables[0].items() if all(t.get(key) == value for t in tables)
    }
    if all(table["headloss_column"] for table in tables):
        pins["headloss_column"] = list({name: 0 for t in tables for name in t["headloss_column"]})
    pins["dayfirst"] = archive.dayfirst
    pins["unit"] = archive.unit if archive.unit in HEADLOSS_UNITS else None
    defaults = asdict(ReadSettings())
    pins |= {key: value for key, value in asdict(settings).items() if value != defaults[key]}
    return {key: pins[key] for key in defaults if pins.get(key) is not None}
