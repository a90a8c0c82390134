"""``hybridcli.fit``: any method on any series."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hybridcli.arrays import Floats
from hybridcli.errors import SettingError
from hybridcli.models.bends import on_a_line
from hybridcli.models.methods import load
from hybridcli.models.result import Fit, Options, ramps
from hybridcli.models.series import as_readings, as_times, precision, usual_spacing

_FEWEST = 3
_TAKE_SLOPES = ("aicc", "elbow", "auto")


def fit(y: ArrayLike, t: ArrayLike | None = None, method: str = "aicc", **options: Any) -> Fit:
    """Fit a series as a smooth trend plus abrupt changes.

    Args:
        y: The readings, of which at least 3 must be present. A NaN is a gap: the curves run
            through it, and a step across it is reported into the next reading that is present.
        t: Their times, strictly rising: numbers, dates or durations. By default the index of a
            pandas Series if that holds times, or else 0, 1, 2, ... Only the proportions of the
            gaps matter, except that ``Fit.slopes`` is per unit of ``t``, or per hour for dates.
        method: ``aicc``, ``elbow``, ``bayes``, ``auto``, ``cusum``, ``ewma`` or ``pelt``.
        options: The defaults are the paper's, for about 200 readings that rise to about 8.
            ``scale`` and ``stretch`` carry them to a series so many times as high or as long.
            ``slopes`` also looks for changes of slope. ``lams`` and ``omegas`` replace the
            penalties tried on steps and on curvature. ``chains``, ``draws``, ``burn_in`` and
            ``seed`` govern ``bayes``.

    Returns:
        The trend, the abrupt changes and their sum, with a value for every reading.

    Raises:
        ValueError: If the series or an option makes no sense.
    """
    fitter, settings = load(method), _options(method, options)
    readings = as_readings(y)
    times = as_times(t, y, len(readings))
    present = np.flatnonzero(~np.isnan(readings))
    if len(present) < _FEWEST:
        raise ValueError(f"A fit needs at least {_FEWEST} readings; y has {len(present)}.")
    spacing = usual_spacing(times[present])
    known = readings[present]
    # The readings are fitted less their level, or less all of themselves if they are a line.
    straight = on_a_line(known, times[present], precision(y))
    base = known if straight else np.full(len(known), np.median(known))
    ticks = (times - times[present[0]]) / spacing
    result = _raised(fitter(known - base, ticks[present], settings), base)
    if not np.isfinite(result.fitted).all():
        raise ValueError(f"The gaps in t are too uneven for {method}. Try aicc.")
    if len(present) < len(readings):
        result = _through_gaps(result, ticks, present)
    return result if result.slopes is None else replace(result, slopes=result.slopes / spacing)


def _options(method: str, given: dict[str, Any]) -> Options:
    known = [field.name for field in fields(Options)]
    if unknown := sorted(given.keys() - known):
        raise SettingError(f"There is no option {unknown[0]!r}. Choose from {', '.join(known)}.")
    options = Options(**given)
    if options.slopes and method not in _TAKE_SLOPES:
        raise SettingError(f"{method} cannot find changes of slope. Use {', '.join(_TAKE_SLOPES)}.")
    return options


def _raised(fit: Fit, base: Floats) -> Fit:
    curves = {name: getattr(fit, name) for name in ("trend", "fitted_low", "fitted_high")}
    return replace(fit, **{name: c + base for name, c in curves.items() if c is not None})


def _through_gaps(fit: Fit, t: Floats, present: NDArray[np.intp]) -> Fit:
    """The fit of the readings that are present, with a value at every time."""

    def placed(values: Floats | None, at: NDArray[np.intp], size: int) -> Any:
        if values is None:
            return None
        full = np.zeros(size)
        full[at] = values
        return full

    n, known, into = len(t), t[present], present[1:] - 1
    slopes = placed(fit.slopes, present, n)
    bent = np.zeros(n) if slopes is None else ramps(slopes, t)
    latest = np.maximum(np.searchsorted(known, t, side="right") - 1, 0)
    rough = (fit.rough - bent[present])[latest] + bent
    trend = _joined(t, known, fit.trend)

    def band(edge: Floats | None) -> Floats | None:
        return None if edge is None else trend + rough + np.interp(t, known, edge - fit.fitted)

    return replace(
        fit,
        trend=trend,
        rough=rough,
        slopes=slopes,
        steps=placed(fit.steps, into, n - 1),
        steps_low=placed(fit.steps_low, into, n - 1),
        steps_high=placed(fit.steps_high, into, n - 1),
        fitted_low=band(fit.fitted_low),
        fitted_high=band(fit.fitted_high),
    )


def _joined(t: Floats, known: Floats, values: Floats) -> Floats:
    """Straight lines between the known values, which run on beyond the ends."""
    slopes = np.diff(values) / np.diff(known)
    beyond = slopes[0] * np.minimum(t - known[0], 0) + slopes[-1] * np.maximum(t - known[-1], 0)
    return np.interp(t, known, values) + beyond
