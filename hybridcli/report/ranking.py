"""Puts flagged cycles and incidents in the order in which they deserve attention."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

_WORST_INCIDENTS = 5
_LATEST_FLAGS = 40


@dataclass(frozen=True)
class Ranking:
    """Three tables, each with the worst first. ``weight`` is a size in the unit of headloss."""

    events: pd.DataFrame
    """The events that flag a cycle. A flagged cycle with none has a row of kind ``""``."""
    flags: pd.DataFrame
    """A row per flagged cycle: its verdict and its largest event."""
    incidents: pd.DataFrame
    """The largest event of each of the worst incidents. A cycle in trouble alone is one too."""

    def shortlist(self, most: int) -> list[str]:
        """At most this many flagged cycles; a shorter list is the start of a longer one.

        The latest come early because a nightly report is opened for last night's flag.
        """
        ids = pd.concat(
            [
                self.incidents["cycle_id"],
                self.flags.sort_values("time", kind="stable")["cycle_id"].tail(_LATEST_FLAGS),
                self.flags["cycle_id"],
            ]
        )
        return ids.drop_duplicates().head(most).tolist()


def rank(verdicts: pd.DataFrame, events: pd.DataFrame) -> Ranking:
    weighed = _weigh(verdicts, events)
    return Ranking(weighed, weighed.drop_duplicates("cycle_id"), _worst_incidents(weighed))


def _worst_incidents(weighed: pd.DataFrame) -> pd.DataFrame:
    """By the weights of their cycles, added up.

    Some methods see a fall and its recovery as two incidents, so one that is mostly made of
    cycles already shown is passed over.
    """
    parts = weighed.drop_duplicates(["group", "cycle_id"])
    groups, ids = parts.groupby("group"), parts["cycle_id"].to_numpy()
    largest: list[int] = []
    shown: set[str] = set()
    for group in groups["weight"].sum().sort_values(ascending=False, kind="stable").index:
        rows = np.asarray(groups.indices[group])
        if 2 * len(shown.intersection(ids[rows])) <= len(rows):
            largest.append(rows[0])
            shown.update(ids[rows])
        if len(largest) == _WORST_INCIDENTS:
            break
    return parts.iloc[largest]


def _weigh(verdicts: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    columns = ["cycle_id", "filter", "start", "end", "reason", "score", "provisional"]
    flagged = verdicts.loc[verdicts["verdict"] == "flagged", columns]
    causes = events[events["kind"] != "sawtooth"].drop(columns="filter")
    table = flagged.merge(causes.rename(columns={"end": "recovery"}), on="cycle_id", how="left")
    table = table.fillna({"kind": "", "cause": "", "incident": ""})
    # A change of slope is in other units. Beside a jump it is mostly that jump's wake, and
    # without one its cycle's score stands in.
    size = table["size"].abs().where(table["kind"] != "slope")
    stand_in = table["score"].where(size.groupby(table["cycle_id"]).transform("count") == 0)
    table = table.assign(
        time=table["time"].fillna(table["start"]),
        text=table["text"].fillna(table["reason"]),
        weight=size.fillna(stand_in).fillna(0.0),
        group=table["incident"].where(table["incident"] != "", table["cycle_id"]),
    )
    order = table.assign(steep=table["size"].abs()).sort_values(
        ["weight", "steep"], ascending=False
    )
    return order.drop(columns="steep")
