"""Spreads batches of cycles over this machine's cores or a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain, count
from threading import Lock
from typing import TypeVar

from hybridcli.cores import cores_for
from hybridcli.cycles.plant import Plant
from hybridcli.detection.records import Cycle
from hybridcli.detection.settings import DetectSettings
from hybridcli.errors import HeadlossError
from hybridcli.version import __version__, code_digest

T = TypeVar("T")
Work = Callable[[list[Cycle], Plant, DetectSettings], list[T]]
Task = Callable[[list[Cycle]], list[T]]

# Enough work to hide the cost of dispatch, and little enough that all cores finish together.
BATCH_READINGS = 10_000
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
    batches = chain([first], batches)

    def task(batch: list[Cycle]) -> list[T]:
        return work(batch, plant, settings)

    if scheduler:
        yield from _on_cluster(task, batches, scheduler)
    elif (threads := cores_for(jobs)) > 1:
        yield from _on_threads(task, batches, threads)
    else:
        yield from chain.from_iterable(map(task, batches))


def _on_threads(task: Task[T], batches: Iterator[list[Cycle]], threads: int) -> Iterator[T]:
    """Threads suffice, because the kernels release the GIL.

    Each cuts its own batch. A thread that did so for them, as joblib has, would be one more to
    contend for the GIL.
    """
    taking, numbers = Lock(), count()

    def take_one() -> tuple[int, list[T]]:
        with taking:
            number, batch = next(numbers), next(batches, None)
        return number, task(batch) if batch else []

    pool = ThreadPoolExecutor(threads)
    try:
        waiting = deque(pool.submit(take_one) for _ in range(4 * threads))
        done: dict[int, list[T]] = {}
        for number in count():
            while number not in done:
                done.update([waiting.popleft().result()])
            if not done[number]:
                return
            waiting.append(pool.submit(take_one))
            yield from done.pop(number)
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(task: Task[T], batches: Iterator[list[Cycle]], address: str) -> Iterator[T]:
    from joblib import Parallel, delayed

    with _cluster(address):
        parallel = Parallel(
            n_jobs=-1,
            batch_size=1,
            pre_dispatch="16 * n_jobs",
            return_as="generator",
            timeout=BATCH_SECONDS,
        )
        for done in parallel(delayed(_work_on)(task, batch, _release()) for batch in batches):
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


def _work_on(task: Task[T], batch: list[Cycle], release: str) -> list[T]:
    if release != _release():
        raise HeadlossError(
            f"A Dask worker has headloss {_release()}, and this is {release}. Install the same "
            "release on every worker."
        )
    return task(batch)


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    from joblib import parallel_config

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
