"""A filter's condition in sentences."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from hybridcli.health.trend import Trend

# Among levels that scatter this much, a bed can ail unseen for weeks.
_SCATTERED = 0.08
_TURBID = "Check the filter's meter against a sample, then the bed and the coagulant dose."
CHECKS = {
    "poor_wash": "Check that backwash's rate, length and air scour, and watch the next one.",
    "rising": "Look for mudballs, scale or growth, and check how well the backwash cleans.",
    "falling": "Unless it was cleaned or rebuilt, look for lost media, a channel or a leak.",
    "turbidity": _TURBID,
    "high_turbidity": f"{_TURBID} This may have to be reported.",
}


def stamp(time: float, unit: str = "s") -> str:
    """ISO 8601, to the second or to the day (``D``)."""
    return str(np.datetime64(int(time), "us").astype(f"datetime64[{unit}]"))


def condition(trend: Trend | None) -> str:
    if trend is None:
        return "There are too few cycles to show a trend."
    levels = trend.levels
    what = "clean-bed headloss" if levels.measure == "clean_bed" else "headloss while filtering"
    if trend.since is not None:
        moved = f"{'risen' if trend.change > 0 else 'fallen'} {abs(trend.change):.0%}"
        text = f"Its {what} has {moved} {_when(trend, trend.since)}"
        unsure = not (levels.flow_known or trend.compared)
        return text + (", unless its flow has changed." if unsure else ".")
    if abs(trend.put_down_to_season) >= 0.05:
        return (
            f"Its {what} has moved {trend.put_down_to_season:+.0%}, "
            "which the water's temperature could explain."
        )
    if trend.scatter >= _SCATTERED:
        return (
            f"Its {what} shows no clear change, but a scatter of {trend.scatter:.0%} may hide one."
        )
    return f"Its {what} shows no clear change."


def _when(trend: Trend, since: int) -> str:
    text = f"since about {stamp(since, 'D')}"
    if not len(trend.steps):
        return text
    step = (trend.step_sizes * np.sign(trend.change)).argmax()
    size, day = np.expm1(trend.step_sizes[step]), stamp(trend.levels.time[trend.steps[step]], "D")
    if 0.75 < size / trend.change < 1.25:
        return f"in a step on {day}"
    return f"{text}, with a step of {size:+.0%} on {day}"


def missing(cycles: pd.DataFrame, trends: Collection[Trend], has_turbidity: bool) -> list[str]:
    """What one more column or setting would add."""
    notes = []
    if cycles["mean_flow"].isna().all() and not any(t.levels.flow_known for t in trends):
        notes.append(
            "A flow column would give each cycle's volume, and tell a dirty bed from a faster flow."
        )
    elif len(cycles) and cycles[["volume", "ufrv"]].isna().all(axis=None):
        notes.append("With the flow's unit in its column's name, each cycle would get a volume.")
    elif len(cycles) and cycles["ufrv"].isna().all():
        notes.append("--filter-area would give each cycle's unit filter run volume.")
    if not has_turbidity:
        notes.append(
            "Each filter's turbidity would show its ripening, and any reading over a limit."
        )
    if cycles["viscosity"].isna().all() and not any(t.levels.temperature_known for t in trends):
        unseen = "fouling of all filters at once" if any(t.compared for t in trends) else "fouling"
        notes.append(f"The water's temperature would tell {unseen} from the season.")
    return notes
