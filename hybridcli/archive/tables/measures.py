"""Cells such as ``1.25 m``, which carry their own unit."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hybridcli.archive.language.units import FLOW_UNITS, HEADLOSS_UNITS, factor, find_unit
from hybridcli.archive.values.arrays import distinct

_MEASURE = r"^(?P<number>[-+]?[.,]?\d(?:[\d.,]*\d)?)(?P<unit>[^\d.,].{0,15})$"


def unit_in_cells(sample: list[str]) -> str:
    """The usual unit, if most cells have one and all are of headloss or all of flow."""
    found = [parts for cell in sample if (parts := re.match(_MEASURE, cell))]
    units = [unit for parts in found if (unit := find_unit(parts["unit"]))]
    # "1M" and "2M" could be filters.
    plain = any(not parts["number"].isdecimal() or parts["unit"][0].isspace() for parts in found)
    alike = any(set(units) <= sizes.keys() for sizes in (HEADLOSS_UNITS, FLOW_UNITS))
    return max(units, key=units.count) if plain and alike and len(units) > len(sample) / 2 else ""


def split_measures(cells: pa.Array, unit: str) -> tuple[pa.Array, NDArray[np.float64]]:
    """The cells less their units, and what turns each into ``unit``: NaN if nothing does.

    A dashboard writes 950 mm in one row and 1.02 m in the next.
    """
    parts = pc.extract_regex(pc.utf8_trim_whitespace(cells), _MEASURE)
    texts, rows = distinct(parts.field("unit"))
    scales = [_scale(text, unit) for text in texts.to_pylist()]
    return pc.if_else(parts.is_valid(), parts.field("number"), cells), np.array(scales)[rows]


def _scale(text: str, unit: str) -> float:
    if text and not find_unit(text):
        return np.nan
    return factor(find_unit(text), unit) or np.nan
