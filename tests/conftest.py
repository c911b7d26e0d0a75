import gc
import json
import os
import shutil
from pathlib import Path

import pytest

# As the command does, and before NumPy loads: OpenBLAS's idle threads spin, and take the other workers' cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)  # likewise: imports make many lasting objects, and the work makes few cycles


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PLANNER_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which is not part of the project."""
    folder = Path(os.environ.get("PLANNER_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("the real data is absent; point PLANNER_SHARED at it")
    return folder.resolve()


@pytest.fixture
def no_privacy(monkeypatch):
    """One spot is a crowd, so that a synthetic town of a few places has all its figures."""
    from planner.tuning.privacy import Crowds

    monkeypatch.setattr(Crowds, "FEWEST", 1)


@pytest.fixture(scope="module")
def few_drawn_calls():
    """Searches are quicker and rougher, for tests whose answer does not hang on a tenth of a point."""
    from planner.tuning.evaluation import Drawing

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Drawing, "CALLS", 5_000)
        yield


@pytest.fixture
def fewest_drawn_calls(monkeypatch):
    """For tests of a rule that every answer must keep, however poor the search."""
    monkeypatch.setattr("planner.tuning.evaluation.Drawing.CALLS", 2_000)


@pytest.fixture
def run(capfd):
    """Run the command in this process, and return its exit code, standard output and standard error."""
    from planner.cli.app import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def ask(run):
    """Run a command with --json, which must succeed and print nothing else. Text is split at its spaces."""

    def ask(command, *more):
        code, out, err = run(*command.split(), *more, "--json")
        assert code == 0, err
        return json.loads(out)

    return ask


@pytest.fixture(scope="session")
def chromium():
    """From PLANNER_CHROMIUM, or else the PATH. Without it the test skips, but never in CI."""
    usual = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    names = [os.environ["PLANNER_CHROMIUM"]] if os.environ.get("PLANNER_CHROMIUM") else usual
    found = filter(None, map(shutil.which, names))
    if not (executable := next(found, None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium; name one in PLANNER_CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        yield browser
        browser.close()
