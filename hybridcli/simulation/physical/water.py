"""The raw water, which every filter of a plant shares, and how each filter ages in it."""

import numpy as np
import pandas as pd

from hybridcli.arrays import Floats

_STORM_DAYS_APART = 20
_FOULING, _MEDIA_LOSS = 0.3, -0.2
"""What an ailment does to the clean bed's resistance by the end of the archive."""
_LEAST_AILING_DAYS = 21


def temperature(hours: Floats, day_of_year: int, rng: np.random.Generator) -> Floats:
    """Degrees C: the season, and the weather on top of it."""
    season = 13 - 8.5 * np.cos(2 * np.pi * (day_of_year + hours / 24 - 35) / 365.25)
    return season + 0.6 * _wander(hours, 96, rng)


def viscosity(celsius: Floats) -> Floats:
    """Over that at 20 C, by Poiseuille's formula."""
    return (1 + 0.0337 * 20 + 0.000221 * 400) / (1 + 0.0337 * celsius + 0.000221 * celsius**2)


def solids(hours: Floats, rng: np.random.Generator) -> Floats:
    """What the water carries, over the usual. A storm comes on in hours and clears in days."""
    load = np.exp(0.15 * _wander(hours, 36, rng))
    for storm in rng.uniform(0, hours[-1], rng.poisson(hours[-1] / 24 / _STORM_DAYS_APART)):
        since = np.maximum(hours - storm, 0)
        load *= 1 + rng.uniform(0.4, 1.2) * (1 - np.exp(-since / 2)) * np.exp(-since / 30)
    return load


def ailments(filters: int, hours: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """``filter`` (its column), ``ailment``, the ``hour`` that it sets in, and its ``size``.

    One bed fouls, and another loses media, wherever that leaves most filters healthy.
    """
    count = min((filters - 1) // 2, 2) if hours[-1] >= 24 * _LEAST_AILING_DAYS else 0
    return pd.DataFrame(
        {
            "filter": rng.permutation(filters)[:count],
            "ailment": ["fouling", "media loss"][:count],
            "hour": hours[-1] * rng.uniform([0.05, 0.35], [0.3, 0.65])[:count],
            "size": [_FOULING, _MEDIA_LOSS][:count],
        }
    )


def ageing(ailing: pd.DataFrame, filter: int, hour: float, last_hour: float) -> float:
    """A clean bed's resistance over its first. Fouling creeps, and media go in one backwash."""
    for number, ailment, onset, size in ailing.itertuples(index=False):
        if number == filter and hour > onset:
            return 1 + size * ((hour - onset) / (last_hour - onset) if ailment == "fouling" else 1)
    return 1.0


def _wander(hours: Floats, period: float, rng: np.random.Generator) -> Floats:
    """A smooth random curve of about unit size, which turns once a ``period``."""
    knots = rng.standard_normal(int(hours[-1] / period) + 2)
    index, part = np.divmod(hours / period, 1)
    ease = part * part * (3 - 2 * part)
    return knots[index.astype(np.intp)] * (1 - ease) + knots[index.astype(np.intp) + 1] * ease
