"""A simulated plant as its historian would export it, and the truth about it."""

from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats
from hybridcli.simulation.physical import instruments, water
from hybridcli.simulation.physical.controls import REGIMES
from hybridcli.simulation.physical.operation import Simulation, TrueCycle
from hybridcli.simulation.settings import SimulateSettings

_FAULT_RATE, _FEWEST_FAULTS, _HIGHEST_RATE = 0.04, 10, 0.15


def simulate(settings: SimulateSettings) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The readings with a column for each tag, every cycle, and the ailing filters."""
    regime, minutes = REGIMES[settings.control], settings.spacing
    demands, weather, ageing, events, meters = np.random.default_rng(settings.seed).spawn(5)
    hours = np.arange(int(settings.days * 1440 / minutes)) * minutes / 60
    first_day = date.fromisoformat(settings.first_day)
    times = np.datetime64(first_day, "us") + np.rint(hours * 3600).astype("m8[s]")
    celsius = water.temperature(hours, first_day.timetuple().tm_yday, weather)
    solids = water.solids(hours, weather)
    ailing = water.ailments(settings.filters, hours, ageing)

    rate = settings.anomaly_rate
    if rate is None:
        cycles = settings.filters * settings.days * 24 / regime.cycle_hours
        rate = float(np.clip(_FEWEST_FAULTS / cycles, _FAULT_RATE, _HIGHEST_RATE))
    plant = Simulation(regime, hours, settings.filters, ailing, rate, events)
    plant.run(regime.demand(hours, demands), water.viscosity(celsius), solids)

    names = settings.names()
    turbidity = instruments.turbidity(plant, solids, meters)
    quantities = {
        "headloss (m)": instruments.headloss(plant, meters),
        "flow (m3/h)": instruments.flow(plant.flow, minutes, meters),
        "turbidity (NTU)": turbidity,
    }
    readings = pd.DataFrame(
        {
            "timestamp": times,
            **{
                f"{name} {quantity}": values[:, number]
                for quantity, values in quantities.items()
                for number, name in enumerate(names)
            },
            "Total flow (m3/h)": instruments.flow(plant.flow.sum(axis=1), minutes, meters),
            "Water temperature (C)": celsius.round(1),
        }
    )
    ailing = ailing.assign(
        filter=[names[number] for number in ailing["filter"]],
        since=times[np.searchsorted(hours, ailing["hour"])],
    )
    return readings, _truth(plant, turbidity, names, times), ailing[["filter", "ailment", "since"]]


def _truth(
    plant: Simulation, turbidity: Floats, names: list[str], times: np.ndarray
) -> pd.DataFrame:
    rows = [_measured(cycle, plant, turbidity) for cycle in plant.cycles]
    cycles = pd.DataFrame(filter(None, rows)).sort_values(["filter", "first"], ignore_index=True)
    anomalous = (cycles["kind"] != "") & (cycles["onset"] <= cycles["last"])
    return pd.DataFrame(
        {
            "filter": np.take(names, cycles["filter"]),
            "start": times[cycles["first"]],
            "end": times[cycles["last"]],
            "status": cycles["status"],
            "anomalous": anomalous.astype(int),
            "kind": cycles["kind"].where(anomalous, ""),
            "event_time": pd.Series(times[cycles["onset"]]).where(anomalous),
            "size": cycles["size"].where(anomalous).round(3),
            "poor_wash": cycles["poor_wash"].astype(int),
            **{name: cycles[name] for name in ("service_hours", "trigger", "turbidity_95")},
            "volume_m3": cycles["volume"],
            f"clean_bed_at_{instruments.RATED_FLOW}_m3h_20c": cycles["clean_bed"].round(3),
        }
    )


def _measured(cycle: TrueCycle, plant: Simulation, turbidity: Floats) -> dict[str, object] | None:
    """A cycle from its first reading in service to its last, if it has one."""
    flow = plant.flow[cycle.first : cycle.last + 1, cycle.filter]
    ticks, step = cycle.first + np.flatnonzero(flow), plant.minutes / 60
    if not len(ticks):
        return None
    return asdict(cycle) | {
        "first": ticks[0],
        "last": ticks[-1],
        "status": "running" if not cycle.trigger else "complete" if cycle.first else "partial",
        "service_hours": round(len(ticks) * step, 2),
        "turbidity_95": round(np.quantile(turbidity[ticks, cycle.filter], 0.95), 3),
        "volume": round(flow.sum() * step * instruments.RATED_FLOW),
    }
