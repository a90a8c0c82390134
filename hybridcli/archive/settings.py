"""How to read the archive. Whatever is left unset is inferred."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from zoneinfo import ZoneInfo

from hybridcli.archive.language.units import HEADLOSS_UNITS, find_unit, square_metres
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.errors import SettingError
from hybridcli.setting import setting, toml_value

DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_COLUMNS = [quantity.option for quantity in QUANTITIES.values()]


def _columns(what: str, example: str) -> Any:
    return setting((), f"{what}: a column or tag. Repeatable; globs allowed.", example=[example])


@dataclass(frozen=True)
class ReadSettings:
    time_column: str | None = setting(None, "The column of timestamps.", example="timestamp")
    headloss_column: tuple[str, ...] = _columns("A filter's headloss", "*LOH*")
    filter_column: str | None = setting(None, "The column naming the filter.", example="filter")
    flow_column: tuple[str, ...] = _columns("A filter's flow", "*flow*")
    status_column: tuple[str, ...] = _columns("A filter's on/off", "*status*")
    turbidity_column: tuple[str, ...] = _columns("A filter's turbidity", "*NTU*")
    temperature_column: tuple[str, ...] = _columns("The water's temperature", "TT-101")
    total_flow_column: tuple[str, ...] = _columns("The whole plant's flow", "FIT-001")
    inlet_column: tuple[str, ...] = _columns("The pressure before a filter", "*PT1")
    outlet_column: tuple[str, ...] = _columns("The pressure after a filter", "*PT2")
    ignore_column: tuple[str, ...] = _columns("What to leave out", "*spare*")
    dayfirst: bool | None = setting(None, "Whether 01/02 is 1 February.", example=True)
    yearfirst: bool = setting(False, "Whether 25/01/02 is 2 January 2025.", example=True)
    timezone: str | None = setting(None, "The plant's time zone.", example="America/Denver")
    unit: str | None = setting(
        None, "The unit of headloss in the results, and in files that state none.", example="ft"
    )
    encoding: str | None = setting(None, "The encoding of text files.", example="cp1250")
    delimiter: str | None = setting(
        None, "What separates columns: one character, tab or space.", example=";"
    )
    decimal: str | None = setting(None, "The decimal mark: . or ,", example=",")
    missing_value: tuple[str, ...] = setting(
        (), "A number that stands for no reading. Repeatable.", example=["-1"]
    )
    on_value: tuple[str, ...] = setting(
        (), "An entry of the on/off column that means filtering. Repeatable.", example=["10"]
    )
    good_quality: tuple[str, ...] = setting(
        (), "An entry of the quality column that means good. Repeatable.", example=["3"]
    )
    filter_pattern: str | None = setting(
        None,
        "For a file per filter: a regular expression that finds the filter in the file's path.",
        example="North|South",
    )
    ignore: tuple[str, ...] = setting(
        (), "A file, folder or sheet to leave out. Repeatable; globs allowed.", example=["lab_*"]
    )
    filters: dict[str, dict[str, Any]] = field(default_factory=dict, hash=False)
    """The config's table for each filter, by the filter's name. There is no flag for it."""

    def __post_init__(self) -> None:
        for name in (*_COLUMNS, "ignore_column", "missing_value", "on_value", "good_quality"):
            object.__setattr__(self, name, _several(getattr(self, name)))
        object.__setattr__(self, "ignore", _several(self.ignore))
        tables = {name: filter_table(name, table) for name, table in self.filters.items()}
        object.__setattr__(self, "filters", tables)
        if self.delimiter is not None:
            mark = DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)
            if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
                raise SettingError(f"--delimiter takes one mark, tab or space, not {mark!r}.")
            object.__setattr__(self, "delimiter", mark)
        if self.decimal not in (None, ".", ","):
            raise SettingError(f"--decimal takes . or , and not {self.decimal!r}.")
        if self.unit is not None and find_unit(self.unit) not in HEADLOSS_UNITS:
            known = ", ".join(HEADLOSS_UNITS)
            raise SettingError(f"--unit {self.unit!r} is not one of {known}.")
        self._check_lookups()

    def given(self) -> dict[str, Any]:
        """Those that are not at their defaults, less the filters' tables."""
        defaults = vars(ReadSettings(filters=self.filters))
        return {key: value for key, value in vars(self).items() if value != defaults[key]}

    def per_filter(self, key: str) -> dict[str, Any]:
        """The value of ``key`` for each filter whose table gives one."""
        return {name: table[key] for name, table in self.filters.items() if key in table}

    def _check_lookups(self) -> None:
        checks: list[tuple[str, Callable[[Any], object], str]] = [
            ("timezone", ZoneInfo, "a time zone such as America/Denver or Europe/Berlin"),
            ("encoding", _text_codec, "an encoding such as utf-8, cp1252 or shift_jis"),
            ("filter_pattern", re.compile, "a regular expression"),
            ("missing_value", lambda values: [float(value) for value in values], "a number"),
        ]
        for name, check, wanted in checks:
            given = getattr(self, name)
            try:
                if given is not None:
                    check(given)
            except (LookupError, ValueError, OSError, re.error):
                shown = ", ".join(given) if isinstance(given, tuple) else given
                flag = name.replace("_", "-")
                raise SettingError(f"--{flag} {shown!r} is not {wanted}.") from None


def filter_table(name: str, table: object) -> dict[str, Any]:
    """The ``table`` of the filter called ``name``, checked, and with its area in m2."""
    if not isinstance(table, dict) or not name.strip():
        raise SettingError("Give each filter a table of its own, under [filters.NAME].")
    checked = {}
    for written, value in table.items():
        key = written.strip().lower().replace("-", "_")
        key = "filter_area" if key == "area" else key
        if key not in _FILTER_KEYS:
            known = ", ".join(_FILTER_KEYS)
            raise SettingError(
                f"[filters.{toml_key(name)}] cannot set {written!r}. It takes {known}; other "
                "settings go above the first table."
            )
        try:
            checked[key] = _FILTER_KEYS[key](value)
        except ValueError as error:
            raise SettingError(f"[filters.{toml_key(name)}] {written}: {error}.") from None
    return checked


def toml_key(name: str) -> str:
    """A filter's ``name`` as it must be written after ``filters.`` in the config."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def _several(given: Any) -> tuple[str, ...]:
    if given is None or isinstance(given, str):
        return (given,) if given else ()
    return tuple(given)


def _names(value: Any) -> list[str]:
    names = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(name, str) for name in names):
        raise ValueError("give a name in quotes, or a list of them")
    return list(filter(None, names))


def _headloss_unit(value: Any) -> str:
    if find_unit(str(value)) not in HEADLOSS_UNITS:
        raise ValueError(f"{value!r} is not one of {', '.join(HEADLOSS_UNITS)}")
    return find_unit(value)


def _positive(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < 1e300:
        raise ValueError("give a number above 0")
    return float(value)


def _truth(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("give true or false")
    return value


_FILTER_KEYS: dict[str, Callable[[Any], Any]] = dict.fromkeys(_COLUMNS, _names) | {
    "unit": _headloss_unit,
    "filter_area": square_metres,
    "reference_flow": _positive,
    "normalise": _truth,
}


def _text_codec(name: str) -> None:
    "a".encode(name)  # Unlike a lookup, this refuses codecs such as base64.
    codecs.getincrementaldecoder(name)
