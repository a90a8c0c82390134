"""Puts flagged cycles and incidents in the order in which they deserve attention."""

from dataclasses import dataclass

import pandas as pd

WORST_INCIDENTS = 5
LATEST_FLAGS = 40


@dataclass(frozen=True)
class Ranking:
    """Three tables, each with the worst first. ``weight`` is a size in the unit of headloss."""

    events: pd.DataFrame
    """The events that flag a cycle. A flagged cycle with none has a row of kind ``""``."""
    flags: pd.DataFrame
    """A row per flagged cycle: its verdict and its largest event."""
    incidents: pd.DataFrame
    """A row per incident, or per cycle that is in trouble alone: the largest event, and
    ``total``, the weights of its cycles added up."""

    def shortlist(self, most: int) -> list[str]:
        """At most this many flagged cycles; a shorter list is the start of a longer one.

        The latest come early because a nightly report is opened for last night's flag.
        """
        ids = pd.concat(
            [
                self.incidents["cycle_id"].head(WORST_INCIDENTS),
                self.flags.sort_values("time", kind="stable")["cycle_id"].tail(LATEST_FLAGS),
                self.flags["cycle_id"],
            ]
        )
        return ids.drop_duplicates().head(most).tolist()


def rank(verdicts: pd.DataFrame, events: pd.DataFrame) -> Ranking:
    weighed = _weigh(verdicts, events)
    parts = weighed.drop_duplicates(["group", "cycle_id"])
    parts = parts.assign(total=parts.groupby("group")["weight"].transform("sum"))
    incidents = parts.drop_duplicates("group").sort_values("total", ascending=False, kind="stable")
    return Ranking(weighed, weighed.drop_duplicates("cycle_id"), incidents)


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
