import os

import pytest

from planner.parallel import at_once


@pytest.mark.parametrize(("cores", "workers", "tasks"), [(8, None, 2), (1, None, 1), (8, 4, 1), (8, 1, 1)])
def test_tasks_that_each_use_all_workers_run_together_only_on_cores_that_are_not_limited(
    monkeypatch, cores, workers, tasks
):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(cores)), raising=False)
    assert at_once(2, workers) == tasks
