"""One cycle as a PNG or SVG picture, for ``headloss show``."""

import warnings
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from textwrap import wrap
from typing import TYPE_CHECKING, Any
from unicodedata import category

import numpy as np

from hybridcli.arrays import Floats
from hybridcli.detection.records import Trace
from hybridcli.errors import HeadlossError, SettingError
from hybridcli.report.picture import MEANINGS, Panel, Picture, PlotUnits, describe

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_INK, _GREY, _BLUE, _ORANGE = "#1c2733", "#66727f", "#17558c", "#b4480b"
_MOST_DOTS = 1500
_LABELS = 10
_HEIGHTS = {"main": 3.4, "close": 1.3, "context": 1.0}  # Inches.
_DOTS: dict[str, Any] = {"color": _GREY, "linestyle": "", "marker": ".", "markersize": 4.5}
_PENS: dict[str, dict[str, Any]] = {
    "readings": {"color": "#9aa5b0", "linewidth": 0.7},
    "fit": {"color": _BLUE, "linewidth": 1.4},
    "trend": {"color": _INK, "linewidth": 0.9, "linestyle": "--"},
    "context": {"color": _INK, "linewidth": 0.9},
}
_STYLE = {
    "text.parse_math": False,  # A filter may be called $F_1$.
    "svg.fonttype": "none",
    "svg.hashsalt": "headloss",
    "font.size": 10,
    "text.color": _INK,
    "axes.titlecolor": _GREY,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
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
    trace: Trace, events: Sequence[Any], title: str, subtitle: str, units: PlotUnits, path: Path
) -> None:
    """Draw a cycle with its ranked events. The suffix of ``path`` chooses the format."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in ("png", "svg"):
        raise SettingError(f"Cannot plot to {path}: give a name that ends in .png or .svg.")
    from matplotlib import style

    content = BytesIO()
    # From the defaults, since a user's own settings could send the text through TeX.
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = _figure(describe(trace, events, units, _LABELS))
        _head(figure, title, subtitle)
        figure.savefig(content, format=kind, dpi=130, metadata={"Date": None})
    try:
        path.write_bytes(content.getvalue())
    except OSError as error:
        raise HeadlossError(f"Cannot write {path}: {error.strerror}. Name another file.") from error


def _figure(picture: Picture) -> "Figure":
    from matplotlib.figure import Figure

    heights = [_HEIGHTS[panel.role] for panel in picture.panels]
    figure = Figure(figsize=(10, 1.8 + sum(heights)), layout="constrained")
    column = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, panel in zip(column, picture.panels, strict=True):
        _draw_curves(axes, picture, panel)
        _draw_behind(axes, picture)
    top, above = column[0], column[0].get_xaxis_transform()
    top.set_title(_printable(picture.panels[0].title), pad=18 if picture.marks else 6)
    for mark in picture.marks:
        label = _printable(mark.label)
        top.text(mark.start, 1.01, label, transform=above, ha="center", va="bottom", color=_ORANGE)
    column[-1].set_xticks([at for at, _ in picture.ticks], [label for _, label in picture.ticks])
    handles, styles = top.get_legend_handles_labels()
    samples = dict(zip((MEANINGS[style] for style in styles), handles, strict=True))
    figure.legend(samples.values(), samples, loc="outside lower center", ncols=6, frameon=False)
    return figure


def _draw_curves(axes: "Axes", picture: Picture, panel: Panel) -> None:
    x = _broken(picture, picture.seconds)
    for style, y in panel.curves.items():
        pen = _DOTS if style == "readings" and len(y) <= _MOST_DOTS else _PENS[style]
        axes.plot(x, _broken(picture, y), label=style, **pen)
    if panel.band:
        low, high = (_broken(picture, edge) for edge in panel.band)
        axes.fill_between(x, low, high, color="#bcd4ea", linewidth=0, label="band")
    axes.set(title=_printable(panel.title), ylim=panel.limits)


def _draw_behind(axes: "Axes", picture: Picture) -> None:
    for start, end in picture.pauses:
        axes.axvspan(start, end, color="#eceff2", linewidth=0, zorder=0, label="pause")
    for mark in picture.marks:
        axes.axvline(mark.start, color=_ORANGE, linewidth=0.8, alpha=0.6, zorder=1, label="event")
        axes.axvspan(mark.start, mark.end, color=_ORANGE, alpha=0.09, linewidth=0)


def _head(figure: "Figure", title: str, subtitle: str) -> None:
    """The title and the reason, top left, with the panels moved down to make room."""
    paragraphs = [_printable(each) for each in subtitle.split("\n")]
    lines = [line for each in paragraphs for line in wrap(each, 125, max_lines=4, placeholder=" …")]
    line = 0.19 / figure.get_figheight()
    heading = "".join(wrap(_printable(title), 80, max_lines=1, placeholder=" …"))
    figure.text(0.012, 1 - 0.7 * line, heading, va="top", size=13, weight="bold")
    figure.text(0.012, 1 - 2.3 * line, "\n".join(lines), va="top")
    figure.set_layout_engine("constrained", rect=(0.005, 0, 0.985, 1 - (2.9 + len(lines)) * line))


def _broken(picture: Picture, values: Floats) -> Floats:
    """With a NaN in each gap, so that no line is drawn across."""
    return np.insert(values, np.flatnonzero(np.diff(picture.stretches)) + 1, np.nan)


def _printable(text: str) -> str:
    """Control characters would make an SVG file that nothing opens."""
    return "".join(" " if category(each) in ("Cc", "Cs", "Cn") else each for each in text)
