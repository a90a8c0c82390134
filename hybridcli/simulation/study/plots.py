"""The study's figures. Each method keeps one colour and one marker throughout."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter

from hybridcli.arrays import Floats
from hybridcli.simulation.study.trends import X, complexity
from hybridcli.simulation.study.trials import METHODS, NOISES, SIZES, WINDOW

_STYLES = {
    "aicc": {"label": "AICc", "color": "#0072B2", "marker": "o"},
    "elbow": {"label": "Elbow", "color": "#009E73", "marker": "s"},
    "cusum": {"label": "CUSUM", "color": "#D55E00", "marker": "^"},
    "ewma": {"label": "EWMA", "color": "#E69F00", "marker": "v"},
    "pelt": {"label": "PELT", "color": "#CC79A7", "marker": "D"},
}
_SIZE_TICKS = (0.2, 0.5, 1, 2, 5)


def write_plots(
    folder: Path, trends: Mapping[int, Floats], tables: Mapping[str, pd.DataFrame]
) -> list[Path]:
    order = sorted(trends, key=lambda number: complexity(trends[number]))
    figures = {
        "trends": _trends(trends),
        "detection": _detection(tables["trials"]),
        "size_80": _sizes(tables["size_80"], order),
        "false_alarms": _false_alarms(tables["false_alarms"], order),
    }
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=110)
    return [folder / f"{name}.png" for name in figures]


def _trends(trends: Mapping[int, Floats]) -> Figure:
    figure = Figure(figsize=(12, 5), layout="constrained")
    figure.suptitle("The trends, each with the root mean square of its second derivative")
    for axes, (number, trend) in zip(figure.subplots(2, 5).flat, trends.items(), strict=False):
        axes.plot(X, trend, color="#333333")
        axes.set_title(f"Trend {number}: {complexity(trend):.2g}", fontsize=10)
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def _detection(trials: pd.DataFrame) -> Figure:
    figure, panels = _panels(
        f"Jumps found within {WINDOW} readings, all trends", "Size of the jump"
    )
    for axes, noise in zip(panels, NOISES, strict=True):
        part = trials[(trials["noise"] == noise) & (trials["jumps"] > 0)]
        for method in METHODS:
            found = part[f"{method}_hit"].groupby(part["size"].abs()).mean()
            axes.plot(found.index, found, markersize=4, **_STYLES[method])
        _size_scale(axes, "x")
        _percent_scale(axes)
    return _with_legend(figure)


def _sizes(sizes: pd.DataFrame, order: list[int]) -> Figure:
    title = "Size found 80% of the time (hollow: beyond the sizes tried)"
    figure, panels = _panels(title, "Trend, from simple to complex")
    for axes, noise in zip(panels, NOISES, strict=True):
        for method in METHODS:
            part = sizes[(sizes["noise"] == noise) & (sizes["method"] == method)]
            part = part.set_index("trend").loc[[str(number) for number in order]]
            _dots(axes, method, part["size_80"], (part["bound"] != "within").to_numpy())
        _size_scale(axes, "y")
        axes.set_ylim(SIZES[0] / 1.2, SIZES[-1] * 1.2)
    return _with_legend(figure)


def _false_alarms(rates: pd.DataFrame, order: list[int]) -> Figure:
    figure, panels = _panels("Trials with no jump but an alarm", "Trend, from simple to complex")
    for axes, noise in zip(panels, NOISES, strict=True):
        for method in METHODS:
            part = rates[(rates["noise"] == noise) & (rates["method"] == method)]
            rate = part[part["jumps"] == 0].set_index("trend").loc[order, "rate"]
            _dots(axes, method, rate, np.zeros(len(order), bool))
        _percent_scale(axes)
    return _with_legend(figure)


def _panels(title: str, across: str) -> tuple[Figure, Any]:
    """A panel for each level of noise."""
    figure = Figure(figsize=(13, 4.2), layout="constrained")
    figure.suptitle(f"{title}. Simulated data")
    figure.supxlabel(across, fontsize=10)
    panels = figure.subplots(1, len(NOISES), sharey=True)
    for axes, noise in zip(panels, NOISES, strict=True):
        axes.set_title(f"Noise sd {noise:.2g}", fontsize=10)
        axes.grid(axis="y", color="#e4e4e4")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _dots(axes: Any, method: str, values: pd.Series, hollow: Any) -> None:
    """A dot for each trend, nudged aside so that equal values do not hide each other."""
    x = np.arange(len(values)) + 0.15 * (METHODS.index(method) - len(METHODS) // 2)
    style = {**_STYLES[method], "linestyle": "none", "markersize": 4.5}
    axes.plot(x[~hollow], values[~hollow], **style)
    axes.plot(x[hollow], values[hollow], **{**style, "label": None, "markerfacecolor": "white"})
    axes.set_xticks(range(len(values)), values.index)
    axes.set_xticks(np.arange(len(values) - 1) + 0.5, minor=True)
    axes.tick_params(axis="x", which="both", length=0)
    axes.grid(axis="x", which="minor", color="#e4e4e4")


def _size_scale(axes: Any, which: str) -> None:
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axis.set_ticks(_SIZE_TICKS, [f"{tick:g}" for tick in _SIZE_TICKS])
    axis.set_minor_formatter(NullFormatter())


def _percent_scale(axes: Any) -> None:
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _with_legend(figure: Figure) -> Figure:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside right center", frameon=False)
    return figure
