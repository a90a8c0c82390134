"""How the time of one fit grows with the length of the series, through ``hybridcli.fit``.

python -m benchmarks.lengths
"""

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import figure, print_table, timed
from hybridcli.detection.settings import METHODS
from hybridcli.models.api import fit

LENGTHS = (200, 1_000, 10_000, 100_000)
_NEAR = 4


def one_step(n: int) -> tuple[np.ndarray, int]:
    """A cycle like the paper's in ``n`` readings, and the position of its step of 0.6."""
    x, step = np.linspace(0, 1, n), round(0.6 * n)
    y = 2.2 + 4.5 * x + 1.5 * x**2 + np.random.default_rng(n).normal(0, 0.03, n)
    y[step + 1 :] += 0.6
    return y, step


def _row(method: str) -> list[str]:
    fit(one_step(LENGTHS[0])[0], method=method)  # Compiles the method, or loads it from the cache.
    times, missed = [], []
    for n in LENGTHS:
        y, step = one_step(n)
        seconds, fitted = timed(lambda y=y: fit(y, method=method), budget=0.2)
        times.append(1000 * seconds)
        if not fitted.steps.any() or abs(np.abs(fitted.steps).argmax() - step) > _NEAR:
            missed.append(f"{n:,}")
    power = np.polyfit(np.log(LENGTHS), np.log(times), 1)[0]
    found = f"not at {'; '.join(missed)}" if missed else "always"
    return [method, *map(figure, times), f"n^{power:.2f}", found]


def main() -> None:
    print(
        "## Growth with length\n\nMilliseconds of CPU time for one simulated cycle with one step, "
        "on one core, warm, with the default options.\n"
    )
    header = ["Method", *(f"{n:,}" for n in LENGTHS), "Grows as", "Largest step is the true one"]
    with threadpool_limits(1):
        print_table(header, map(_row, METHODS))


if __name__ == "__main__":
    main()
