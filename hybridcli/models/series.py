"""Whatever a user hands to ``fit`` -> arrays of floats, or a plain refusal."""

from datetime import timedelta
from typing import Any

import numpy as np

from hybridcli.arrays import Floats

# Beyond these, sums of squares and cubes of gaps would overflow.
_LARGEST = 1e100
_MOST_UNEVEN = 1e15


def as_readings(y: Any) -> Floats:
    """``y`` as floats, with NaN for whatever is missing."""
    readings = _floats(y, "y")
    if (beyond := np.flatnonzero(np.abs(readings) > _LARGEST)).size:
        raise ValueError(
            f"y[{beyond[0]}] is {readings[beyond[0]]:g}, which is too large to fit. "
            "Put NaN in place of a bad reading."
        )
    return readings


def as_times(t: Any, y: Any, n: int) -> Floats:
    """The times of the n readings ``y``. Dates and durations become hours since the first."""
    if t is None:
        t = getattr(y, "index", None)
        if _kind(t) not in ("m", "M"):
            return np.arange(n, dtype=np.float64)
    times = _elapsed(t)
    if len(times) != n:
        raise ValueError(f"y has {n} values but t has {len(times)}. Give a time for each reading.")
    if (missing := np.flatnonzero(~np.isfinite(times))).size:
        raise ValueError(f"t[{missing[0]}] is not a time. Drop that reading.")
    if (back := np.flatnonzero(times[1:] <= times[:-1])).size:
        i = back[0]
        fault = "repeats" if times[i + 1] == times[i] else "comes before"
        raise ValueError(
            f"t[{i + 1}] {fault} t[{i}]. Sort the readings by time, and keep one for each time."
        )
    return times


def usual_spacing(t: Floats) -> float:
    gaps = np.diff(t)
    if not gaps.max() <= _MOST_UNEVEN * gaps.min():
        raise ValueError(
            f"The gaps in t run from {gaps.min():g} to {gaps.max():g}, which is too uneven to "
            "fit. Drop the readings whose times are wrong."
        )
    return float(np.median(gaps))


def precision(values: Any) -> float:
    """The relative rounding of the values as they were given."""
    single = _kind(values) == "f" and values.dtype.itemsize == 4
    return float(np.finfo(np.float32 if single else np.float64).eps)


def _kind(values: Any) -> str:
    return getattr(getattr(values, "dtype", None), "kind", "")


def _elapsed(t: Any) -> Floats:
    if getattr(getattr(t, "dtype", None), "tz", None) is not None:
        t = t.to_numpy(dtype=t.dtype.base)  # pandas gives UTC.
    times = _vector(t, "t")
    if times.dtype.kind in "mM":
        elapsed = times - times[:1]
        if np.datetime_data(elapsed.dtype)[0] in ("Y", "M"):  # Hours do not divide these.
            elapsed = elapsed.astype("timedelta64[s]")
        return elapsed / np.timedelta64(1, "h")
    if times.dtype.kind in "iu" and times.size:  # Nanoseconds since 1970 do not fit in a float.
        wide = times.astype(times.dtype.kind + "8")
        return (wide - wide.min()).astype(np.float64)
    if times.size and (hasattr(times[0], "timetuple") or isinstance(times[0], timedelta)):
        try:
            return np.array([_since(time, times[0]) / timedelta(hours=1) for time in times])
        except (TypeError, AttributeError):
            raise ValueError("t mixes kinds of time. Give them all in one form.") from None
    return _floats(t, "t")


def _since(time: Any, first: Any) -> timedelta:
    """True time: Python subtracts two times of one zone as if the clocks never changed."""
    if getattr(first, "tzinfo", None) is None:
        return time - first
    return (time.replace(tzinfo=None) - first.replace(tzinfo=None)) - (
        time.utcoffset() - first.utcoffset()
    )


def _vector(values: Any, name: str) -> np.ndarray:
    try:
        vector = np.asarray(values)
    except ValueError:
        vector = np.empty(())
    if vector.ndim != 1:
        raise ValueError(f"{name} must be one flat series, such as a list or a single column.")
    return vector


def _floats(values: Any, name: str) -> Floats:
    vector = _vector(values, name)
    try:
        if vector.dtype.kind not in "biufO":
            raise TypeError
        if hasattr(values, "to_numpy") and vector.dtype.kind == "O":  # It may hold pandas.NA.
            vector = values.to_numpy(dtype=object, na_value=np.nan)
        floats = vector.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        wanted = "real numbers" if name == "y" else "real numbers, dates or durations"
        raise ValueError(f"{name} must hold {wanted}. Convert it first.") from None
    floats[np.ma.getmaskarray(values) if np.ma.isMaskedArray(values) else []] = np.nan
    return floats
