"""The ten trends of the paper's simulation study."""

import numpy as np

from hybridcli.arrays import Floats

READINGS = 100
X = np.arange(1.0, READINGS + 1)
_ROUGHNESS = {5: 1 / 50, 6: 1 / 1000, 7: 1 / 500, 8: 1 / 200, 9: 1 / 10}


def make_trends(seed: int) -> dict[int, Floats]:
    """By the paper's numbers. Trends 5 to 9 are random, and drawn once for the whole study."""
    random = np.random.default_rng(seed)
    return {
        1: 40 * np.sin(X / 10),
        2: -6.2 * (25 / (1 + np.exp(4 - X / 10)) - 10),
        3: 2.8 * (8 * (X - 100) / (X + 25) + 20),
        4: X * (X - 20) * (X - 60) * (X - 110) / 40000,
        **{
            number: 8 * (random.normal() + random.normal(0, 0.1) * X + s * wiener_integral(random))
            for number, s in _ROUGHNESS.items()
        },
        10: 10 * np.sin(X / 10),
    }


def wiener_integral(random: np.random.Generator) -> Floats:
    """The integral of a Wiener process from 0 to each x, drawn exactly."""
    moves, bridges = random.normal(size=(2, READINGS))
    # Over one unit: the mean of the two ends, plus the area under a Brownian bridge.
    return np.cumsum(np.cumsum(moves) - moves / 2 + bridges / np.sqrt(12))


def complexity(trend: Floats) -> float:
    """The paper's measure: the root mean square of the second derivative."""
    return float(np.sqrt(np.mean(np.diff(trend, 2) ** 2)))
