"""What a run found, as the plain values that ``--json`` prints and the terminal shows."""

from collections.abc import Sequence
from dataclasses import asdict

from hybridcli.alerts import wording
from hybridcli.alerts.record import FLAG, Alert
from hybridcli.hydraulics.operation import Operation
from hybridcli.pipeline.alerts import all_notes
from hybridcli.pipeline.job import Job
from hybridcli.results.state import Json


def cycles_summary(job: Job, method: str | None) -> Json:
    state = job.results.state
    separation = state["separation"]
    operation = separation.get("operation")
    return {
        "results": str(job.results.path),
        "archive": separation["sources"],
        "filters": len(separation["filters"]),
        "cycles": sum(separation["statuses"].values()),
        "statuses": separation["statuses"],
        "span": separation["span"],
        "unit": separation["unit"],
        "operation": Operation(**operation).sentence(separation["flow_unit"]) if operation else "",
        "files_parsed": job.files_parsed,
        "notes": [asdict(note) for note in all_notes(state, method) + job.notes],
    }


def verdicts_summary(job: Job, method: str, *, reported: bool) -> Json:
    state = job.results.state
    found = state["detections"][method]
    return {
        "method": method,
        "threshold": found["threshold"],
        **found["counts"],
        "cycles_fitted": job.cycles_fitted,
        "flags": found["flags"],
        "findings": state.get("health", {}).get("findings", []),
        "report": str(job.results.path / method / "report.html") if reported else None,
    }


def news_summary(news: Sequence[Alert], method: str | None) -> Json:
    warnings = (alert.text for alert in news if alert.kind in wording.WARNINGS)
    summary = {
        "new_alerts": [alert.in_brief() for alert in wording.ranked(news)],
        "new_warnings": list(dict.fromkeys(warnings)),
    }
    flags = [alert.cycle_id for alert in news if alert.kind == FLAG]
    return summary | {"new_flags": flags} if method else summary


def scores_summary(job: Job, *, sweep: bool) -> Json:
    scoring = job.results.state["scoring"]
    summary = {
        "results": str(job.results.path),
        "key": scoring["key"],
        "evaluation": scoring["evaluation"],
        "key_problems": scoring["problems"],
    }
    return summary | {"sweep": scoring["sweeps"]} if sweep else summary
