"""Work that takes a while. A page starts it, asks how it is going, and may cancel it."""

import secrets
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, Literal

from starlette.routing import Route

from planner.config.base import Section
from planner.parallel import check_stop, stopped_by
from planner.progress import Progress
from planner.workbench.replies import Refused, described, get, post

MOST_RUNNING = 6
KEPT = 20  # that have ended, for a page that has yet to ask


class Job:
    def __init__(self, work: Callable[[Progress], Any]) -> None:
        self.id = secrets.token_hex(8)
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.stop = threading.Event()
        self._step = "Starting"
        self._outcome: dict[str, Any] = {}
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def status(self) -> dict[str, Any]:
        return {"id": self.id, "state": self.state, "step": self._step, **self._outcome}

    def _report(self, step: str) -> None:
        check_stop()
        self._step = step

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            with stopped_by(self.stop):
                self._outcome = {"result": work(self._report)}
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

    def start(self, work: Callable[[Progress], Any]) -> dict[str, Any]:
        """Returns its first status, for the page. What `work` returns will be the `result` of its last."""
        with self._lock:
            ended = [job.id for job in self._jobs.values() if job.state != "running"]
            if len(self._jobs) - len(ended) >= MOST_RUNNING:
                raise Refused(429, "Too many jobs are running. Wait for one to end, or cancel it.")
            for old in ended[:-KEPT]:
                del self._jobs[old]
            job = Job(work)
            self._jobs[job.id] = job
        return job.status()

    def cancel_all(self) -> None:
        for job in list(self._jobs.values()):
            job.stop.set()

    def routes(self) -> list[Route]:
        return [
            post("/api/jobs/cancel", _Which, lambda which: self._job(which.id).stop.set()),
            get("/api/jobs/{id}", lambda id: self._job(id).status()),
        ]

    def _job(self, job_id: str) -> Job:
        if (job := self._jobs.get(job_id)) is None:
            raise Refused(404, "That job is no longer known. Start it again.")
        return job
