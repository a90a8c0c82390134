"""Cycles and their measured tables -> ``filters.csv``, ``turbidity.csv`` and the findings."""

import json
from dataclasses import asdict, fields
from datetime import datetime

from hybridcli.health.assess import ASSESSED_TABLES, Assessment, assess
from hybridcli.health.figures import units_for
from hybridcli.health.settings import HealthSettings
from hybridcli.pipeline.job import Job
from hybridcli.results.export import to_csv
from hybridcli.results.folder import Results
from hybridcli.results.state import Json


def update_health(job: Job, settings: HealthSettings, basis: str) -> None:
    results = job.results
    found = assessed(results, settings)
    results.publish("filters.csv", to_csv(found.filters))
    if len(found.turbidity):
        results.publish("turbidity.csv", to_csv(found.turbidity))
    else:
        results.withdraw("turbidity.csv")
    tables = {name: results.store.put_table(getattr(found, name)) for name in ASSESSED_TABLES}
    results.state["health"] = summary_of(results, found) | {
        "basis": basis,
        "content": results.state["separation"]["content"],
        "settings": asdict(settings),
        "tables": tables,
    }


def assessed(results: Results, settings: HealthSettings) -> Assessment:
    """The condition of the cycles that ``results`` holds. Writes nothing."""
    separation, table = results.state["separation"], results.store.table
    measured = {key: table(name) for key, name in separation["measured"].items()}
    last_readings = {
        name: datetime.fromisoformat(kept["last_reading"])
        for name, kept in separation["filters"].items()
        if kept["last_reading"]
    }
    return assess(table(separation["table"]), measured, last_readings, settings)


def summary_of(results: Results, found: Assessment) -> Json:
    """What ``headloss status`` and the alerts need, so that they load no table."""
    separation = results.state["separation"]
    units = units_for(separation["flow_unit"])
    rows = found.filters.to_json(orient="records", date_format="iso", date_unit="s")
    return {
        "unit": separation["unit"],
        "volume_unit": units.volume,
        "ufrv_unit": units.ufrv,
        "at_20c": found.at_20c,
        "filters": json.loads(rows),
        "retired": separation["retired"],
        "due_together": found.due_together,
        "findings": found.findings,
        "notes": found.notes,
    }


def stored_assessment(results: Results) -> Assessment:
    kept = results.state["health"]
    tables = {name: results.store.table(file) for name, file in kept["tables"].items()}
    parts: Json = {**kept, **tables}
    return Assessment(**{field.name: parts[field.name] for field in fields(Assessment)})
