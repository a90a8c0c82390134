"""Names what each flagging event looks like. It is a suggestion, and may be none."""

import numpy as np
import pandas as pd

from hybridcli.diagnosis.names import CHECKS

# Ripening and the raw water move turbidity by less than this from one hour to the next.
_TURBID = 1.5
# A meter wanders by less than this share of the flow.
_MOVED = 0.02
# After so deep a cut in flow, what the law leaves over can be as large as a small crack.
_CUT = 0.1
# Without a meter: the rise in the others' headloss that shows them taking up this one's flow.
_TAKEN_UP = 0.01


def diagnose(events: pd.DataFrame, evidence: pd.DataFrame, filters: int) -> pd.DataFrame:
    """``events`` with ``looks_like``, and with ``check``, a sentence on what to check.

    Args:
        events: The rows of ``events.csv``.
        evidence: A row for each, with ``returned``, ``own_flow_move``, ``plant_flow_move`` and
            ``turbidity_ratio``. The last three are NaN where the archive does not tell.
        filters: How many the plant has. One filter's flow cannot be told from the plant's.
    """
    kind, fell = events["kind"], events["size"] < 0
    flow = evidence["own_flow_move"]
    metered, steady = flow.notna(), flow.abs() < _MOVED
    by_flow = (events["cause"] == "flow") & ~steady
    turbid, (undone, undoes) = evidence["turbidity_ratio"] > _TURBID, _opposed_steps(events)
    returned = evidence["returned"] | undone
    alike = events.groupby(["incident", fell, kind == "slope", by_flow])["filter"].transform(
        "nunique"
    )
    taken_up = fell & ~metered & (evidence["plant_flow_move"] > _TAKEN_UP)
    # Without turbid water, any other account of a fall is better than a cracked bed.
    excused = (events["cause"] == "gap") | (flow < -_CUT) | _amid_another(events)
    readings = [  # The first that holds is the answer.
        (kind == "sawtooth", ""),
        ((events["incident"] != "") & (alike > 1), "plant"),
        (by_flow, "valve" if filters > 1 else ""),
        (undoes, ""),
        (kind == "slope", np.where(fell, "", "clogging")),
        (turbid, np.where(fell, "breakthrough", "")),
        (kind == "spike", "instrument"),
        (returned & taken_up, "valve"),
        (returned & (metered | ~fell), "instrument"),
        (fell & ~returned & ~excused, "breakthrough"),
    ]
    holds, names = zip(*readings, strict=True)
    looks_like = np.select([case.to_numpy(bool) for case in holds], list(names), "")
    return events.assign(
        looks_like=pd.Series(looks_like, events.index, dtype="str"),
        check=pd.Series([CHECKS.get(name, "") for name in looks_like], events.index, dtype="str"),
    )


def _opposed_steps(events: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The steps that later ones undo, and those. The paper's methods give a dip as two."""
    by_cycle, size = events["cycle_id"], events["size"].where(events["kind"] == "step")
    onward = size * np.sign(size.groupby(by_cycle).transform("first"))
    there, back = (
        way.clip(lower=0).groupby(by_cycle).transform("sum") for way in (onward, -onward)
    )
    return (onward > 0) & (back > there / 2), (onward < 0) & (back > there / 2) & (back < 2 * there)


def _amid_another(events: pd.DataFrame) -> pd.Series:
    """Whether an earlier event had yet to recover. A sensor that is off misreads any change."""
    by_cycle = events["cycle_id"]
    recovery = events["end"].fillna(events["time"]).groupby(by_cycle).cummax()
    return events["time"] < recovery.groupby(by_cycle).shift()
