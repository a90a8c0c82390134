"""The study's trials, boiled down to tables."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hybridcli.simulation.study.logistic import fit_logistic
from hybridcli.simulation.study.trials import METHODS, NOISES, SIZES

POWER = 0.8


def summary(trials: pd.DataFrame) -> pd.DataFrame:
    """The share of jumps found, and of trials with a false alarm, for each trend and method."""
    rows = []
    for trend, part in _by_trend(trials):
        jumps = part[part["jumps"] > 0]
        with_slope, with_bend = (jumps["size"] * jumps[name] > 0 for name in ("slope", "curvature"))
        for method in METHODS:
            hit, alarmed = jumps[f"{method}_hit"], part[f"{method}_false_alarms"] > 0
            rows.append(
                {
                    "trend": trend,
                    "method": method,
                    "found": hit.mean(),
                    "found_exactly": jumps[f"{method}_exact"].mean(),
                    "found_with_slope": hit[with_slope].mean(),
                    "found_against_slope": hit[~with_slope].mean(),
                    "found_with_curvature": hit[with_bend].mean(),
                    "found_against_curvature": hit[~with_bend].mean(),
                    "false_alarm_rate_without_jumps": alarmed[part["jump"] == 0].mean(),
                    "false_alarm_rate_with_jumps": alarmed[part["jump"] == 1].mean(),
                }
            )
    return pd.DataFrame(rows)


def false_alarms(trials: pd.DataFrame) -> pd.DataFrame:
    """The share of trials with a false alarm, and the mean number in a trial."""
    once = trials[trials["jump"] < 2]
    keys = [once[name] for name in ("trend", "noise", "jumps")]
    tables = {}
    for method in METHODS:
        counts = once[f"{method}_false_alarms"]
        table = (counts > 0).groupby(keys).agg(trials="size", rate="mean")
        tables[method] = table.assign(per_trial=counts.groupby(keys).mean())
    return pd.concat(tables, names=["method"]).reset_index()


def logistic_fits(trials: pd.DataFrame) -> pd.DataFrame:
    """The log odds of a hit as a linear function of log |size| and log noise."""
    rows = []
    for trend, part in _by_trend(trials[trials["jumps"] > 0]):
        cells = part.groupby([part["size"].abs(), "noise"])
        counts = cells.size()
        tried = np.asarray(counts, float)
        design = np.column_stack([np.ones(len(counts)), np.log(counts.index.to_frame())])
        for method in METHODS:
            hits = cells[f"{method}_hit"].sum().to_numpy(float)
            rows.append((trend, method, *fit_logistic(design, hits, tried)))
    return pd.DataFrame(rows, columns=["trend", "method", "intercept", "log_size", "log_noise"])


def detectable_sizes(fits: pd.DataFrame) -> pd.DataFrame:
    """The size that the fits say is found 80% of the time, at each level of noise.

    Nothing is extrapolated: where ``bound`` is ``below`` or ``above``, ``size_80`` is the
    smallest or largest size tried, and the true one lies beyond it.
    """
    rows = [
        (trend, method, noise, *_size_at_power(intercept + on_noise * math.log(noise), on_size))
        for trend, method, intercept, on_size, on_noise in fits.itertuples(index=False)
        for noise in NOISES
    ]
    return pd.DataFrame(rows, columns=["trend", "method", "noise", "size_80", "bound"])


def _size_at_power(intercept: float, slope: float) -> tuple[float, str]:
    needed = math.log(POWER / (1 - POWER)) - intercept
    if slope * math.log(SIZES[-1]) < needed:
        return SIZES[-1], "above"
    if slope * math.log(SIZES[0]) >= needed:
        return SIZES[0], "below"
    return math.exp(needed / slope), "within"


def _by_trend(trials: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "all", trials
    for trend, part in trials.groupby("trend"):
        yield str(trend), part
