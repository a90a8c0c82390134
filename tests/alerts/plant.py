"""A plain plant whose faults a test places itself, and the nightly job that watches it."""

import numpy as np
import pandas as pd

from tests.command import export, headloss, summary

START = pd.Timestamp("2024-06-01")
STEP = pd.Timedelta("10min")
CYCLE, WASH = 144, 4  # readings: a cycle a day, the backwash included
NIGHTLY = ("run", "exports", "--quiet", "--fail-on-flag", "--no-report")


def at(day, hour=0.0, start=START):
    return start + pd.Timedelta(days=day, hours=hour)


def readings(days=8, steps=(), filters=2, start=START):
    """Filter n is washed n hours after midnight. Each step is (filter, day, hour, size)."""
    time = pd.date_range(start, periods=days * CYCLE, freq=STEP)
    tables = []
    for n in range(1, filters + 1):
        cycle, age = np.divmod(np.arange(len(time)) - 6 * n, CYCLE)
        level = 2 + 6 * age / CYCLE + np.random.default_rng(n).normal(0, 0.02, len(time))
        for name, day, hour, size in steps:
            after = time >= at(day, hour, start)
            if name == f"F{n}" and after.any():
                level += size * (after & (cycle == cycle[after][0]))
        level[age >= CYCLE - WASH] = 0
        tables.append(pd.DataFrame({"timestamp": time, "filter": f"F{n}", "headloss": level}))
    return pd.concat(tables, ignore_index=True).round({"headloss": 3})


def many_flags():
    """A plant with 22 flags, at no usual hour and in no usual size."""
    steps = [(f"F{1 + n % 5}", n, 8 + n * 7 % 13, (-1) ** n * (0.6 + n / 30)) for n in range(22)]
    return readings(23, steps, filters=5)


def between(table, first, last=pd.Timestamp.max, name=None):
    inside = table["timestamp"].between(first, last, inclusive="left")
    return inside & (table["filter"] == name) if name else inside


def write(table, until=pd.Timestamp.max, path="exports/all.csv"):
    export(table[table["timestamp"] < until], path)


def night(*options):
    """What a scheduled run tells, as (kind, filter, time)."""
    found = summary(*NIGHTLY, *options, status=None)
    return sorted((a["kind"], a["filter"], pd.Timestamp(a["time"])) for a in found["new_alerts"])


def is_quiet(*options):
    return not headloss(*NIGHTLY, *options).output
