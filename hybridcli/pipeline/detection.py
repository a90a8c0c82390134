"""Cycles -> one method's ``verdicts.csv`` and ``events.csv``."""

from dataclasses import asdict

import pandas as pd

from hybridcli.detection.patterns import learn_patterns
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.verdicts import judge
from hybridcli.diagnosis.likeness import diagnose
from hybridcli.pipeline.facts import flags_of
from hybridcli.pipeline.fitting import Fitted, update_fits
from hybridcli.pipeline.job import Job
from hybridcli.pipeline.stored import stored_cycles, stored_operation, stored_plant
from hybridcli.results.export import to_csv
from hybridcli.results.state import Detection, Patterns, basis_of

# What is normal at a plant is learned afresh until it rests on this many cycles, and then kept.
SETTLED_CYCLES = 100


def update_verdicts(job: Job, settings: DetectSettings, basis: str) -> None:
    results, method = job.results, settings.method
    cycles = stored_cycles(results)
    fitted = update_fits(job, cycles, settings)
    patterns = _patterns(job, cycles, fitted, settings)
    judged = judge(
        cycles,
        fitted.fits,
        fitted.changes,
        stored_plant(results),
        settings,
        patterns["learned"],
        results.state["separation"]["unit"],
        stored_operation(results),
    )
    events = diagnose(judged.events, judged.evidence, len(results.state["separation"]["filters"]))
    results.publish(f"{method}/verdicts.csv", to_csv(judged.verdicts))
    results.publish(f"{method}/events.csv", to_csv(events))
    verdict = judged.verdicts["verdict"]
    results.state["detections"][method] = Detection(
        basis=basis,
        settings=asdict(settings),
        fits=fitted.state,
        patterns=patterns,
        verdicts=results.store.put_table(judged.verdicts),
        events=results.store.put_table(events),
        threshold=float(judged.threshold),
        counts={name: int((verdict == name).sum()) for name in ("flagged", "normal", "skipped")},
        flags=flags_of(judged.verdicts, events),
        notes=[asdict(note) for note in judged.notes],
    )


def _patterns(job: Job, cycles: pd.DataFrame, fitted: Fitted, settings: DetectSettings) -> Patterns:
    basis = basis_of(fitted.state["basis"], settings.threshold)
    found = job.results.state["detections"].get(settings.method)
    if found and (kept := found["patterns"])["basis"] == basis and kept["cycles"] >= SETTLED_CYCLES:
        return kept
    plant = stored_plant(job.results)
    learned = learn_patterns(cycles, fitted.fits, fitted.changes, plant, settings)
    return Patterns(basis=basis, cycles=len(cycles), learned=learned)
