"""The curves that the report draws. They are kept too, so that no cycle is fitted to redraw it."""

from dataclasses import fields

import pandas as pd

from hybridcli.detection.examine import trace
from hybridcli.detection.records import Trace
from hybridcli.detection.settings import DetectSettings
from hybridcli.pipeline.fitting import work_on
from hybridcli.pipeline.job import Job
from hybridcli.pipeline.stored import stored_records

_CURVES = [field.name for field in fields(Trace)]


def update_traces(
    job: Job, cycles: pd.DataFrame, settings: DetectSettings
) -> tuple[dict[str, Trace], str]:
    """The traces of ``cycles`` by id, and the name of the table that keeps them."""
    results = job.results
    fitted = results.state["detections"][settings.method]["fits"]
    digests = results.store.table(fitted["fits"]).set_index("cycle_id")["digest"]
    bases = (fitted["basis"] + digests.loc[cycles["cycle_id"]]).to_dict()

    report = results.state["reports"].get(settings.method)
    rows = results.store.table(report["traces"]).to_dict("records") if report else []
    kept = {row["basis"]: Trace(**{name: row[name] for name in _CURVES}) for row in rows}
    traces = {str(cycle_id): kept[basis] for cycle_id, basis in bases.items() if basis in kept}

    missing = cycles[~cycles["cycle_id"].isin(traces)].sort_values("filter", kind="stable")
    drawn = work_on(job, trace, stored_records(results, missing, job.loaded), settings)
    traces.update(zip(missing["cycle_id"], drawn, strict=True))

    table = pd.DataFrame(
        [{"basis": bases[cycle_id], **vars(one)} for cycle_id, one in traces.items()],
        columns=["basis", *_CURVES],
    )
    return traces, results.store.put_table(table)
