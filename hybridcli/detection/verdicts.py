"""Fits -> a verdict for each cycle and the events behind it. Nothing is fitted again here."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hybridcli.cycles.plant import Plant
from hybridcli.detection.detectors import DETECTORS
from hybridcli.detection.findings import PAPER_THRESHOLD
from hybridcli.detection.incidents import find_incidents
from hybridcli.detection.many_flags import many_flags
from hybridcli.detection.routine import set_aside
from hybridcli.detection.running import may_be_teeth
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.sharing import shared_changes
from hybridcli.detection.wording import amount, counted, sentence, span
from hybridcli.hydraulics.operation import Operation
from hybridcli.notes import Note

EVENT_COLUMNS = [
    *("cycle_id", "filter", "time", "kind", "size", "size_low", "size_high"),
    *("cause", "incident", "end", "flow_change", "text"),
]
_BY_CHANCE = 0.03  # Up to this share of a filter's cycles seem to have a sawtooth, and have none.
_EVIDENCE = [
    *("others", "returned", "duration", "score"),
    *("own_flow_move", "plant_flow_move", "turbidity_ratio"),
]


@dataclass(frozen=True)
class Judgement:
    verdicts: pd.DataFrame
    events: pd.DataFrame
    notes: list[Note]
    threshold: float
    evidence: pd.DataFrame
    """A row for each event, with what tells one kind of fault from another."""


def judge(
    cycles: pd.DataFrame,
    fits: pd.DataFrame,
    changes: pd.DataFrame,
    plant: Plant,
    settings: DetectSettings,
    patterns: dict[str, Any],
    unit: str,
    operation: Operation | None = None,
) -> Judgement:
    """Flag each cycle whose strongest change, routine ones aside, exceeds the threshold."""
    threshold = threshold_for(plant, settings)
    cycles = cycles.reset_index(drop=True)
    fits = fits.set_index("cycle_id").reindex(cycles["cycle_id"]).reset_index()
    changes = changes.assign(row=pd.Index(cycles["cycle_id"]).get_indexer(changes["cycle_id"]))
    changes = changes[changes["row"] >= 0].sort_values(["row", "seconds"], ignore_index=True)
    changes["filter"] = cycles["filter"].to_numpy()[changes["row"]]
    changes, notes = set_aside(cycles, fits, changes, patterns, threshold, unit)
    running = (cycles["status"] == "running").to_numpy(bool)
    changes["score"] = changes["score"].mask(may_be_teeth(changes, running), 0.0)
    changes["shared"] = shared_changes(changes, cycles, fits["growth"], plant, threshold)
    changes["score"] = changes["score"].mask(changes["shared"], 0.0)
    events = _events(changes, threshold, plant, unit)
    verdicts = _verdicts(cycles, fits, changes, threshold)
    verdicts["reason"] = _reasons(verdicts, fits, changes, events, threshold, unit)
    notes += _sawtooth_notes(events, cycles, unit) + _convergence_notes(fits)
    notes += many_flags(verdicts, operation or Operation())
    events = events.reset_index(drop=True)
    evidence = events.assign(returned=events["end"].notna()).reindex(columns=_EVIDENCE)
    return Judgement(verdicts, events[EVENT_COLUMNS], notes, threshold, evidence)


def threshold_for(plant: Plant, settings: DetectSettings) -> float:
    if settings.threshold is not None:
        return settings.threshold
    return 0.0 if DETECTORS[settings.method].any_alarm else PAPER_THRESHOLD * plant.scale


def _events(changes: pd.DataFrame, threshold: float, plant: Plant, unit: str) -> pd.DataFrame:
    flagging = changes["score"] > threshold
    events = changes[flagging | (changes["kind"] == "sawtooth")]
    shared = find_incidents(changes[flagging], plant)
    events = events.assign(
        incident=shared["incident"].reindex(events.index, fill_value="").astype("str"),
        others=shared["others"].reindex(events.index, fill_value=0),
    )
    texts = [sentence(event, unit, plant.spacing, threshold) for event in events.itertuples()]
    return events.assign(
        text=pd.Series(texts, events.index, dtype="str"),
        end=events["end"].where(events["kind"] != "sawtooth"),
    )


def _verdicts(
    cycles: pd.DataFrame, fits: pd.DataFrame, changes: pd.DataFrame, threshold: float
) -> pd.DataFrame:
    fitted = (fits["skipped"] == "").to_numpy(bool, na_value=False)

    def largest(values: pd.Series) -> np.ndarray:
        peaks = np.zeros(len(cycles))
        np.maximum.at(peaks, changes["row"].to_numpy(), values.to_numpy())
        return np.where(fitted, peaks, np.nan)

    score = largest(changes["score"])
    verdicts = cycles[["cycle_id", "filter", "start", "end"]].assign(
        verdict=np.where(fitted, np.where(score > threshold, "flagged", "normal"), "skipped"),
        reason="",
        max_jump=largest(changes["size"].abs().where(changes["kind"] != "slope", 0.0)),
        score=score,
        provisional=(cycles["status"] == "running").to_numpy(bool),
        sigma=fits["sigma"],
    )
    if "readings" in cycles:  # With it, a key can be matched against the verdicts alone.
        verdicts["readings"] = cycles["readings"]
    if fits["rhat"].notna().any():
        converged = fits["converged"].astype("boolean").fillna(True).astype(bool)
        verdicts = verdicts.assign(rhat=fits["rhat"], ess=fits["ess"], converged=converged)
    return verdicts


def _reasons(
    verdicts: pd.DataFrame,
    fits: pd.DataFrame,
    changes: pd.DataFrame,
    events: pd.DataFrame,
    threshold: float,
    unit: str,
) -> pd.Series:
    quiet = f"No abrupt change above {amount(threshold, unit)}." if threshold else "No alarm."
    reasons = np.full(len(verdicts), quiet, object)
    doubted = (changes["strength"] == 0) & (changes["size"].abs() > threshold)
    reasons[changes["row"][doubted & (changes["kind"] != "slope")]] = (
        "No change stands clear of the noise."
    )
    reasons[changes["row"][(changes["strength"] > threshold) & (changes["score"] == 0)]] = (
        "Nothing beyond what is usual at this plant."
    )
    if verdicts["filter"].nunique() > 1:
        reasons[changes["row"][changes["shared"]]] = "Nothing that the other filters did not share."
    flagging = events[events["kind"] != "sawtooth"]
    counts = np.bincount(flagging["row"], minlength=len(verdicts))
    # A change of slope is often the wake of a jump, so the jump leads.
    ranked = events.assign(jump=(events["kind"] != "slope") & (events["score"] > 0))
    leading = ranked.sort_values(["jump", "score"], kind="stable").groupby("row").tail(1)
    for row, text in zip(leading["row"].tolist(), leading["text"].tolist(), strict=True):
        more = f" {counted(counts[row] - 1, 'more event')} in this cycle."
        reasons[row] = text + more if counts[row] > 1 else text
    skipped = (verdicts["verdict"] == "skipped").to_numpy()
    reasons[_unconverged(fits)] += " The fit did not converge, so this is uncertain."
    reasons[verdicts["provisional"].to_numpy()] += " Provisional: the cycle is still running."
    reasons[skipped] = fits["skipped"].fillna("The cycle has not been fitted.").to_numpy()[skipped]
    return pd.Series(reasons, dtype="str")


def _unconverged(fits: pd.DataFrame) -> np.ndarray:
    return fits["converged"].eq(False).to_numpy(bool, na_value=False)


def _sawtooth_notes(events: pd.DataFrame, cycles: pd.DataFrame, unit: str) -> list[Note]:
    teeth = events[events["kind"] == "sawtooth"]
    if not (teeth["filter"].value_counts() / cycles["filter"].value_counts() > _BY_CHANCE).any():
        return []
    text = (
        f"A small regular sawtooth (about {amount(teeth['size'].abs().median(), unit)} every "
        f"{span(teeth['duration'].median())}) shows in {counted(len(teeth), 'cycle')} on "
        f"{counted(teeth['filter'].nunique(), 'filter')}, from {teeth['time'].min():%Y-%m-%d} "
        f"to {teeth['time'].max():%Y-%m-%d}. It flags no cycle."
    )
    return [Note("sawtooth", text)]


def _convergence_notes(fits: pd.DataFrame) -> list[Note]:
    count = int(_unconverged(fits).sum())
    remedy = " Try more --draws." if fits["rhat"].notna().any() else ""
    text = f"The fit did not converge on {counted(count, 'cycle')}.{remedy}"
    return [Note("convergence", text)] if count else []
