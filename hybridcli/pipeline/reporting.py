"""One method's results -> its ``report.html``."""

from hashlib import sha256
from pathlib import Path

from hybridcli.archive.settings import ReadSettings
from hybridcli.cycles.settings import CycleSettings
from hybridcli.detection.settings import DetectSettings
from hybridcli.evaluation.score import Score
from hybridcli.health.settings import HealthSettings
from hybridcli.hydraulics.settings import HydraulicSettings
from hybridcli.pipeline.alerts import all_notes
from hybridcli.pipeline.health import stored_assessment
from hybridcli.pipeline.job import Job
from hybridcli.pipeline.showing import stored_units
from hybridcli.pipeline.stored import stored_cycles, stored_operation, stored_plant
from hybridcli.pipeline.traces import update_traces
from hybridcli.report.data import HealthData, ReportData, cycles_to_plot
from hybridcli.report.page import render
from hybridcli.report.ranking import rank
from hybridcli.results.folder import Results
from hybridcli.results.state import Report, State

MOST_NAMES = 3


def update_report(job: Job, method: str, basis: str) -> None:
    results, state = job.results, job.results.state
    separation, found = state["separation"], state["detections"][method]
    settings = DetectSettings(**found["settings"])
    cycles, scores = stored_cycles(results), _current_scores(state)
    verdicts = results.store.table(found["verdicts"])
    ranking = rank(verdicts, results.store.table(found["events"]))
    drawn = cycles[cycles["cycle_id"].isin(cycles_to_plot(ranking, scores.get(method)))]
    traces, table = update_traces(job, drawn, settings)
    data = ReportData(
        method=method,
        units=stored_units(results),
        threshold=found["threshold"],
        cycles=cycles,
        verdicts=verdicts,
        ranking=ranking,
        traces=traces,
        condition=_condition(results),
        outlines=results.store.table(separation["curves"]),
        operation=stored_operation(results).sentence(separation["flow_unit"]),
        notes=all_notes(state, method),
        settings=_settings(results, settings),
        scores=scores,
        key_problems=state["scoring"]["problems"] if scores else (),
        source=_source(separation["sources"]),
        archive_id=sha256(repr(separation["sources"]).encode()).hexdigest()[:12],
    )
    results.publish(f"{method}/report.html", render(data).encode(errors="replace"))
    state["reports"][method] = Report(basis=basis, traces=table)


def _condition(results: Results) -> HealthData:
    health = results.state["health"]
    settings = HealthSettings(**health["settings"])
    return HealthData(stored_assessment(results), settings, health["ufrv_unit"])


def _current_scores(state: State) -> dict[str, Score]:
    """Leaves out a score of verdicts that have since changed."""
    if "scoring" not in state:
        return {}
    return {
        method: Score(**score)
        for method, score in state["scoring"]["scores"].items()
        if state["scoring"]["methods"][method] == state["detections"][method]["basis"]
    }


def _source(sources: list[str]) -> str:
    """Names without their folders, because the page is mailed."""
    names = ", ".join(Path(source).name for source in sources[:MOST_NAMES])
    return names + (f" and {len(sources) - MOST_NAMES} more" if sources[MOST_NAMES:] else "")


def _settings(results: Results, settings: DetectSettings) -> dict[str, str]:
    separation, plant = results.state["separation"], stored_plant(results)
    threshold = results.state["detections"][settings.method]["threshold"]
    given = ReadSettings(**separation["read_settings"]).given()
    for kept, defaults in (
        (separation["cycle_settings"], CycleSettings()),
        (separation["hydraulic_settings"], HydraulicSettings()),
        (separation["health_settings"], HealthSettings()),
    ):
        given |= {name: value for name, value in kept.items() if value != getattr(defaults, name)}
    return {
        "Method": settings.fit_key(),
        "Threshold": f"{threshold:.3g} {separation['unit']}".strip(),
        "Usual spacing of readings": f"{plant.spacing:g} s",
        "Headloss against the paper's plant (u)": f"{plant.scale:.3g}",
        "Cycle length against the paper's plant (k)": f"{plant.stretch:.3g}",
        **{"--" + name.replace("_", "-"): _spelled(value) for name, value in given.items()},
    }


def _spelled(value: object) -> str:
    return ", ".join(value) if isinstance(value, list | tuple) else str(value)
