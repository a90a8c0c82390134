"""The key and every method's verdicts -> ``evaluation.json``."""

import json
from dataclasses import asdict

from hybridcli.detection.settings import METHODS
from hybridcli.evaluation.confusion import evaluate
from hybridcli.evaluation.key import read_key
from hybridcli.evaluation.sweep import sweep
from hybridcli.pipeline.job import Job, KeyRequest
from hybridcli.pipeline.stored import stored_cycles
from hybridcli.results.state import Scoring


def update_scores(job: Job, request: KeyRequest, basis: str) -> None:
    results = job.results
    detections = results.state["detections"]
    found = {str(method): detections[method] for method in METHODS if method in detections}
    verdicts = {method: results.store.table(one["verdicts"]) for method, one in found.items()}
    keys = [read_key(path, request.dayfirst) for path in request.paths]
    cycles, tags = stored_cycles(results), results.state["separation"]["tags"]
    scored = evaluate(keys, cycles, verdicts, start=request.start, end=request.end, tags=tags)
    sweeps = {m: sweep(scored.labels, verdicts[m], one["threshold"]) for m, one in found.items()}
    evaluation = scored.as_json()
    results.publish("evaluation.json", (json.dumps(evaluation, indent=2) + "\n").encode())
    results.state["scoring"] = Scoring(
        basis=basis,
        key=str(request.paths[0]),
        keys=[str(path) for path in request.paths],
        methods={method: one["basis"] for method, one in found.items()},
        scores={method: asdict(score) for method, score in scored.scores.items()},
        evaluation=evaluation,
        problems=[f"Row {row} ({text}): {why}" for row, text, why in scored.problems],
        sweeps={
            method: {
                "threshold": found[method]["threshold"],
                "suggested": swept.suggested,
                "table": json.loads(swept.table.to_json(orient="records")),
            }
            for method, swept in sweeps.items()
        },
    )
