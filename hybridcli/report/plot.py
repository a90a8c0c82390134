"""One cycle as a PNG or SVG picture, for ``headloss show``."""

import warnings
from io import BytesIO
from pathlib import Path
from textwrap import wrap
from typing import TYPE_CHECKING
from unicodedata import category

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats
from hybridcli.detection.records import Trace
from hybridcli.errors import HeadlossError, SettingError
from hybridcli.report import layout, words

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_INK, _GREY, _BLUE, _ORANGE = "#1c2733", "#66727f", "#17558c", "#b4480b"
_MOST_DOTS = 1500
_STYLE = {
    "text.parse_math": False,  # A filter may be called $F_1$.
    "svg.fonttype": "none",
    "svg.hashsalt": "headloss",
    "font.size": 10,
    "text.color": _INK,
    "axes.labelcolor": _INK,
    "axes.edgecolor": _GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e4e8ec",
    "xtick.color": _GREY,
    "ytick.color": _GREY,
}


def plot_cycle(
    trace: Trace,
    events: pd.DataFrame,
    title: str,
    subtitle: str,
    unit: str,
    flow_unit: str,
    path: Path,
) -> None:
    """Draw a cycle with its rows of EVENTS. The suffix of ``path`` chooses the format."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in ("png", "svg"):
        raise SettingError(f"Cannot plot to {path}: give a name that ends in .png or .svg.")
    from matplotlib import style

    rows = list(events.rename(columns={"end": "recovery"}).itertuples())
    marks = layout.marks(trace, rows, _printable(unit), room=0.1)
    picture = BytesIO()
    # From the defaults, since a user's own settings could send the text through TeX.
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = _figure(trace, marks, _printable(unit), _printable(flow_unit))
        _head(figure, title, subtitle)
        figure.savefig(picture, format=kind, dpi=130, metadata={"Date": None})
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise HeadlossError(f"Cannot write {path}: {error.strerror}. Name another file.") from error


def _figure(trace: Trace, marks: list[layout.Mark], unit: str, flow_unit: str) -> "Figure":
    from matplotlib.figure import Figure

    close, limits = layout.close_up(trace), layout.flow_range(trace)
    heights = [height for height, wanted in ((3.6, True), (1.4, close), (1.0, limits)) if wanted]
    figure = Figure(figsize=(10, 1.6 + sum(heights)), layout="constrained")
    panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    _draw_headloss(panels[0], trace, words.titled("Headloss", unit))
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    if close:
        _draw_headloss(panels[1], close, words.titled("Less the trend", unit))
    if limits and trace.flow is not None:
        panels[-1].plot(*_broken(trace, trace.flow), color=_INK, linewidth=1)
        panels[-1].set(ylim=limits, ylabel=words.titled("Flow", flow_unit))
    for mark in marks:
        _draw_mark(list(panels), mark)
    ticks = layout.clock_ticks(trace, 10)
    panels[-1].set_xticks([at for at, _ in ticks], [label for _, label in ticks])
    figure.align_ylabels()
    return figure


def _draw_headloss(axes: "Axes", trace: Trace, title: str) -> None:
    x = trace.seconds
    axes.set_ylabel(title)
    if len(x) <= _MOST_DOTS:
        axes.plot(x, trace.headloss, ".", color=_GREY, markersize=4.5, label="Readings")
    else:
        axes.plot(*_broken(trace, trace.headloss), color="#9aa5b0", linewidth=0.7, label="Readings")
    if np.isfinite(trace.fitted).any():
        axes.plot(*_broken(trace, trace.fitted), color=_BLUE, linewidth=1.4, label="Fit")
        trend = layout.trend_in_view(trace)
        axes.plot(x, trend, "--", color=_INK, linewidth=0.9, label="Trend without the events")
    if trace.low is not None and trace.high is not None:
        axes.fill_between(x, trace.low, trace.high, color="#bcd4ea", linewidth=0, label="95% band")


def _draw_mark(panels: list["Axes"], mark: layout.Mark) -> None:
    for axes in panels:
        axes.axvline(mark.start, color=_ORANGE, linewidth=0.8, alpha=0.6, zorder=1)
        axes.axvspan(mark.start, mark.end, color=_ORANGE, alpha=0.09, linewidth=0)
    above = panels[0].get_xaxis_transform()
    panels[0].text(
        mark.start, 1.01, mark.label, transform=above, ha="center", va="bottom", color=_ORANGE
    )


def _head(figure: "Figure", title: str, subtitle: str) -> None:
    """The title and the reason, top left, with the panels moved down to make room."""
    lines = wrap(_printable(subtitle), 125, max_lines=4, placeholder=" …")
    line = 0.19 / figure.get_figheight()
    heading = "".join(wrap(_printable(title), 80, max_lines=1, placeholder=" …"))
    figure.text(0.012, 1 - 0.7 * line, heading, va="top", size=13, weight="bold")
    figure.text(0.012, 1 - 2.3 * line, "\n".join(lines), va="top")
    figure.set_layout_engine("constrained", rect=(0.005, 0, 0.985, 1 - (2.9 + len(lines)) * line))


def _broken(trace: Trace, values: Floats) -> tuple[Floats, Floats]:
    """With a NaN in each gap, so that no line is drawn where there were no readings."""
    gaps = np.flatnonzero(np.diff(layout.stretches(trace))) + 1
    return np.insert(trace.seconds, gaps, np.nan), np.insert(values, gaps, np.nan)


def _printable(text: str) -> str:
    """Control characters would make an SVG file that nothing opens."""
    return "".join(" " if category(each) in ("Cc", "Cs", "Cn") else each for each in text)
