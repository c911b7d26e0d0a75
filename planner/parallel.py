"""Run tasks on local cores or on a Dask cluster.

Local workers are threads: the replay and the solver release the GIL, and threads share the large arrays.
Every task is a pure function of its arguments, so the number of workers never changes a result.
"""

import operator
import os
import pickle
import queue
import threading
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial
from time import monotonic
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

from planner.errors import InputError, PlannerError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
CONNECT_SECONDS = 10
WORKER_SECONDS = 60  # how long a cluster may be without workers, as while it starts them
_worker = threading.local()


class Recent(Generic[Result]):
    """The results that were last used. Threads may share it, and then may each make one that is missing."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._kept: dict[Hashable, Result] = {}

    def get(self, key: Hashable, make: Callable[[], Result]) -> Result:
        result = self._kept.pop(key, None)
        self._kept[key] = result = make() if result is None else result
        for oldest in list(self._kept)[: -self._most]:
            self._kept.pop(oldest, None)
        return result


class OncePer(Generic[Result]):
    """One result for each of some objects, for as long as that lives. A thread waits for one that is being made."""

    def __init__(self) -> None:
        self._made: WeakKeyDictionary[Any, Result] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def get(self, owner: Any, make: Callable[[], Result]) -> Result:
        with self._lock:
            if owner not in self._made:
                self._made[owner] = make()
            return self._made[owner]


def _stops() -> tuple[threading.Event, ...]:
    return getattr(_worker, "stops", ())


def check_stop() -> None:
    """Long loops call this, so that Ctrl-C, a failure elsewhere or a user who cancels ends them soon."""
    if any(stop.is_set() for stop in _stops()):
        raise CancelledError


@contextmanager
def stopped_by(stop: threading.Event) -> Iterator[None]:
    """Once it is set, `check_stop` raises in this thread, and in all that work for it."""
    earlier = _stops()
    _worker.stops = (*earlier, stop)
    try:
        yield
    finally:
        _worker.stops = earlier


@contextmanager
def _pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    """Threads whose work is told to stop when the block ends."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(threads, initializer=setattr, initargs=(_worker, "stops", (*_stops(), stop)))
    try:
        yield pool
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def at_once(most: int, workers: int | None) -> int:
    """How many tasks to run together that each use all the `workers`. More than one would exceed a stated number."""
    return min(most, _cores()) if workers is None else 1


def on_threads(
    work: Callable[[Task], Result], tasks: Sequence[Task], workers: int | None
) -> Iterator[tuple[Task, Result]]:
    """Each task with its result, as it finishes."""
    threads = workers or _cores()
    if min(threads, len(tasks)) <= 1:
        yield from ((task, work(task)) for task in tasks)
        return
    with _pool(threads) as pool:
        futures = {pool.submit(work, task): task for task in tasks}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()


@contextmanager
def meanwhile(work: Callable[[], Result], workers: int | None) -> Iterator[Callable[[], Result]]:
    """Do some work on a spare thread during the block. What it gives waits for the result, or raises the error."""
    if workers == 1:
        yield work
        return
    with _pool(1) as pool:
        yield pool.submit(work).result


def on_cluster(
    work: Callable[[Shared, Task], Result], shared: Shared, tasks: Sequence[Task], scheduler: str
) -> Iterator[tuple[Task, Result]]:
    """The same on Dask. `shared` is sent once, and `work` must be importable on the workers.

    The scheduler unpickles the functions and arguments of every task. So that it needs no planner, it is given only
    functions of the standard library, and bytes that the workers unpickle.
    """
    try:
        import cloudpickle  # it comes with Dask
        import distributed
    except ImportError:
        remedy = 'Install it with `pip install ".[dask]"` in the checkout.'
        raise InputError("Dask is not installed", remedy, where="--scheduler") from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Start one with `dask scheduler`, and give its address, such as tcp://127.0.0.1:8786."
        raise InputError(f"no Dask scheduler answers ({error})", remedy, where="--scheduler") from None
    with client:
        # Scattered data dies with its worker. As a task's result, the scheduler can hand it out again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # its advice is for programmers, and is to scatter
            runner = client.submit(pickle.loads, cloudpickle.dumps(partial(_run_pickled, work, shared)), pure=False)
        futures = {client.submit(operator.call, runner, cloudpickle.dumps(task), pure=False): task for task in tasks}
        for future in _as_finished(client, list(futures)):
            try:
                result = future.result()
            except (distributed.KilledWorker, CancelledError) as error:
                raise PlannerError(f"The cluster lost a task ({error}). Run again to resume.") from None
            except Exception as error:
                if isinstance(error, ImportError) or runner.status == "error":
                    remedy = "Install the same version of ems-planner on every worker, and run again to resume."
                    raise PlannerError(f"A Dask worker cannot load the study ({error}). {remedy}") from None
                raise
            yield futures.pop(future), result


def _run_pickled(work: Callable[[Shared, Any], Result], shared: Shared, pickled_task: bytes) -> Result:
    return work(shared, pickle.loads(pickled_task))


def _as_finished(client: Any, futures: list[Any]) -> Iterator[Any]:
    """A scheduler keeps its tasks for ever if it has no workers, or loses the last."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    staffed, left = monotonic(), len(futures)
    while left:
        try:
            future = finished.get(timeout=min(1, WORKER_SECONDS))
        except queue.Empty:
            if client.nthreads():
                staffed = monotonic()
            elif monotonic() - staffed > WORKER_SECONDS:
                cause = f"The Dask scheduler has had no workers for {WORKER_SECONDS:g} s."
                raise PlannerError(f"{cause} Start some with `dask worker ADDRESS`, and run again to resume.") from None
        else:
            yield future
            staffed, left = monotonic(), left - 1
