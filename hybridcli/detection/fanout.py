"""Spreads batches of cycles over this machine's cores or a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import chain
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config

from hybridcli.cycles.plant import Plant
from hybridcli.detection.records import Cycle
from hybridcli.detection.settings import DetectSettings
from hybridcli.errors import HeadlossError
from hybridcli.version import __version__, code_digest

T = TypeVar("T")
Work = Callable[[Cycle, Plant, DetectSettings], T]

# Enough work to hide the cost of dispatch, and little enough that all cores finish together.
BATCH_READINGS = 5000
CONNECT_SECONDS = 10
# joblib waits for ever on a cluster that has lost all its workers, and cron would wait with it.
BATCH_SECONDS = 900


def fan_out(
    work: Work[T],
    cycles: Iterable[Cycle],
    plant: Plant,
    settings: DetectSettings,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[T]:
    """``work`` on each cycle, in order. ``cycles`` is drawn on only as workers come free."""
    batches = _batches(cycles)
    first = next(batches, None)
    if first is None:
        return
    backend: AbstractContextManager[object]
    # Threads suffice, because the kernels release the GIL.
    backend = _cluster(scheduler) if scheduler else parallel_config(backend="threading")
    with backend:
        parallel = Parallel(
            n_jobs=-1 if scheduler or jobs is None else jobs,
            batch_size=1,
            pre_dispatch="16 * n_jobs",
            return_as="generator",
            timeout=BATCH_SECONDS if scheduler else None,
        )
        for done in parallel(
            delayed(_work_on)(work, batch, plant, settings, _release())
            for batch in chain([first], batches)
        ):
            yield from done


def _release() -> str:
    """Two builds of one version may fit differently."""
    return f"{__version__} ({code_digest('models', 'detection')[:8]})"


def _batches(cycles: Iterable[Cycle]) -> Iterator[list[Cycle]]:
    # A list travels inside its task. joblib would scatter a bare array or record to a single
    # Dask worker, and it would be lost with that worker.
    batch: list[Cycle] = []
    readings = 0
    for cycle in cycles:
        batch.append(cycle)
        readings += len(cycle.headloss)
        if readings >= BATCH_READINGS:
            yield batch
            batch, readings = [], 0
    if batch:
        yield batch


def _work_on(
    work: Work[T], batch: list[Cycle], plant: Plant, settings: DetectSettings, release: str
) -> list[T]:
    if release != _release():
        raise HeadlossError(
            f"A Dask worker has headloss {_release()}, and this is {release}. Install the same "
            "release on every worker."
        )
    return [work(cycle, plant, settings) for cycle in batch]


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client
    except ImportError:
        raise HeadlossError(
            "--scheduler needs Dask. Install headloss with its [cluster] extra."
        ) from None
    remedy = "Check the cluster, or leave out --scheduler to use this machine."
    try:
        client = Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError):
        raise HeadlossError(f"No Dask scheduler answers at {address}. {remedy}") from None
    with client:
        try:
            with parallel_config(backend="dask", wait_for_workers_timeout=CONNECT_SECONDS):
                yield
        except HeadlossError:
            raise
        except Exception as error:  # Dask's own failures share no base class.
            cause = str(error).partition("\n")[0] or type(error).__name__
            raise HeadlossError(f"The cluster at {address} failed: {cause}\n{remedy}") from error
