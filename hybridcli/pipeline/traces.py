"""The curves that the report draws. They are kept too, so that no cycle is fitted to redraw it."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from hybridcli.detection.examine import trace, trace_all
from hybridcli.detection.records import Trace
from hybridcli.detection.settings import DetectSettings
from hybridcli.pipeline.fitting import work_on
from hybridcli.pipeline.job import Job
from hybridcli.pipeline.stored import records_of, stored_period, stored_plant
from hybridcli.results.folder import Results

_CURVES = [field.name for field in fields(Trace)]


def update_traces(
    job: Job, cycles: pd.DataFrame, settings: DetectSettings
) -> tuple[dict[str, Trace], str]:
    """The traces of ``cycles`` by id, and the name of the table that keeps them."""
    results = job.results
    fitted = results.state["detections"][settings.method]["fits"]
    digests = results.store.table(fitted["fits"]).set_index("cycle_id")["digest"]
    # Turbidity is drawn but not fitted, so the digest knows nothing of it.
    drawn_from = zip(digests[cycles["cycle_id"]].items(), cycles["turbidity_max"], strict=True)
    bases = {cycle: f"{fitted['basis']} {digest} {peak}" for (cycle, digest), peak in drawn_from}

    report = results.state["reports"].get(settings.method)
    rows = results.store.table(report["traces"]).to_dict("records") if report else []
    kept = {row["basis"]: row for row in rows}
    traces = {
        str(cycle): Trace(**{name: kept[basis][name] for name in _CURVES})
        for cycle, basis in bases.items()
        if basis in kept
    }

    missing = cycles[~cycles["cycle_id"].isin(traces)].sort_values("filter", kind="stable")
    if len(missing):
        judged = stored_period(results, missing, job.loaded)
        drawn = iter(
            list(work_on(job, trace_all, records_of(missing, judged, job.cores), settings))
        )
        for name, ids in missing.groupby("filter", sort=False)["cycle_id"]:
            turbidity = judged.period.turbidity(str(name))
            traces.update({cycle: _with_turbidity(next(drawn), turbidity) for cycle in ids})

    table = pd.DataFrame(
        [{"basis": bases[cycle_id], **vars(one)} for cycle_id, one in traces.items()],
        columns=["basis", *_CURVES],
    )
    return traces, results.store.put_table(table)


def stored_trace(results: Results, cycle: pd.DataFrame, settings: DetectSettings) -> Trace:
    """The trace of the one row of ``cycle``, fitted now. This writes nothing."""
    judged = stored_period(results, cycle)
    (record,) = records_of(cycle, judged)
    drawn = trace(record, stored_plant(results), settings)
    return _with_turbidity(drawn, judged.period.turbidity(cycle["filter"].iloc[0]))


def _with_turbidity(drawn: Trace, turbidity: pd.DataFrame | None) -> Trace:
    """At each reading, the highest turbidity since the one before: no spike is lost."""
    if turbidity is None:
        return drawn
    times, clock = turbidity["clock"].to_numpy(), np.maximum.accumulate(drawn.clock)
    inside = (times >= clock[0]) & (times <= clock[-1])
    highest = np.full(len(clock), np.nan)
    values = turbidity["turbidity"].to_numpy()[inside]
    np.fmax.at(highest, clock.searchsorted(times[inside]), values)
    return replace(drawn, turbidity=highest) if inside.any() else drawn
