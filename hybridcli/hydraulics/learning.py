"""A plant's cycles and readings -> how it is run."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats
from hybridcli.errors import SettingError
from hybridcli.hydraulics.calibration import calibrate
from hybridcli.hydraulics.explaining import LEAST_CHANGE, explain
from hybridcli.hydraulics.fleet import Fleet, Load, gather_fleet
from hybridcli.hydraulics.jumps import LEVEL_TICKS
from hybridcli.hydraulics.measuring import MeasuredJumps, measure_filter
from hybridcli.hydraulics.operation import Control, Operation
from hybridcli.hydraulics.settings import HydraulicSettings
from hybridcli.hydraulics.survey import survey

_ENOUGH = 100  # cycles to tell how a plant is run
_ENOUGH_METERED = 300  # to find the law in the rare changes of a steady flow
ROUTINE = 0.25
"""What happens in more than this share of cycles is the way that the plant is run."""
_FEWEST_CHANGES = 8  # Fewer may be one bad day in a short archive.
_FEWEST_LEAPS = 3  # Chance does not time so many to another filter's backwash.
_UNSETTLED = 0.05  # of a cycle, at either end
_SKEW = 2  # ticks between the last reading of a cycle and the closing of its valve
_PARTS = 8
_DECLINE = 0.1


def learn_operation(cycles: pd.DataFrame, load: Load, settings: HydraulicSettings) -> Operation:
    """How the plant is run, from all its ``cycles`` and the readings that ``load`` gives."""
    if cycles.empty:
        return Operation(reference_flow=settings.reference_flow)
    operation = survey(cycles, load, settings)
    if operation.source == "none":
        if settings.normalise:
            raise SettingError(
                "--normalise needs a flow, or a second filter to compare with, and this archive "
                "has neither. Name the flow with --flow-column, or leave out --normalise."
            )
        return operation
    trial = replace(operation, normalise=True)
    latest, load = _latest(cycles, load, trial)
    fleet = gather_fleet(latest, load, trial)
    measured = {
        str(name): measure_filter(str(name), load(str(name)), own, trial, fleet)
        for name, own in latest.groupby("filter", sort=False)
        if name in operation.witnesses
    }
    trial = calibrate(list(measured.values()), trial, fleet)
    control = _control(measured, trial, fleet)
    normalise = control != "steady" if settings.normalise is None else settings.normalise
    return replace(trial, control=control, normalise=normalise)


def _latest(cycles: pd.DataFrame, load: Load, operation: Operation) -> tuple[pd.DataFrame, Load]:
    """The latest cycles, and a ``load`` that gives no older readings. More would only cost time."""
    enough = _ENOUGH if operation.source == "others" else _ENOUGH_METERED
    ends = cycles.loc[cycles["filter"].isin(operation.witnesses), "end"]
    latest = cycles[cycles["end"] >= ends.nlargest(enough).min()]
    firsts = latest.groupby("filter")["first"].min()
    shift = latest["filter"].map(firsts)
    latest = latest.assign(first=latest["first"] - shift, last=latest["last"] - shift)
    return latest, lambda name: load(name).iloc[firsts[name] :]


def _control(measured: dict[str, MeasuredJumps], operation: Operation, fleet: Fleet) -> Control:
    counts = [_count_changes(name, one, operation, fleet) for name, one in measured.items()]
    changes, alone, decline = np.concatenate(counts, axis=1)
    # A plant that has taken to changing its flow shows it in most of its latest cycles.
    lately = np.concatenate([own[0, -(_ENOUGH // len(counts)) :] for own in counts])
    varies = _is_routine(changes) or _is_routine(lately, 2 * ROUTINE)
    if not varies and not _takes_up_flow(measured, fleet, operation.tick):
        return "steady"
    if _is_routine(alone) or len(measured) == 1:
        return "separate"
    return "declining" if np.median(decline) > _DECLINE else "shared"


def _takes_up_flow(measured: dict[str, MeasuredJumps], fleet: Fleet, tick: float) -> bool:
    """Whether the headloss usually leaps when another filter leaves service."""
    leaps = []
    for name, one in measured.items():
        others = [witness.ends for other, witness in fleet.witnesses.items() if other != name]
        stops, (_, begins, ends) = np.concatenate([[], *others]), one.run.spells()
        spell = np.searchsorted(begins, stops) - 1
        stops = stops[(spell >= 0) & (ends[spell] > stops + LEVEL_TICKS * tick)]
        rises = one.windows[(one.loss_steps.high > LEAST_CHANGE) & ~one.restarts()]
        latest = np.searchsorted(rises[:, 1], stops + _SKEW * tick) - 1
        leaps.append(np.append(rises[:, 2], -np.inf)[latest] >= stops - _SKEW * tick)
    leapt = np.concatenate(leaps)
    return bool(leapt.sum() >= max(_FEWEST_LEAPS, len(leapt) / 2))


def _is_routine(counts: Floats, share: float = ROUTINE) -> bool:
    return bool(np.mean(counts > 0) > share and counts.sum() >= _FEWEST_CHANGES)


def _count_changes(
    name: str, measured: MeasuredJumps, operation: Operation, fleet: Fleet
) -> Floats:
    """For each cycle: its changes of flow, those that it made alone, and its fall in flow."""
    run, jumps = measured.run, measured.jumps
    lengths, cycle = np.diff(run.bounds), run.cycle[jumps.before]
    start, stop = ((rows - run.bounds[cycle]) / lengths[cycle] for rows in jumps[1:3])
    inside = (start > _UNSETTLED) & (stop < 1 - _UNSETTLED) & ~measured.restarts()
    explained = explain(name, measured, operation, fleet)
    loss, flow = measured.loss_steps, measured.flow_steps
    by_others = np.where(explained.others * loss.size > 0, explained.others, 0.0)
    unmetered = np.fmax(np.abs(by_others), np.abs(flow.size))
    by_flow = np.where(measured.metered[jumps.before], flow.size, unmetered)
    changed = inside & (np.minimum(np.abs(by_flow), np.abs(loss.size)) > LEAST_CHANGE)
    alone = inside & (np.abs(explained.alone) > LEAST_CHANGE)
    changes, lone = (np.bincount(cycle[kept], minlength=len(lengths)) for kept in (changed, alone))
    # A flow that drifts has no jumps, and shows from one part of the cycle to another.
    shares = np.linspace(_UNSETTLED, 1 - _UNSETTLED, _PARTS)
    rows = run.bounds[:-1, None] + (lengths[:, None] * shares).astype(int)
    flows = np.log(measured.flow[rows])
    # A total may follow the number in service, and a share of it may lack a filter.
    ranked = np.sort([flows, flows + np.log(measured.factor[rows])])
    drifts = (ranked[..., -2] - ranked[..., 1]).min(axis=0) > 2 * LEAST_CHANGE
    half = _PARTS // 2
    decline = np.nan_to_num(flows[:, :half].mean(axis=1) - flows[:, half:].mean(axis=1))
    return np.array([changes + 2 * drifts, lone, decline])
