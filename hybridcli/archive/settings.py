"""How to read the archive. Whatever is left unset is inferred."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo

from hybridcli.archive.language.units import HEADLOSS_UNITS, find_unit
from hybridcli.errors import SettingError
from hybridcli.setting import setting

DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class ReadSettings:
    time_column: str | None = setting(None, "The column of timestamps.", example="timestamp")
    headloss_column: tuple[str, ...] = setting(
        (), "A headloss column or tag. Repeatable; globs allowed.", example=["*LOH*"]
    )
    filter_column: str | None = setting(None, "The column naming the filter.", example="filter")
    flow_column: str | None = setting(None, "The flow column or tag.", example="flow")
    status_column: str | None = setting(None, "The on/off column or tag.", example="status")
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

    def __post_init__(self) -> None:
        for name in ("headloss_column", "missing_value", "on_value", "good_quality", "ignore"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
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


def _text_codec(name: str) -> None:
    "a".encode(name)  # Unlike a lookup, this refuses codecs such as base64.
    codecs.getincrementaldecoder(name)
