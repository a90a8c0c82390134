"""Files that disagree on the unit are converted or refused, never mixed."""

from collections.abc import Sequence

import numpy as np

from hybridcli.archive.merge import Origin
from hybridcli.archive.rows import Rows, join
from hybridcli.archive.units import factor
from hybridcli.errors import HeadlossError


def in_one_unit(
    pieces: Sequence[tuple[str, Rows]], target: str, quantity: str, origins: Sequence[Origin]
) -> Rows:
    """Rows in several units as rows in one."""
    converted: dict[bool, list[Rows]] = {True: [], False: []}
    for unit, rows in pieces:
        scale = factor(unit, target)
        if len(rows.part) and scale is None and quantity == "headloss":
            raise HeadlossError(
                f"{origins[rows.part[0]].label} gives headloss in {unit}, which does not convert to "
                f"the archive's {target}. Export all the files in one unit."
            )
        if len(rows.part):  # A flow that does not convert is left unknown.
            converted[bool(unit)].append(
                rows if scale == 1 else rows._replace(values=rows.values * (scale or np.nan))
            )
    stated, unstated = join(converted[True]), join(converted[False])
    if len(stated.part) and len(unstated.part) and quantity == "headloss":
        _check_scale(stated, unstated, target, origins)
    return (
        join([stated, unstated])
        if len(stated.part) and len(unstated.part)
        else max(stated, unstated, key=lambda rows: len(rows.part))
    )


def _check_scale(stated: Rows, unstated: Rows, unit: str, origins: Sequence[Origin]) -> None:
    """Files with no unit are taken to share the others', unless their readings say otherwise."""
    known, unknown = (np.percentile(np.abs(rows.values), [25, 98]) for rows in (stated, unstated))
    # Each side must have seen whole cycles: an idle day is small in any unit.
    varied = all(
        len(rows.part) > 200 and np.ptp(span) > 0
        for rows, span in ((stated, known), (unstated, unknown))
    )
    if varied and not known[1] / 2.5 <= unknown[1] <= known[1] * 2.5:
        raise HeadlossError(
            f"{origins[unstated.part[0]].label} states no unit and reaches {unknown[1]:.3g}, where "
            f"the files in {unit} reach {known[1]:.3g}. Give its unit with --unit."
        )
