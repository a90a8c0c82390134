"""What a run found, as the plain values that ``--json`` prints and the terminal shows."""

from dataclasses import asdict
from datetime import timedelta

from hybridcli.pipeline import alerts
from hybridcli.pipeline.job import Job
from hybridcli.results.state import Json


def cycles_summary(job: Job, method: str | None, stale_after: timedelta | None) -> Json:
    state = job.results.state
    separation = state["separation"]
    silent = alerts.silent_filters(separation, stale_after) if stale_after else []
    warnings = alerts.new_warnings(state) + [note for note in job.notes if note.warning]
    return {
        "results": str(job.results.path),
        "archive": separation["sources"],
        "filters": len(separation["filters"]),
        "cycles": sum(separation["statuses"].values()),
        "statuses": separation["statuses"],
        "span": separation["span"],
        "unit": separation["unit"],
        "files_parsed": job.files_parsed,
        "notes": [asdict(note) for note in alerts.all_notes(state, method) + job.notes],
        "new_warnings": [note.text for note in warnings],
        "stale": [
            {
                "filter": silence.filter,
                "last_reading": silence.last_reading.isoformat(timespec="seconds"),
                "hours": round(silence.age.total_seconds() / 3600, 2),
            }
            for silence in silent
        ],
    }


def verdicts_summary(job: Job, method: str, *, reported: bool) -> Json:
    found = job.results.state["detections"][method]
    return {
        "method": method,
        "threshold": found["threshold"],
        **found["counts"],
        "cycles_fitted": job.cycles_fitted,
        "flags": found["flags"],
        "new_flags": [flag["cycle_id"] for flag in alerts.new_flags(job.results.state, method)],
        "report": str(job.results.path / method / "report.html") if reported else None,
    }


def scores_summary(job: Job, *, sweep: bool) -> Json:
    scoring = job.results.state["scoring"]
    summary = {
        "results": str(job.results.path),
        "key": scoring["key"],
        "evaluation": scoring["evaluation"],
        "key_problems": scoring["problems"],
    }
    return summary | {"sweep": scoring["sweeps"]} if sweep else summary
