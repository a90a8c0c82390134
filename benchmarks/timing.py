"""What the benchmarks of single fits share: the stopwatch and the table."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


def timed(work: Callable[[], T], budget: float = 1.0) -> tuple[float, T]:
    """The least CPU seconds that ``work`` takes, and its result.

    Quick work is repeated until the budget is spent, since a busy machine only ever adds time.
    """
    spent: list[float] = []
    while True:
        started = time.process_time()
        result = work()
        spent.append(time.process_time() - started)
        if sum(spent) >= budget:
            return min(spent), result


def figure(value: float) -> str:
    """Three significant digits, or a whole number."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time as the rows are measured."""
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
