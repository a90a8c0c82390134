"""Filters whose every figure is known, with their true cycles, and no other stage in between."""

import numpy as np
import pandas as pd

from hybridcli.health.assess import assess
from hybridcli.health.figures import with_figures
from hybridcli.health.measure import join, measure
from hybridcli.health.settings import HealthSettings
from hybridcli.hydraulics.law import viscosity
from hybridcli.hydraulics.operation import Operation

START = pd.Timestamp("2025-01-06")
FLOW, BED, PIPES, WASH = 300.0, 0.4, 0.1, 3
OPERATION = Operation(reference_flow=FLOW, square_loss=PIPES)


def made_filter(beds, hours=24.0, *, name="F1", minutes=15, celsius=20.0, flow=FLOW, rise=1.0):
    """A cycle for each of ``beds`` (1 is clean); the last is still running. Each other argument
    is one value, or one for each cycle. Gives the readings and the cycles."""
    beds, hours, celsius, flow, rise = np.broadcast_arrays(beds, hours, celsius, flow, rise)
    count = np.rint(hours * 60 / minutes).astype(int) + 1
    first = np.append(0, np.cumsum(count + WASH))[:-1]
    cycle = np.repeat(np.arange(len(beds)), count + WASH)[:-WASH]
    share = (np.arange(len(cycle)) - first[cycle]) / (count - 1)[cycle]
    rate = np.where(share <= 1, flow[cycle] / FLOW, 0)
    bed = BED * beds * viscosity(celsius.astype(float))
    judged = bed[cycle] + rise[cycle] * share + PIPES
    time = (START + pd.to_timedelta(np.arange(len(cycle)) * minutes, "min")).as_unit("us")
    readings = pd.DataFrame({"time": time, "clock": time, "judged": judged})
    readings["headloss"] = (judged - PIPES + PIPES * rate) * rate
    readings["flow"] = readings["working_flow"] = rate * FLOW
    readings["temperature"] = celsius[cycle].astype(float)
    last, served = first + count - 1, (count - 1) * minutes / 60
    cycles = pd.DataFrame(
        {
            "cycle_id": [f"{name}_{row}" for row in first],
            "filter": name,
            "start": time[first],
            "end": time[last],
            "readings": count,
            "status": ["complete"] * (len(beds) - 1) + ["running"],
            "hours": served,
            "service_hours": served,
            "first": first,
            "last": last,
            "pauses": [[] for _ in first],
        }
    )
    return readings, cycles


def turbidity_of(readings, ntu=0.05):
    """The meter reads high whenever no water flows."""
    return readings[["time", "clock"]].assign(turbidity=np.where(readings["flow"] > 0, ntu, 5.0))


def figured(*filters, turbidity=None, drop=(), flow_unit="m3/h", areas=None, **settings):
    settings = HealthSettings(**settings)
    measured = join(
        measure(c["filter"].iloc[0], r.drop(columns=list(drop)), turbidity, c, OPERATION, settings)
        for r, c in filters
    )
    cycles = pd.concat([cycles for _, cycles in filters], ignore_index=True)
    return with_figures(cycles, measured, flow_unit, areas or {}, settings), measured, settings


def figures(*filters, **how):
    return figured(*filters, **how)[0]


def assessed(*filters, **how):
    cycles, measured, settings = figured(*filters, **how)
    lasts = {c["filter"].iloc[0]: r["clock"].iloc[-1] for r, c in filters}
    return assess(cycles, measured, lasts, settings)


def scattered(count, seed=0, by=0.015):
    return np.random.default_rng(seed).lognormal(0, by, count)
