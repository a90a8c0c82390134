"""A simulated plant: its readings, its true cycles and its key."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hybridcli.simulation.anomalies import disturb
from hybridcli.simulation.physical import tables
from hybridcli.simulation.schedule import TICKS_PER_DAY, clock, schedule
from hybridcli.simulation.sensors import read_sensors
from hybridcli.simulation.settings import SimulateSettings


@dataclass(frozen=True)
class SimulatedPlant:
    readings: pd.DataFrame
    """``timestamp, filter, headloss, flow``, in time order with the filters interleaved.

    A plant made from physics has a column for each tag instead.
    """
    truth: pd.DataFrame
    """A row for each cycle. ``start`` and ``end`` leave out the flow ramps."""
    key: pd.DataFrame
    """``filter, timestamp`` of each anomaly, as an engineer would list them."""
    ailing: pd.DataFrame | None = None
    """``filter, ailment, since``, for a plant made from physics."""


def simulate_plant(settings: SimulateSettings) -> SimulatedPlant:
    """The whole plant in memory."""
    if settings.control != "paper":
        readings, truth, ailing = tables.simulate(settings)
        return SimulatedPlant(readings, truth, _key(truth), ailing)
    blocks, truth, key = stream_plant(settings)
    readings = pd.concat(blocks, ignore_index=True).astype({"filter": str})
    return SimulatedPlant(readings, truth, key)


def stream_plant(
    settings: SimulateSettings,
) -> tuple[Iterator[pd.DataFrame], pd.DataFrame, pd.DataFrame]:
    """A plant like the paper's: blocks of readings made on demand, the truth and the key."""
    timetable, anomalies, sensors = np.random.default_rng(settings.seed).spawn(3)
    cycles = disturb(schedule(settings, timetable), settings.anomaly_rate, anomalies)
    names = pd.Index(settings.names())
    blocks = (
        pd.DataFrame(
            {
                "timestamp": np.repeat(clock(ticks, settings), len(names)),
                "filter": pd.Categorical.from_codes(np.indices(flow.shape)[1].ravel(), names),
                "headloss": headloss.ravel(),
                "flow": flow.ravel(),
            }
        )
        for ticks, headloss, flow in read_sensors(cycles, settings, sensors)
    )
    truth = _truth(cycles, names, settings)
    return blocks, truth, _key(truth)


def _key(truth: pd.DataFrame) -> pd.DataFrame:
    key = truth.loc[truth["anomalous"] == 1, ["filter", "event_time"]]
    return key.rename(columns={"event_time": "timestamp"}).reset_index(drop=True)


def _truth(cycles: pd.DataFrame, names: pd.Index, settings: SimulateSettings) -> pd.DataFrame:
    first = cycles["first"].clip(lower=0)
    last = cycles["last"].clip(upper=settings.days * TICKS_PER_DAY - 1)
    anomalous = cycles["kind"] != ""
    return pd.DataFrame(
        {
            "filter": names[cycles["filter"]],
            "start": clock(first, settings),
            "end": clock(last, settings),
            "readings": last - first + 1,
            "status": cycles["status"],
            "anomalous": anomalous.astype(int),
            "kind": cycles["kind"],
            "event_time": pd.Series(clock(cycles["onset"], settings)).where(anomalous),
            "size": cycles["size"].round(3),
            "flow_driven": cycles["flow_driven"].astype(int),
            "incident": cycles["incident"].where(cycles["incident"] > 0).astype("Int64"),
            "sawtooth": cycles["tooth"].round(3),
        }
    )
