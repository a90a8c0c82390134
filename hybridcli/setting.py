"""Declares a setting once, for its flag, its config key and its line in ``headloss init``."""

import json
from dataclasses import field
from typing import Any


def setting(default: Any, help: str, *, example: Any = None) -> Any:
    """A field of a stage's frozen settings class.

    The field ``time_column`` becomes ``--time-column`` and the config key ``time_column``. Its
    type is ``str``, ``int``, ``float``, ``bool`` or a ``Literal`` of strings, each perhaps
    ``| None``, or ``tuple[str, ...]`` for a flag that repeats. ``example`` stands in the
    commented config file where the default is empty.
    """
    return field(default=default, metadata={"help": help, "example": example})


def toml_value(value: object) -> str:
    """TOML spells text, numbers, truth values and lists of them as JSON does."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in text)
