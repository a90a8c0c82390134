"""Which cycles of a simulated plant are disturbed, when, and by how much.

From tick ``onset`` until tick ``recovery`` the headloss is multiplied by ``1 + change``, and so
is the flow if the anomaly is ``flow_driven``. Each edge takes ``edge`` readings. A change of
slope adds ``kink`` for each reading after the onset.
"""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from hybridcli.simulation.schedule import TICKS_PER_HOUR, trend

_RATE = 0.02
_FEWEST = 10
_KINDS = {"dip": 0.66, "shift": 0.18, "spike": 0.08, "slope": 0.08}
_PLANT_WIDE_SHARE = 0.33
_FILTERS_PER_WORKS = 16
_MARGIN = 15
"""Readings kept clear at each end of a cycle, where no method looks for an event."""
_SMALLEST, _TYPICAL, _LARGEST = 0.18, 0.8, 5.0
_NEVER = np.iinfo(np.int32).max


@dataclass(frozen=True)
class _Anomaly:
    kind: str = ""
    onset: int = _NEVER
    recovery: int = _NEVER
    edge: int = 1
    change: float = 0.0
    kink: float = 0.0
    flow_driven: bool = False
    incident: int = 0


def disturb(cycles: pd.DataFrame, rate: float | None, rng: np.random.Generator) -> pd.DataFrame:
    """The schedule with each cycle's anomaly, if it has one, and that anomaly's signed size."""
    roomy = cycles["last"] - cycles["first"] > 5 * _MARGIN
    open_cycles = cycles[roomy & (cycles["status"] == "complete")]
    wanted = min(_how_many(len(cycles), rate), len(open_cycles))
    found = _incidents(open_cycles, round(_PLANT_WIDE_SHARE * wanted), rng)
    alone = rng.permutation(open_cycles.index.difference(list(found)))[: wanted - len(found)]
    # Every kind comes once before chance takes over, so that a small plant shows them all.
    kinds = [*_KINDS, *rng.choice(list(_KINDS), len(alone), p=list(_KINDS.values()))]
    for index, kind in zip(alone, kinds, strict=False):
        found[index] = _lone(cycles.loc[[index]], str(kind), rng)
    none = asdict(_Anomaly())
    rows = [asdict(found[index]) if index in found else none for index in cycles.index]
    cycles = cycles.join(pd.DataFrame(rows or [none]))
    step = cycles["change"] * trend(cycles, cycles["onset"] - cycles["first"])
    size = step + cycles["kink"] * TICKS_PER_HOUR
    return cycles.assign(size=size.where(cycles["kind"] != ""))


def _how_many(cycles: int, rate: float | None) -> int:
    if rate is None:
        return max(round(_RATE * cycles), min(_FEWEST, cycles // 4))
    return round(rate * cycles)


def _incidents(cycles: pd.DataFrame, wanted: int, rng: np.random.Generator) -> dict[int, _Anomaly]:
    """Cuts in the flow of a whole works, felt at one moment by its filters that are mid-cycle."""
    found: dict[int, _Anomaly] = {}
    first, last = cycles["first"].to_numpy(), cycles["last"].to_numpy()
    works = cycles["filter"].to_numpy() // _FILTERS_PER_WORKS
    free = np.ones(len(cycles), dtype=bool)
    incident = 0
    for seat in rng.permutation(len(cycles)):
        if len(found) >= wanted:
            break
        onset = int(rng.integers(first[seat], last[seat]))
        hit = (works == works[seat]) & (first + _MARGIN <= onset) & (onset <= last - _MARGIN)
        if not 3 <= hit.sum() <= 2 * wanted or not free[hit].all():
            continue
        free &= ~hit
        incident += 1
        change, edge, recovery = -rng.uniform(0.1, 0.5), _edge(rng), onset + _duration(rng)
        for index, end in zip(cycles.index[hit], last[hit], strict=True):
            kind, until = ("dip", recovery) if recovery <= end - _MARGIN else ("shift", _NEVER)
            found[index] = _Anomaly(
                kind, onset, until, edge, change, flow_driven=True, incident=incident
            )
    return found


def _lone(cycle: pd.DataFrame, kind: str, rng: np.random.Generator) -> _Anomaly:
    """An anomaly of one filter alone, in the one cycle that ``cycle`` holds."""
    first, last = int(cycle["first"].iloc[0]), int(cycle["last"].iloc[0])
    rising = rng.random() < 0.4
    if kind == "slope":
        age = int((last - first) * rng.uniform(0.3, 0.65))
        slope = (trend(cycle, age + 1) - trend(cycle, age)).item()
        factor = rng.uniform(0.6, 1.0) if rising else -rng.uniform(0.5, 0.7)
        return _Anomaly(kind, first + age, kink=factor * slope)
    onset = int(rng.integers(first + _MARGIN, last - 2 * _MARGIN))
    share = _size(rng) / trend(cycle, onset - first).item()
    if kind == "spike":
        return _Anomaly(kind, onset, onset + 1, change=min(share, 0.5) * (1 if rising else -1))
    if kind == "shift":
        recovery, change = _NEVER, min(share, 0.2) if rising else -min(share, 0.35)
    else:
        recovery, change = min(onset + _duration(rng), last - _MARGIN), -min(share, 0.85)
    return _Anomaly(kind, onset, recovery, _edge(rng), change, flow_driven=rng.random() < 0.45)


def _size(rng: np.random.Generator) -> float:
    while not _SMALLEST <= (size := _TYPICAL * rng.lognormal(0, 1.1)) <= _LARGEST:
        pass
    return size


def _duration(rng: np.random.Generator) -> int:
    return int(rng.integers(4, 72))


def _edge(rng: np.random.Generator) -> int:
    """A valve may still be moving when a reading is taken."""
    return 2 if rng.random() < 0.35 else 1
