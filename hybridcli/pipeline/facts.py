"""What alerts need of the tables, as plain values: a night with nothing new loads no table."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from hybridcli.alerts.silence import silence_limit
from hybridcli.diagnosis.names import CONSEQUENCE
from hybridcli.results.export import iso_times
from hybridcli.results.state import Json

# No plant's clock is further ahead of this machine's.
FURTHEST_AHEAD = timedelta(days=1)
# So few rows, far from all others, have a wrong date.
MOST_STRAY_ROWS = 3
# A filter that is absent while idle is so at least this often. Rarer gaps are outages.
IDLES_EVERY = np.timedelta64(30, "D")

_FLAG = ["cycle_id", "filter", "start", "reason", "provisional", "score", "end"]
_SECOND = np.timedelta64(1, "s")


def flags_of(verdicts: pd.DataFrame, events: pd.DataFrame) -> list[Json]:
    """The flagged cycles, each with the events that flag it. In both, the worst come first.

    Args:
        verdicts: One method's verdicts.
        events: Its events, with ``looks_like``.
    """
    flagged = verdicts[verdicts["verdict"] == "flagged"]
    flagged = flagged.assign(start=iso_times(flagged["start"]), end=iso_times(flagged["end"]))
    flags: dict[str, Json] = {
        row[0]: dict(zip(_FLAG, row, strict=True), events=[]) for row in _rows(flagged, _FLAG)
    }
    events = events[(events["kind"] != "sawtooth") & events["cycle_id"].isin(list(flags))]
    # A change of slope is in other units. Without a jump beside it, its cycle's score stands in.
    jump = events["size"].abs().where(events["kind"] != "slope")
    alone = jump.groupby(events["cycle_id"]).transform("count") == 0
    score = events["cycle_id"].map(flagged.set_index("cycle_id")["score"]).astype(float)
    events = events.assign(time=iso_times(events["time"]), size=jump.fillna(score * alone))
    names = ["time", "size", "looks_like", "incident", "text"]
    for cycle_id, *values in _rows(events, ["cycle_id", *names]):
        flags[cycle_id]["events"].append(dict(zip(names, values, strict=True)))
    for flag in flags.values():
        whole = (flag["start"], flag["score"], "", "", flag["reason"])
        flag["events"] = sorted(flag["events"], key=lambda e: _rank(e, "size")) or [
            dict(zip(names, whole, strict=True))
        ]
        flag |= {name: flag["events"][0][name] for name in ("time", "looks_like", "incident")}
    return sorted(flags.values(), key=lambda flag: _rank(flag, "score"))


def timing_of(readings: pd.DataFrame, earlier: Json | None = None) -> Json:
    """When one filter's readings came, or nothing if it has none.

    Args:
        readings: The filter's readings; only ``time`` and ``clock`` are used.
        earlier: Its timing so far, if ``readings`` are only its latest.

    Returns:
        ``latest``, the last reading that is not dated in the future; ``first`` and ``last``,
        which also leave out stray rows; ``longest_gap``, the longest usual one in seconds; and
        ``offsets``, the times from which the clock led true time by so many seconds.
    """
    time, clock = (readings[name].to_numpy("datetime64[us]") for name in ("time", "clock"))
    if not len(time):
        return earlier or {}
    lead = (clock - time) // _SECOND
    changes = np.flatnonzero(np.diff(lead, prepend=lead[0] - 1))
    offsets = [[_iso(clock[row]), int(lead[row])] for row in changes]
    now = np.datetime64(datetime.now())
    past = clock <= now + np.timedelta64(FURTHEST_AHEAD)
    # A clock that is ahead gives a run of readings in the future, and a wrong date only a few.
    if np.count_nonzero(past & (clock > now)) <= MOST_STRAY_ROWS:
        past = clock <= now
    if past.any():
        time, clock = time[past], clock[past]
    gaps = np.diff(time) / _SECOND
    body = time[MOST_STRAY_ROWS:-MOST_STRAY_ROWS]
    outages = 1 + int((body[-1] - body[0]) // IDLES_EVERY) if len(body) else len(gaps)
    longest = float(np.partition(gaps, -outages - 1)[-outages - 1]) if len(gaps) > outages else 0.0
    breaks = np.flatnonzero(gaps > silence_limit(longest).total_seconds()) + 1
    edges = np.r_[0, breaks, len(time)]
    steady = np.flatnonzero(np.diff(edges) > MOST_STRAY_ROWS)
    first, last = (edges[steady[0]], edges[steady[-1] + 1] - 1) if len(steady) else (0, -1)
    timing: Json = {
        "latest": _iso(clock[-1]),
        "first": _iso(clock[first]),
        "last": _iso(clock[last]),
        "longest_gap": longest,
        "offsets": offsets,
    }
    if earlier:
        before = [change for change in earlier["offsets"] if change[0] < offsets[0][0]]
        unchanged = bool(before) and before[-1][1] == offsets[0][1]
        timing["offsets"] = before + offsets[unchanged:]
        timing["first"] = earlier["first"]
        timing["longest_gap"] = max(longest, earlier["longest_gap"])
    return timing


def _rows(table: pd.DataFrame, names: list[str]) -> list[tuple]:
    return list(zip(*(table[name].tolist() for name in names), strict=True))


def _rank(one: Json, size: str) -> tuple[int, float]:
    return CONSEQUENCE.index(one["looks_like"]), -one[size]


def _iso(time: np.datetime64) -> str:
    return str(time)[:19]
