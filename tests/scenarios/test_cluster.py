"""A Dask cluster of our own, in separate processes, bound to loopback. Its scheduler cannot import the planner."""

import operator
import socket
import subprocess
import sys
import time

import pytest

from planner.config.contract import CrewSettings
from planner.errors import InputError, PlannerError
from planner.parallel import on_cluster
from planner.placement.crews import schedule_crews
from planner.placement.planning import make_plan
from planner.scenarios.scenario import station_closures
from planner.scenarios.whatif import what_if
from planner.tuning.evaluation import Drawing
from tests.towns import hospital, make_study, post

pytestmark = pytest.mark.usefixtures("few_drawn_calls")

distributed = pytest.importorskip("distributed")
UNINSTALL = "import sys; sys.modules.update({m: None for m in ['planner', *sys.modules] if m.startswith('planner')})"


@pytest.fixture
def cluster(tmp_path):
    def start(program, *options, first="pass"):
        script = f"{first}; from distributed.cli.{program} import main; main()"
        command = [sys.executable, "-c", script, "--host", "127.0.0.1", "--no-dashboard"]
        return subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0", *options], stderr=subprocess.DEVNULL)

    file = str(tmp_path / "scheduler.json")
    processes = [start("dask_scheduler", "--port", "0", "--scheduler-file", file, first=UNINSTALL)]
    options = ["--scheduler-file", file, "--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)]
    as_here = f"from planner.tuning.evaluation import Drawing; Drawing.CALLS = {Drawing.CALLS}"
    processes += [start("dask_worker", *options, first=as_here) for _ in range(2)]
    try:
        with distributed.Client(scheduler_file=file, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_sweep_on_dask_equals_the_local_one_though_a_worker_is_killed(cluster):
    client, workers = cluster
    study = make_study(
        posts=[post(f"P{x}", x) for x in (1, 2.5, 4, 5.5, 7, 9)],
        hospitals=[hospital("H", 6)],
        service={"return_minutes": None},
        move_ups={"policy": "full"},
    )
    plan, scenarios = make_plan(study), station_closures(study, 2)

    def kill_one(step):
        if "(2 of 15)" in step:
            workers[0].kill()
            time.sleep(0.1)

    remote = what_if(study, plan, scenarios, scheduler=client.scheduler.address, progress=kill_one)
    assert len(client.nthreads()) == 1
    assert remote == what_if(study, plan, scenarios, workers=1)


def test_a_tasks_own_error_comes_back_and_workers_without_the_planner_are_a_clear_error(cluster):
    client, _ = cluster
    with pytest.raises(InputError, match="not a week's"):
        list(on_cluster(schedule_crews, [1, 2], [CrewSettings()], client.scheduler.address))
    client.run(exec, UNINSTALL, {})
    with pytest.raises(PlannerError, match=r"worker cannot load.*same version of ems-planner"):
        list(on_cluster(schedule_crews, [1, 2], [CrewSettings()], client.scheduler.address))


def test_a_large_study_is_sent_without_dasks_warning():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    large = bytes(11_000_000)  # Dask warns from 10 MB, and a warning fails a test
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as own:
        assert list(on_cluster(operator.contains, large, [0], own.scheduler_address)) == [(0, True)]


def test_a_scheduler_without_workers_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("planner.parallel.WORKER_SECONDS", 0.2)
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=0, **options) as empty, pytest.raises(PlannerError, match="no workers"):
        list(on_cluster(operator.add, 1, [2], empty.scheduler_address))


def test_a_missing_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("planner.parallel.CONNECT_SECONDS", 0.5)
    study = make_study()
    with socket.socket() as ours, pytest.raises(InputError, match="no Dask scheduler answers"):
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        what_if(study, {"day": {"M": 2}}, station_closures(study, 1), scheduler=address)
