"""Work that takes a while. A page starts it, asks how it is going, and may cancel it."""

import secrets
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, Literal

from starlette.routing import Route

from planner.config.base import Section
from planner.parallel import check_stop, stopped_by
from planner.progress import Progress
from planner.workbench.replies import Refused, described, get, post

MOST_RUNNING = 6
KEPT = 20  # that have ended, for a page that has yet to ask
WAIT_SECONDS = 0.2  # between looks at whether a job that waits for another has been cancelled


@contextmanager
def in_turn(lock: threading.Lock, progress: Progress, step: str) -> Iterator[None]:
    """Hold the lock. A job that waits for it shows `step`, and can be cancelled."""
    while not lock.acquire(timeout=WAIT_SECONDS):
        check_stop()
        progress(step)
    try:
        yield
    finally:
        lock.release()


class Job:
    def __init__(self, work: Callable[[Progress], Any], *, once: bool = False) -> None:
        self._once = once
        self.id = secrets.token_hex(8)
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.stop = threading.Event()
        self._step = "Starting"
        self._outcome: dict[str, Any] = {}
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def status(self) -> dict[str, Any]:
        status = {"id": self.id, "state": self.state, "step": self._step}
        if status["state"] == "running":
            return status
        outcome = self._outcome
        if self._once:
            self._outcome = {}
        return status | outcome

    def cancel(self) -> None:
        self.stop.set()
        if self._once:
            self._outcome = {}

    def _report(self, step: str) -> None:
        check_stop()
        self._step = step

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            with stopped_by(self.stop):
                result = work(self._report)
                if self._once:
                    check_stop()  # nobody would fetch it
            self._outcome = {"result": result}
            self.state = "done"
        except CancelledError:
            self.state = "cancelled"
        except Exception as error:
            self._outcome = {"error": described(error)}
            self.state = "failed"


class _Which(Section):
    id: str


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def start(self, work: Callable[[Progress], Any], *, once: bool = False) -> dict[str, Any]:
        """Returns its first status, for the page. What `work` returns will be the `result` of its last.

        With `once`, that result is forgotten as it is handed over.
        """
        with self._lock:
            ended = [job.id for job in self._jobs.values() if job.state != "running"]
            if len(self._jobs) - len(ended) >= MOST_RUNNING:
                raise Refused(429, "Too many jobs are running. Wait for one to end, or cancel it.")
            for old in ended[:-KEPT]:
                del self._jobs[old]
            job = Job(work, once=once)
            self._jobs[job.id] = job
        return job.status()

    def cancel_all(self) -> None:
        for job in list(self._jobs.values()):
            job.stop.set()

    def routes(self) -> list[Route]:
        return [
            post("/api/jobs/cancel", _Which, lambda which: self._job(which.id).cancel()),
            get("/api/jobs/{id}", lambda id: self._job(id).status()),
        ]

    def _job(self, job_id: str) -> Job:
        if (job := self._jobs.get(job_id)) is None:
            raise Refused(404, "That job is no longer known. Start it again.")
        return job
