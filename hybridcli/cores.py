"""How many cores to use."""

import os


def cores_for(jobs: int | None) -> int:
    """As in joblib, -1 is all that this process may use, and -2 all but one. None is all too."""
    if jobs and jobs > 0:
        return jobs
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max((usable or 1) + 1 + (jobs or -1), 1)
