"""The stages as plain functions over pandas tables, with no results folder."""

from hybridcli.api.cycles import Detected, detect
from hybridcli.api.health import Assessed, assess, separate
from hybridcli.api.reading import read_archive, read_turbidity
from hybridcli.api.scoring import evaluate

__all__ = [
    "Assessed",
    "Detected",
    "assess",
    "detect",
    "evaluate",
    "read_archive",
    "read_turbidity",
    "separate",
]
