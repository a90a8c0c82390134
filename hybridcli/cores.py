"""How many cores to use, and a way to give work to a second."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def cores_for(jobs: int | None) -> int:
    """As in joblib, -1 is all that this process may use, and -2 all but one. None is all too."""
    if jobs and jobs > 0:
        return jobs
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max((usable or 1) + 1 + (jobs or -1), 1)


def ahead(items: Iterator[T], cores: int) -> Iterator[T]:
    """The ``items``, of which none is None. A second core makes each while the last is used."""
    if cores == 1:
        yield from items
        return
    with ThreadPoolExecutor(1) as maker:
        following = maker.submit(next, items, None)
        while (item := following.result()) is not None:
            following = maker.submit(next, items, None)
            yield item
