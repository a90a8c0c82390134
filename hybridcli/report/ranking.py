"""Puts flagged cycles and incidents in order: by what is at stake, and then by size."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hybridcli.diagnosis.names import CONSEQUENCE

WORST_INCIDENTS = 5
_LATEST_FLAGS = 40


@dataclass(frozen=True)
class Ranking:
    """Two tables, each with the worst first.

    ``weight`` is a size in the unit of headloss, and ``group`` names an incident. A cycle in
    trouble alone is an incident too.
    """

    events: pd.DataFrame
    """The events that flag a cycle. A flagged cycle with none has a row of kind ``""``."""
    flags: pd.DataFrame
    """A row per flagged cycle: its verdict and its worst event."""

    def incidents(self, most: int, among: "pd.Series[bool] | None" = None) -> list[Any]:
        """The worst event of each of the worst incidents, ``among`` some of the events.

        An incident weighs as much as its cycles together. Some methods see a fall and its
        recovery as two incidents, so one that is mostly made of cycles already given is passed
        over.
        """
        events = self.events if among is None else self.events[among]
        parts = events.drop_duplicates(["group", "cycle_id"])
        groups, ids = pd.factorize(parts["group"])[0], parts["cycle_id"].to_numpy()
        leaders = np.unique(groups, return_index=True)[1]
        weights = np.bincount(groups, parts["weight"])
        worst: list[int] = []
        given: set[str] = set()
        for group in np.lexsort((-weights, parts["stake"].to_numpy()[leaders])):
            own = ids[groups == group]
            if 2 * len(given.intersection(own)) <= len(own):
                worst.append(leaders[group])
                given.update(own)
            if len(worst) == most:
                break
        return list(parts.iloc[worst].itertuples())

    def shortlist(self, most: int) -> list[str]:
        """At most this many flagged cycles; a shorter list is the start of a longer one.

        The latest come early because a nightly report is opened for last night's flag.
        """
        ids = [event.cycle_id for event in self.incidents(WORST_INCIDENTS)]
        ids += self.flags.sort_values("time", kind="stable")["cycle_id"].tolist()[-_LATEST_FLAGS:]
        ids += self.flags["cycle_id"].head(most).tolist()
        return list(dict.fromkeys(ids))[:most]


def rank(verdicts: pd.DataFrame, events: pd.DataFrame) -> Ranking:
    """The flagged cycles among VERDICTS, with their rows of EVENTS."""
    columns = ["cycle_id", "filter", "start", "end", "reason", "score", "provisional"]
    flagged = verdicts.loc[verdicts["verdict"] == "flagged", columns]
    causes = events[events["kind"] != "sawtooth"].drop(columns="filter")
    undiagnosed = [name for name in ("looks_like", "check") if name not in events]  # Format 1.
    causes = causes.assign(**dict.fromkeys(undiagnosed, ""))
    table = flagged.merge(causes.rename(columns={"end": "recovery"}), on="cycle_id", how="left")
    table = table.fillna(dict.fromkeys(("kind", "cause", "incident", "looks_like", "check"), ""))
    # A change of slope is in other units. Beside a jump it is mostly that jump's wake, and
    # without one its cycle's score stands in.
    size = table["size"].abs().where(table["kind"] != "slope")
    stand_in = table["score"].where(size.groupby(table["cycle_id"]).transform("count") == 0)
    table = table.assign(
        time=table["time"].fillna(table["start"]),
        text=table["text"].fillna(table["reason"]),
        weight=size.fillna(stand_in).fillna(0.0),
        stake=pd.Categorical(table["looks_like"], CONSEQUENCE).codes,
        group=table["incident"].where(table["incident"] != "", table["cycle_id"]),
    )
    table = table.iloc[np.lexsort((-table["size"].abs(), -table["weight"], table["stake"]))]
    return Ranking(table, table.drop_duplicates("cycle_id"))
