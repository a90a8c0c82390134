"""Small plants made straight from the law, with their true cycles."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hybridcli.cycles.plant import Plant
from hybridcli.detection.cutting import cut
from hybridcli.detection.examine import examine
from hybridcli.detection.findings import tabulate
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.verdicts import judge
from hybridcli.hydraulics.fleet import gather_fleet
from hybridcli.hydraulics.learning import learn_operation
from hybridcli.hydraulics.normalising import normalise
from hybridcli.hydraulics.settings import HydraulicSettings

LENGTH, BACKWASH, SPACING = 300, 8, 300
ROWS = np.arange(8 * (LENGTH + BACKWASH))
RATED, SQUARE, OFFSET = 200.0, 0.1, 0.03
PLANT = Plant(scale=2.2 / 8.25, stretch=2.0, spacing=SPACING)
AT = 3 * (LENGTH + BACKWASH) + 125
"""A row in the middle of a cycle of F0, with no change of flow near it."""


class Made(NamedTuple):
    filters: dict
    cycles: pd.DataFrame
    resistance: dict


def pumps():
    """Demand moves between three levels every 50 readings."""
    return np.repeat(np.resize([1, 0.7, 1, 1.3, 0.7, 1.3, 1], len(ROWS) // 50 + 1), 50)[ROWS]


def during(first, count, value, otherwise=1.0):
    return np.where((first <= ROWS) & (first + count > ROWS), value, otherwise)


def plant(count=4, demand=None, logs="flow", *, shared=True, lag=0, seed=0, **faults):
    """``valve``, ``bed`` and ``dirt`` scale F0's flow, resistance and clogging, ``sensor`` adds to
    its reading, and ``water`` scales everyone's clogging."""
    rng = np.random.default_rng(seed)
    demand = pumps() if demand is None else demand * np.ones(len(ROWS))
    ages = np.array([(ROWS + 67 * i) % (LENGTH + BACKWASH) for i in range(count)])
    opening = (ages < LENGTH).astype(float)
    opening[0] *= faults.get("valve", 1)
    rates = demand * opening * (count / np.maximum(opening.sum(axis=0), 1) if shared else 1)
    time = pd.Timestamp("2024-01-01") + pd.to_timedelta(ROWS * SPACING, "s")
    made, rows = Made({}, pd.DataFrame(), {}), []
    for i, (age, rate) in enumerate(zip(ages, rates, strict=True)):
        name, own = f"F{i}", faults if i == 0 else {}
        number = np.cumsum(age == 0)
        dirt = pd.Series(rate * faults.get("water", 1) * own.get("dirt", 1)).groupby(number)
        resistance = 0.5 * np.exp(1.3 * dirt.cumsum().to_numpy() / LENGTH) * own.get("bed", 1)
        loss = resistance * rate + SQUARE * rate**2 + OFFSET + own.get("sensor", 0)
        table = pd.DataFrame({"time": time, "clock": time})
        table["headloss"] = loss + rng.normal(0, 0.004, len(ROWS))
        if logs:
            flow = np.roll(rate if logs == "flow" else rates.sum(axis=0), lag)
            table[logs] = RATED * flow * rng.normal(1, 0.005, len(ROWS))
        made.filters[name], made.resistance[name] = table, resistance
        for _, spell in pd.Series(ROWS)[age < LENGTH].groupby(number[age < LENGTH]):
            first, last = spell.iloc[[0, -1]]
            stops = np.flatnonzero(np.diff(rate[first : last + 1] == 0))
            pauses = (stops + np.resize([1, 0], len(stops))).tolist()
            rows.append((f"{name}_{first}", name, time[first], time[last], first, last, pauses))
    columns = ["cycle_id", "filter", "start", "end", "first", "last", "pauses"]
    figures = {"status": "complete", "service_hours": 25.0, "clean_bed": 0.63, "terminal": 2.2}
    return made._replace(cycles=pd.DataFrame(rows, columns=columns).assign(**figures))


def learned(made, **settings):
    return learn_operation(made.cycles, made.filters.get, HydraulicSettings(**settings))


def normalised(made, operation):
    fleet = gather_fleet(made.cycles, made.filters.get, operation)
    return {
        name: normalise(name, made.filters[name], own, operation, fleet)
        for name, own in made.cycles.groupby("filter")
    }


def records(made, operation):
    filters = normalised(made, operation)
    return [c for name, own in made.cycles.groupby("filter") for c in cut(filters[name], own)]


def judged(made, method="auto", **settings):
    operation, how = learned(made, **settings), DetectSettings(method=method)
    found = tabulate([examine(cycle, PLANT, how) for cycle in records(made, operation)])
    return judge(made.cycles, *found, PLANT, how, {}, "m", operation)
