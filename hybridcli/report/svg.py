"""Inline SVG that fills any box.

Curves are drawn on a grid that stretches, and text is placed in percent outside that grid, so
one drawing serves a desktop, a phone and paper with its lettering and line widths unchanged.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from html import escape
from itertools import pairwise

import numpy as np

from hybridcli.arrays import Floats, Ints
from hybridcli.report.axes import Ticks, extremes
from hybridcli.report.markup import Content, Html, join, tag

GRID = 1000
MOST_POINTS = 320
_MOST_DOTS = 400  # Enough for each day of a year.


@dataclass(frozen=True)
class Frame:
    """The values at a panel's edges."""

    left: float
    right: float
    bottom: float = 0.0
    top: float = 1.0

    def across(self, x: Floats) -> Ints:
        share = (x - self.left) / (self.right - self.left or 1.0)
        return np.rint(GRID * share).astype(np.int64)

    def down(self, y: Floats) -> Ints:
        share = (self.top - y) / (self.top - self.bottom)
        return np.rint(GRID * np.minimum(np.maximum(share, 0), 1)).astype(np.int64)

    def share(self, x: float) -> float:
        return (x - self.left) / (self.right - self.left or 1.0)

    def line(
        self, x: Floats, y: Floats, stretches: Ints | None = None, most: int = MOST_POINTS
    ) -> str:
        """A path through the points, lifted at a NaN and wherever ``stretches`` changes."""
        known, kept = np.isfinite(y), extremes(y, most)
        if not (kept := kept[known[kept]]).size:
            return ""
        breaks = ((~known).cumsum() + (0 if stretches is None else stretches))[kept]
        lifts = [0, *(np.flatnonzero(breaks[1:] != breaks[:-1]) + 1).tolist(), len(kept)]
        pens = "".join(["m%d %dh0" + "l%d %d" * (b - a - 1) for a, b in pairwise(lifts)])
        return pens % self._moves(x[kept], y[kept])

    def dots(self, x: Floats, y: Floats) -> str:
        """Strokes of no length, which round caps turn into dots. Of very many, a sample."""
        known = np.flatnonzero(np.isfinite(y))
        kept = known[:: len(known) // _MOST_DOTS + 1]
        return "m%d %dh0" * len(kept) % self._moves(x[kept], y[kept])

    def band(self, x: Floats, low: Floats, high: Floats) -> str:
        kept = extremes(high + low, MOST_POINTS // 2)
        kept = kept[np.isfinite(high[kept] + low[kept])]
        back = kept[::-1]
        moves = self._moves(np.append(x[kept], x[back]), np.append(high[kept], low[back]))
        return f"m{'l'.join(['%d %d'] * 2 * len(kept))}z" % moves if moves else ""

    def level(self, y: float) -> str:
        return self.line(np.array([self.left, self.right]), np.array([y, y]))

    def uprights(self, places: Iterable[float]) -> str:
        return "".join(f"M{round(GRID * self.share(at))} 0V{GRID}" for at in places)

    def spans(self, pairs: Iterable[tuple[float, float]]) -> str:
        """A block of full height between each pair of places."""
        edges = [[round(GRID * self.share(at)) for at in pair] for pair in pairs]
        return "".join(f"M{left} 0H{right}V{GRID}H{left}z" for left, right in edges if right > left)

    def x_labels(self, ticks: Ticks) -> Html:
        labels = [_text(percent(self.share(at)), "13", label) for at, label in ticks]
        return panel("x-axis", Html("".join(labels)))

    def y_axis(self, ticks: Ticks) -> Html:
        """Labels in the margin to the left, and a faint rule for each."""
        shares = {(self.top - at) / (self.top - self.bottom): label for at, label in ticks}
        rules = "".join([f"M0 {round(GRID * share)}H{GRID}" for share in shares])
        labels = "".join([_text("-6", percent(share), label) for share, label in shares.items()])
        return Html(f'{stretched(rule=rules)}<g class="y-axis">{labels}</g>')

    def _moves(self, x: Floats, y: Floats) -> tuple[int, ...]:
        """Each point from the one before, which takes half the bytes of the point itself."""
        points = np.zeros((len(x) + 1, 2), np.int64)
        points[1:, 0], points[1:, 1] = self.across(x), self.down(y)
        return tuple((points[1:] - points[:-1]).ravel().tolist())


# A page has thousands of the elements below, so they are written out rather than built by `tag`.


def _text(x: str, y: str, label: str) -> str:
    return f'<text x="{x}" y="{y}">{escape(label)}</text>'


def percent(share: float) -> str:
    return f"{100 * share:.1f}%"


def stretched(**paths: str) -> Html:
    """Paths on the grid, by class, the last on top."""
    drawn = "".join([f'<path class="{style}" d="{d}"/>' for style, d in paths.items() if d])
    return Html(f'<svg viewBox="0 0 {GRID} {GRID}" preserveAspectRatio="none">{drawn}</svg>')


def panel(style: str, *children: Content) -> Html:
    """A drawing whose meaning is also given in words beside it."""
    return Html(f'<svg class="{style}" aria-hidden="true">{join(*children)}</svg>')


def legend(**entries: str) -> Html:
    """A sample of each class of line or symbol, with its meaning."""
    items = [tag("li", swatch(style), meaning) for style, meaning in entries.items() if meaning]
    return tag("ul", items, class_="legend")


@cache
def swatch(style: str) -> Html:
    path = tag("path", class_=style, d=_SAMPLES.get(style, "M-11 0H11"))
    return tag("svg", path, class_="swatch", viewBox="-12 -7 24 14", aria_hidden="true")


SYMBOLS = {"alone": "M0-6L5.5 4H-5.5z", "shared": "M0-5.5L5.5 0L0 5.5L-5.5 0z"}
_SAMPLES = {
    **SYMBOLS,
    "dots": "M-8 2h0M0 0h0M8-2h0",
    "band": "M-11-4H11V4H-11z",
    "pause": "M-8-6H8V6H-8z",
    "event": "M0-7V7",
    "poor": "M0 0h0",
    "unlisted": "M0-5V5",
}
