"""Signs of life, and the first run's compiling."""

import sys
import threading

import pytest
from numba import config
from numba.core import event

from planner import make_plan, simulate
from planner.cli import progress as shown
from planner.progress import compiling
from planner.simulation import ahead, smallest
from tests.rough import World, rough_log, study_of
from tests.towns import make_study


@pytest.mark.parametrize(("is_compiling", "words"), [(False, "still working"), (True, "only once after installing")])
def test_a_long_step_says_that_it_goes_on(monkeypatch, is_compiling, words):
    lines, repeated = [], threading.Event()

    def say(text, err):
        lines.append(text)
        if words in text:
            repeated.set()

    monkeypatch.setattr(shown, "say", say)
    for name in ("LOOK_SECONDS", "QUIET_SECONDS", "COMPILING_SECONDS"):
        monkeypatch.setattr(shown, name, 0.01)
    with shown.showing_progress() as progress:
        progress("Reading")
        if is_compiling:
            with compiling():
                repeated.wait(20)
        else:
            repeated.wait(20)
    assert repeated.is_set() and any(line.endswith("s] Reading") for line in lines)


@pytest.mark.skipif(config.DISABLE_JIT, reason="nothing is compiled")
def test_what_is_compiled_ahead_is_what_studies_use(few_drawn_calls):
    make_plan(study_of(rough_log(World(map_scatter=0.3)), service={"return_minutes": None}), units=7)
    with event.install_recorder("numba:compiler_lock") as recorded:
        smallest.compile_replay()
        smallest.compile_the_rest()
    assert recorded.buffer == []


def test_the_replay_does_without_a_process_that_cannot_start(monkeypatch):
    expected = simulate(make_study(), {"night": {"M": 2}}).on_time
    monkeypatch.setattr(sys, "executable", "no such python")
    with ahead.compiling_ahead():
        assert simulate(make_study(), {"night": {"M": 2}}).on_time == expected
