"""The paper's simulation study: how large a jump must be for each method to find it."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from hybridcli.arrays import Floats
from hybridcli.errors import HeadlossError, SettingError
from hybridcli.simulation.study import tables as study_tables
from hybridcli.simulation.study.trends import make_trends
from hybridcli.simulation.study.trials import conditions, run_condition

TRIALS, QUICK_TRIALS = 200, 30
"""For each condition."""

Progress = Callable[[int, int], None]
"""Called with the number of conditions done, and of all."""


def run_study(
    folder: Path,
    *,
    quick: bool = False,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Run the study on ``jobs`` cores (by default all), and write its tables and plots."""
    if seed < 0:
        raise SettingError(f"--seed must be 0 or more, not {seed}.")
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)  # First, so that no work is done in vain.
    except OSError as error:
        raise _unwritable(folder, error) from error
    trends = make_trends(seed)
    trials = run_trials(trends, QUICK_TRIALS if quick else TRIALS, seed, jobs, progress)
    try:
        return _write(folder, trends, trials)
    except OSError as error:
        raise _unwritable(folder, error) from error


def run_trials(
    trends: Mapping[int, Floats],
    repeats: int,
    seed: int,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each jump. Each condition has its own stream, so ``jobs`` changes nothing."""
    cases = conditions(list(trends))
    streams = np.random.SeedSequence(seed).spawn(len(cases))
    # Compiled here first, the kernels reach the workers through the cache.
    run_condition(cases[-1], trends[cases[-1].trend], 1, streams[-1])
    # Processes, since much of a fit to 100 readings is spent in Python.
    results = Parallel(n_jobs=jobs or -1, return_as="generator")(
        delayed(run_condition)(case, trends[case.trend], repeats, stream)
        for case, stream in zip(cases, streams, strict=True)
    )
    parts = []
    for part in results:
        parts.append(part)
        if progress:
            progress(len(parts), len(cases))
    table = pd.DataFrame({name: np.concatenate([p[name] for p in parts]) for name in parts[0]})
    table.insert(0, "trial", (table["jump"] < 2).cumsum())
    return table


def _write(folder: Path, trends: Mapping[int, Floats], trials: pd.DataFrame) -> list[Path]:
    from hybridcli.simulation.study.plots import write_plots  # matplotlib is slow to import.

    fits = study_tables.logistic_fits(trials)
    tables = {
        "summary": study_tables.summary(trials),
        "trials": trials,
        "false_alarms": study_tables.false_alarms(trials),
        "logistic": fits,
        "size_80": study_tables.detectable_sizes(fits),
    }
    paths = [folder / f"{name}.csv" for name in tables]
    for path, table in zip(paths, tables.values(), strict=True):
        table.to_csv(path, index=False, float_format="%.5g", lineterminator="\n")
    return paths + write_plots(folder, trends, tables)


def _unwritable(folder: Path, error: OSError) -> HeadlossError:
    return HeadlossError(
        f"Cannot write {error.filename or folder}: {error.strerror or error}. "
        "Close any program that has it open, or choose another folder with --out."
    )
