"""Declares a setting once, for its flag, its config key and its line in ``headloss init``."""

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
