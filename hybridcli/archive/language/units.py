"""Units: their spellings, and how they convert."""

import re
import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hybridcli.arrays import Floats

_WATER = 9806.65  # Pa in a metre of water

HEADLOSS_UNITS = {
    "ft": 0.3048 * _WATER,
    "in": 0.0254 * _WATER,
    "m": _WATER,
    "cm": _WATER / 100,
    "mm": _WATER / 1000,
    "Pa": 1.0,
    "hPa": 100.0,
    "kPa": 1e3,
    "MPa": 1e6,
    "mbar": 100.0,
    "bar": 1e5,
    "psi": 6894.757293168,
    "inHg": 3386.389,
    "atm": 101325.0,
    "kgf/cm2": 10 * _WATER,
    "mmHg": 133.322387415,
}
"""In pascals."""
LENGTHS = ("ft", "in", "m", "cm", "mm")
"""Those of them that a level may have too."""

_GALLON = 3.785411784e-3  # m3, US
FLOW_UNITS = {
    "m3/s": 1.0,
    "m3/min": 1 / 60,
    "m3/h": 1 / 3600,
    "m3/d": 1 / 86400,
    "L/s": 1e-3,
    "L/min": 1e-3 / 60,
    "L/h": 1e-3 / 3600,
    "ML/d": 1e3 / 86400,
    "MGD": 1e6 * _GALLON / 86400,
    "gpm": _GALLON / 60,
    "cfs": 0.3048**3,
}
"""In cubic metres a second."""

_SQUARE_FOOT = 0.3048**2
FLUX_UNITS = {
    "m/h": 1 / 3600,
    "m/d": 1 / 86400,
    "L/m2/h": 1e-3 / 3600,
    "gpm/ft2": _GALLON / 60 / _SQUARE_FOOT,
    "gfd": _GALLON / 86400 / _SQUARE_FOOT,
}
"""Flow for each unit of area, in metres a second."""

_SIZES = (HEADLOSS_UNITS, FLOW_UNITS, FLUX_UNITS, {"NTU": 1.0, "FNU": 1.0})
_OTHER_UNITS = ("%", "V", "mA", "°C", "°F", "mg/L", "Hz", "kW", "rpm", "h")

_SPELLINGS = {unit.lower(): unit for units in (*_SIZES, _OTHER_UNITS) for unit in units} | {
    spelling: unit
    for unit, spellings in {
        "ft": "feet foot pies pieds",
        "in": 'inch inches "',
        "m": "metre metres meter meters metros metri м",
        "cm": "см",
        "mm": "мм",
        "Pa": "pascal pascals па",
        "kPa": "kpad кпа",
        "kgf/cm2": "kg/cm2",
        "bar": "bars barg bard бар",  # noqa: RUF001
        "mbar": "millibar",
        "psi": "psid psig",
        "m3/h": "m3/hr m3h cmh mc/h m3/u м3/ч",
        "m3/d": "m3/day m3/j",
        "L/s": "lps l/sec",
        "L/min": "lpm",
        "ML/d": "mld ml/day",
        "gpm": "gal/min usgpm",
        "L/m2/h": "lmh l/m2h l/h/m2 l/hm2",
        "m/h": "m/hr m3/m2/h m3/m2h",
        "gpm/ft2": "gpm/sf gpm/sqft",
        "%": "pct percent",
        "V": "volt volts",
        "°C": "degc oc celsius",
        "°F": "degf fahrenheit",
        "h": "hr hrs hours",
    }.items()
    for spelling in spellings.split()
}
_OF_WATER = re.compile(r"(?:of)?(?:head|h2o|h20|water|w[cgsk]|c[ea]|cda|vs|vp|aq|водст)$")


def find_unit(text: str) -> str:
    """The usual spelling of the unit that ``text`` is, or "" if it is none."""
    plain = re.sub(r"[\s._^()\[\]]", "", unicodedata.normalize("NFKC", text).lower())
    return _SPELLINGS.get(plain) or _SPELLINGS.get(_OF_WATER.sub("", plain), "")


def factor(source: str, target: str) -> float | None:
    """What turns ``source`` into ``target``: 1 if either is unknown, None if nothing does."""
    if source == target or not source or not target:
        return 1.0
    for sizes in _SIZES:
        if source in sizes and target in sizes:
            return sizes[source] / sizes[target]
    return None


def convert(values: "Floats", source: str, target: str) -> "Floats | None":
    """``values`` in the unit ``source``, as values in ``target``; None if they do not convert."""
    if (source, target) == ("°F", "°C"):
        return (values - 32) / 1.8
    scale = factor(source, target)
    return None if scale is None else values * scale


def square_metres(area: str | float) -> float:
    """An ``area`` such as 40, "40 m2" or "430 ft2". Raises ValueError for anything else."""
    plain = re.sub(r"[\s^]", "", unicodedata.normalize("NFKC", str(area)).lower())
    found = re.fullmatch(r"(\d*\.?\d+)(?:m2|sqm|(ft2|sq\.?ft\.?|sf))?", plain)
    if not found or not float(found[1]):
        raise ValueError(f"{area!r} is not an area such as 40, '40 m2' or '430 ft2'")
    return float(found[1]) * (_SQUARE_FOOT if found[2] else 1.0)
