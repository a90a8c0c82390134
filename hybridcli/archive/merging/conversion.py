"""Files that disagree on the unit are converted or refused, never mixed."""

from collections.abc import Sequence

import numpy as np

from hybridcli.archive.inventory.behaviour import is_sawtooth
from hybridcli.archive.language.units import convert
from hybridcli.archive.merging.merge import Origin, file_numbers
from hybridcli.archive.merging.rows import Rows, join
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.errors import HeadlossError

_PRESSURES = ("headloss", "inlet", "outlet")


def in_one_unit(
    pieces: Sequence[tuple[str, Rows]],
    target: str,
    quantity: str,
    origins: Sequence[Origin],
    *,
    check: bool,
) -> Rows:
    """Rows, each lot with its unit or none, as rows in the ``target`` unit."""
    converted = []
    for unit, rows in pieces:
        values = rows.values if unit == target else convert(rows.values, unit, target)
        if values is None and quantity in _PRESSURES and len(rows.part):
            raise HeadlossError(
                f"{origins[rows.part[0]].label} gives {QUANTITIES[quantity].title} in {unit}, "
                f"which does not convert to the archive's {target}. Export all in one unit."
            )
        # A flow that does not convert is left unknown.
        converted.append(rows._replace(values=rows.values * np.nan if values is None else values))
    stated = [rows for (unit, _), rows in zip(pieces, converted, strict=True) if unit]
    unstated = [rows for unit, rows in pieces if not unit]
    if check and stated and unstated and quantity == "headloss":
        _check_scale(join(stated), join(unstated), target, origins)
    return join(converted)


def _check_scale(stated: Rows, unstated: Rows, unit: str, origins: Sequence[Origin]) -> None:
    """Files with no unit are taken to share the others', unless their readings say otherwise."""
    files = file_numbers(origins)
    for file in np.intersect1d(files[stated.part], files[unstated.part]):  # It has been mended.
        mended = np.isin(unstated.clock, stated.clock[files[stated.part] == file])
        unstated = unstated.where(~mended | (files[unstated.part] != file))
    if not all(is_sawtooth(rows.values[rows.clock.argsort()]) for rows in (stated, unstated)):
        return  # An idle day is small in any unit.
    known, unknown = (np.nanpercentile(rows.values, 98) for rows in (stated, unstated))
    if not known / 2.5 <= unknown <= known * 2.5:
        raise HeadlossError(
            f"{origins[unstated.part[0]].label} states no unit and reaches {unknown:.3g}, where "
            f"the files in {unit} reach {known:.3g}. Give its unit with --unit."
        )
