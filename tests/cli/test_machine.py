"""Machines that are set up for other programs, locked down, or short of memory."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import planner


def python(script, folder, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(Path(planner.__file__).parents[1])} | {k: str(v) for k, v in variables.items()}
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_the_proj_data_of_another_program_is_not_used(tmp_path):
    with closing(sqlite3.connect(tmp_path / "proj.db")) as database, database:
        database.execute("CREATE TABLE metadata AS SELECT 'DATABASE.LAYOUT.VERSION.MAJOR' AS key, '0' AS value")
    script = "import planner, rasterio.crs; print(rasterio.crs.CRS.from_epsg(2284).linear_units)"
    assert python(script, tmp_path, PROJ_LIB=tmp_path, PROJ_DATA=tmp_path / "uninstalled") == "US survey foot"


@pytest.mark.parametrize("imports", ["planner, numba", "numba, planner"])
def test_compiled_code_runs_where_neither_the_package_nor_the_home_can_be_written(tmp_path, imports):
    """A file in a folder's place stops root too."""
    package = tmp_path / "planner"
    (package / "compiled").mkdir(parents=True)
    for name in ("__init__.py", "environment.py"):
        shutil.copy(Path(planner.__file__).with_name(name), package)
    (package / "compiled/__init__.py").write_text("import numba\n@numba.njit(cache=True)\ndef twice(x): return 2 * x")
    for blocked in (package / "compiled/__pycache__", home := tmp_path / "home"):
        blocked.touch()
    script = f"import {imports}; from planner.compiled import twice; print(twice(21))"
    assert python(script, tmp_path, HOME=home, XDG_CACHE_HOME=home, PLANNER_CACHE=home, NUMBA_DISABLE_JIT=0) == "42"


def test_running_out_of_memory_is_a_clear_error(run, monkeypatch):
    monkeypatch.setattr("planner.cli.check.open_study", lambda *_: np.empty(2**62, np.uint8))
    code, _, err = run("check")
    assert (code, "ran out of memory" in err, "Traceback" in err) == (1, True, False)
