"""Results for the report's tests, made up directly so that they need no other stage."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hybridcli.detection.records import Trace
from hybridcli.diagnosis.names import CHECKS
from hybridcli.health.assess import Assessment
from hybridcli.report.data import HealthData, ReportData, cycles_to_plot
from hybridcli.report.overlay import LATEST_CYCLES
from hybridcli.report.picture import PlotUnits
from hybridcli.report.ranking import rank

START = pd.Timestamp("2024-03-04 06:00")
UNITS = PlotUnits("ft", "MGD", 3.0)
MARKUP_NAMES = ("<img src=x onerror=alert(1)>", "</script><!--", "=1+1", "a,\"b\" & 'c'")


def make_cycles(filters, per_filter, seed=0, hours=20.0):
    """Alike filters, each with one cycle in 1.2 times ``hours``."""
    rng = np.random.default_rng(seed)
    n = len(filters) * per_filter
    turns = np.tile(np.arange(per_filter), len(filters))
    start = START + pd.to_timedelta(np.round(turns * hours * 1.2 * 3600), unit="s")
    lengths = hours * rng.uniform(0.85, 1.15, n)
    names = pd.Series(np.repeat(filters, per_filter), dtype=str)
    return pd.DataFrame(
        {
            "cycle_id": names + "_" + start.strftime("%Y%m%dT%H%M%S"),
            "filter": names,
            "start": start.as_unit("us"),
            "end": (start + pd.to_timedelta(np.round(lengths * 3600), unit="s")).as_unit("us"),
            "readings": 200,
            "status": "complete",
            "hours": lengths,
            "service_hours": lengths,
            "clean_bed": rng.normal(2.0, 0.1, n),
            "terminal": 8.0,
            "rise_per_hour": 6.0 / lengths,
        }
    )


def make_events(cycles, sizes, looks_like=""):
    """A step a third of the way through each cycle of ``sizes``, which is keyed by row."""
    rows = cycles.iloc[list(sizes)].reset_index(drop=True)
    size = np.array(list(sizes.values()), dtype=float)
    return rows[["cycle_id", "filter"]].assign(
        time=(rows["start"] + (rows["end"] - rows["start"]) / 3).dt.floor("s"),
        kind="step",
        size=size,
        size_low=size - 0.05,
        size_high=size + 0.05,
        cause="",
        incident="",
        end=pd.Series(pd.NaT, index=rows.index, dtype="datetime64[us]"),
        flow_change=np.nan,
        text=pd.Series([f"Headloss moved {each:.2f} ft." for each in size], dtype=str),
        looks_like=looks_like,
        check=CHECKS.get(looks_like, ""),
    )


def make_verdicts(cycles, events):
    largest = events.assign(jump=events["size"].abs()).sort_values("jump")
    largest = largest.drop_duplicates("cycle_id", keep="last").set_index("cycle_id")
    jump = cycles["cycle_id"].map(largest["jump"].to_dict()).astype(float)
    reason = cycles["cycle_id"].map(largest["text"].to_dict())
    return cycles[["cycle_id", "filter", "start", "end"]].assign(
        verdict=np.where(jump.notna(), "flagged", "normal"),
        reason=reason.where(jump.notna(), "Nothing abrupt."),
        max_jump=jump.fillna(0.0),
        score=jump.fillna(0.0),
        provisional=False,
    )


def make_trace(start=START, hours=20.0, size=1.0, n=200, band=False):
    rng = np.random.default_rng(n)
    seconds = np.linspace(0, hours * 3600, n)
    trend = np.linspace(2, 8, n)
    fitted = trend + size * (np.arange(n) >= n / 3)
    return Trace(
        clock=np.datetime64(start, "us") + (seconds * 1e6).astype("timedelta64[us]"),
        seconds=seconds,
        headloss=fitted + rng.normal(0, 0.03, n),
        trend=trend,
        fitted=fitted,
        flow=rng.normal(3, 0.02, n),
        low=fitted - 0.1 if band else None,
        high=fitted + 0.1 if band else None,
    )


def paused(trace, rows):
    curves = {name: getattr(trace, name).copy() for name in ("headloss", "trend", "fitted")}
    for curve in curves.values():
        curve[rows] = np.nan
    return replace(trace, logged=np.nan_to_num(curves["headloss"]), **curves)


def make_finding(cycles, row, kind, current=True):
    cycle = cycles.iloc[row]
    return {
        **{"kind": kind, "filter": cycle["filter"], "cycle_id": cycle["cycle_id"]},
        **{"time": cycle["start"].isoformat(), "until": cycle["end"].isoformat()},
        **{"text": f"Evidence of {kind}.", "check": f"Advice on {kind}.", "current": current},
    }


def make_condition(cycles, findings=(), turbidity=True, notes=()):
    beds = cycles[["filter", "cycle_id"]].assign(
        time=cycles["start"], level=cycles["clean_bed"], smooth=2.0, expected=2.05, poor_wash=False
    )
    days = beds[["filter", "time"]].assign(turbidity_95=0.06, turbidity_max=0.12)
    due = cycles.groupby("filter")["end"].max() + pd.Timedelta(hours=6)
    filters = pd.DataFrame({"next_backwash": due}).assign(
        last_reading=due - pd.Timedelta(hours=6),
        next_backwash_low=due - pd.Timedelta(hours=2),
        next_backwash_high=due + pd.Timedelta(hours=2),
        **{"measure": "clean_bed", "clean_bed_trend": "steady", "condition": "Steady."},
        **{"clean_bed_normalised": 2.0, "service_hours": 20.0, "ufrv": 300.0},
        turbidity_95=0.06 if turbidity else np.nan,
    )
    unused = dict.fromkeys(("turbidity", "exceedances", "steps"), pd.DataFrame())
    assessment = Assessment(
        **{"filters": filters.reset_index(), "clean_bed": beds, **unused},
        **{"days": days if turbidity else days[:0], "findings": list(findings)},
        **{"due_together": [], "notes": list(notes), "at_20c": True},
    )
    return HealthData(assessment, ufrv_unit="m")


def make_outlines(cycles):
    latest = cycles.groupby("filter").tail(LATEST_CYCLES)
    return latest[["filter", "cycle_id"]].assign(
        hours=[np.linspace(0, hours, 40) for hours in latest["hours"]],
        headloss=[np.linspace(level, 8, 40) for level in latest["clean_bed"]],
    )


def make_data(cycles, events, n=200, band=False, **fields):
    verdicts = make_verdicts(cycles, events)
    ranking = rank(verdicts, events)
    wanted = cycles_to_plot(ranking, fields.get("scores", {}).get("auto"))
    sizes = dict(zip(events["cycle_id"], events["size"], strict=True))
    traces = {
        row.cycle_id: make_trace(row.start, row.hours, sizes.get(row.cycle_id, 0.0), n, band)
        for row in cycles[cycles["cycle_id"].isin(wanted)].itertuples()
    }
    usual = {"condition": make_condition(cycles), "outlines": make_outlines(cycles)}
    return ReportData("auto", UNITS, 0.15, cycles, verdicts, ranking, traces, **(usual | fields))
