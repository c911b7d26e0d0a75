"""The cache of compiled code, on a throwaway package."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest
from numba import config
from numba.core import event

import planner
from planner import compiled

pytestmark = pytest.mark.skipif(config.DISABLE_JIT, reason="nothing is compiled")

FILES = {
    "__init__.py": "",
    "unrelated.py": "COLOUR = 'red'",
    "far/__init__.py": "",
    "far/clock.py": """
import numpy as np
TICKS = 10
OFFSET = 200
UNUSED = 5
TABLE = np.zeros(2000, np.int8)
""",
    "far/state.py": """
from typing import NamedTuple
class Span(NamedTuple):
    first: int; last: int
class Rules(NamedTuple):
    span: Span
""",
    "far/steps.py": """
import toy.far.clock
from planner.compiled import step
from toy.far.clock import TABLE, TICKS
@step
def ticks(minutes, extra=0):
    inner = lambda: toy.far.clock.OFFSET
    return minutes * TICKS + inner() + TABLE[1000] + extra if minutes in (3, 4) else 0
""",
    "entry.py": """
from planner.compiled import kernel, step
from toy import unrelated
from toy.far.state import Rules
from toy.far.steps import ticks
@kernel
def run(rules: Rules):
    return _later(rules.span.last - rules.span.first)
@step
def _later(minutes):
    return ticks(minutes)
""",
}
CALL = "from toy.entry import run; from toy.far.state import *; answer = run(Rules(Span(first=1, last=4)))"
ANSWER = 3 * 10 + 200


class Toy:
    def __init__(self, folder):
        self.folder = folder
        for name, text in FILES.items():
            (folder / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / "toy" / name).write_text(text)

    def edit(self, name, old, new):
        path = self.folder / "toy" / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def run(self):
        """Import it afresh. Returns the answer, and whether anything was compiled."""
        importlib.invalidate_caches()
        names = {}
        try:
            with event.install_recorder("numba:compile") as recorder:
                exec(CALL, names)
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
                del sys.modules[name]
        return names["answer"], bool(recorder.buffer)

    def run_apart(self, before=""):
        environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        environment |= {"PYTHONPATH": str(Path(planner.__file__).parents[1]), "PYTHONHASHSEED": "random"}
        script = "\n".join([before, CALL, "print(answer)"])
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=self.folder, env=environment, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.split()

    def cache(self):
        return {path.name: path.stat().st_mtime_ns for path in self.folder.rglob("*.nb[ic]")}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python's own cache misses an edit within the same second
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    toy = Toy(tmp_path)
    assert toy.run() == (ANSWER, True)
    return toy


def test_each_edit_of_what_is_compiled_in_takes_effect_and_leaves_no_old_code(toy):
    edits = [
        ("far/clock.py", "TICKS = 10", "TICKS = 20", 260),
        ("far/clock.py", "OFFSET = 200", "OFFSET = 300", 360),
        ("far/clock.py", "UNUSED", "TABLE_ENTRY", 360),
        ("far/clock.py", "np.int8)", "np.int8); TABLE[1000] = TABLE_ENTRY", 365),
        ("far/steps.py", "extra=0", "extra=1", 366),
        ("far/steps.py", "+ extra", "- extra", 364),
        ("entry.py", "@kernel", "\n@kernel", 364),
    ]
    for name, old, new, answer in edits:
        toy.edit(name, old, new)
        assert toy.run()[0] == answer, new
        assert len(toy.cache()) == 2, "an index, and the code"


def test_swapping_two_fields_of_an_argument_takes_effect(toy):
    toy.edit("far/state.py", "first: int; last: int", "last: int; first: int")
    assert toy.run() == (ANSWER, True)


def test_other_options_compile_it_again(toy, monkeypatch):
    monkeypatch.setitem(compiled._STEP_OPTIONS, "error_model", "python")
    assert toy.run() == (ANSWER, True)
    monkeypatch.setitem(compiled._KERNEL_OPTIONS, "fastmath", True)
    assert toy.run() == (ANSWER, True)


def test_other_edits_and_other_processes_compile_nothing(toy):
    before = toy.cache()
    toy.edit("unrelated.py", "red", "blue")
    toy.edit("far/clock.py", "UNUSED = 5", "UNUSED = 6")
    toy.edit("far/steps.py", "@step", "# A comment.\n@step")
    assert toy.run() == (ANSWER, False)
    assert toy.run_apart() == [str(ANSWER)]
    assert toy.cache() == before


def test_steps_compile_under_a_later_numba_without_its_internals(tmp_path):
    remove_option = """
import sys, numba
numba.version_info = numba.version_info._replace(short=(1, 0))
sys.modules["planner.inlining"] = None
from numba.core.cpu import CPUTargetOptions
for options in CPUTargetOptions.__mro__:
    if "_nrt" in vars(options):
        del options._nrt
"""
    assert Toy(tmp_path).run_apart(before=remove_option) == [str(ANSWER)]
