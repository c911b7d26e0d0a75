import json
import subprocess
import sys
from pathlib import Path

import pytest

from planner.errors import InputError, PlannerError
from planner.outputs import folder
from planner.outputs.folder import write_folder
from planner.outputs.names import file_stems

FIRST = {"plan.json": "1", "day.html": "1", "night.html": "1", "density/night.tif": "1", "same.csv": "0"}
SECOND = {"plan.json": "2", "day.html": "2", "late.html": "2", "same.csv": "0"}


def publish(out, files, kind="plan"):
    with write_folder(out, kind) as draft:
        for name, text in files.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text(text)


def contents(out):
    files = (path for path in out.rglob("*") if path.is_file() and ".planner" not in path.parts)
    return {path.relative_to(out).as_posix(): path.read_text() for path in files}


def test_a_new_run_leaves_no_stale_file(tmp_path):
    publish(tmp_path, FIRST)
    publish(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND
    assert not (tmp_path / "density").exists()


def test_the_users_files_and_other_commands_files_stay(tmp_path):
    publish(tmp_path, FIRST)
    publish(tmp_path, {"triage.json": "t"}, "triage")
    publish(tmp_path / "whatif", {"plan.json": "w"}, "whatif")
    (tmp_path / "density" / "mine.tif").write_text("m")
    publish(tmp_path, SECOND)
    kept = {"triage.json": "t", "whatif/plan.json": "w", "density/mine.tif": "m"}
    assert contents(tmp_path) == SECOND | kept


def test_the_current_folder_can_be_the_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    publish(Path(), FIRST)
    publish(Path(), SECOND)
    assert contents(tmp_path) == SECOND


def test_a_file_we_did_not_write_is_never_replaced(tmp_path):
    publish(tmp_path, FIRST)
    (tmp_path / "late.html").write_text("mine")
    with pytest.raises(InputError, match=r"late\.html.*did not write"):
        publish(tmp_path, SECOND)
    assert contents(tmp_path) == FIRST | {"late.html": "mine"}


def test_one_command_does_not_replace_anothers_output(tmp_path):
    publish(tmp_path, FIRST)
    with pytest.raises(InputError, match="another command"):
        publish(tmp_path, {"plan.json": "moved"}, "whatif")
    assert contents(tmp_path) == FIRST


def test_check_and_plan_share_the_list_of_rows_set_aside(tmp_path):
    for kind in ("check", "plan", "check"):
        publish(tmp_path, {"set-aside.csv": kind}, kind)
        assert contents(tmp_path) == {"set-aside.csv": kind}


def test_edits_to_our_files_are_kept(tmp_path):
    publish(tmp_path, FIRST)
    (tmp_path / "day.html").write_text("edited")
    (tmp_path / "night.html").write_text("edited too")
    for _ in range(2):
        publish(tmp_path, SECOND)
        assert contents(tmp_path) == SECOND | {"day.edited-1.html": "edited", "night.html": "edited too"}


def test_a_failure_while_drafting_changes_nothing(tmp_path):
    publish(tmp_path, FIRST)
    with pytest.raises(KeyboardInterrupt), write_folder(tmp_path, "plan") as draft:
        (draft / "plan.json").write_text("half")
        raise KeyboardInterrupt
    assert contents(tmp_path) == FIRST


def test_a_first_run_that_fails_leaves_no_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt), write_folder(tmp_path / "out", "plan"):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("locked", ["day.html", "late.html", "plan.json", "manifest.json"])
def test_a_file_held_open_elsewhere_undoes_the_run(tmp_path, monkeypatch, locked):
    publish(tmp_path, FIRST)
    replace = Path.replace

    def refuse(source, target):
        if target.name == locked:
            raise PermissionError(13, "in use", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match="Close it"):
        publish(tmp_path, SECOND)
    assert contents(tmp_path) == FIRST


KILLED = """
import json, os, sys
from pathlib import Path
from planner.outputs.folder import write_folder
replace, left = Path.replace, int(sys.argv[2])
def dying(source, target):
    global left
    if (left := left - 1) < 0:
        os._exit(9)
    return replace(source, target)
Path.replace = dying
with write_folder(Path(sys.argv[1]), "plan") as draft:
    for name, text in json.loads(sys.argv[3]).items():
        (draft / name).write_text(text)
"""


@pytest.mark.parametrize("renames", range(5))
def test_a_killed_run_is_undone_by_the_next(tmp_path, renames):
    publish(tmp_path, FIRST)
    command = [sys.executable, "-c", KILLED, str(tmp_path), str(renames), json.dumps(SECOND)]
    assert subprocess.run(command).returncode == 9
    if renames == 0:
        assert contents(tmp_path) == FIRST
    publish(tmp_path, {}, "check")
    assert contents(tmp_path) == FIRST
    publish(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND


def test_two_runs_do_not_write_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "LOCK_WAIT_SECONDS", 0)
    with write_folder(tmp_path, "plan") as draft:
        (draft / "plan.json").write_text("1")
        with pytest.raises(PlannerError, match="Another run"):
            publish(tmp_path, SECOND)
    assert contents(tmp_path) == {"plan.json": "1"}


def test_a_damaged_manifest_deletes_nothing(tmp_path):
    publish(tmp_path, FIRST)
    (tmp_path / ".planner" / "manifest.json").write_text("[")
    publish(tmp_path, {"other.html": "x"})
    assert contents(tmp_path) == FIRST | {"other.html": "x"}


def test_a_file_cannot_be_the_output_folder(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="output folder"):
        publish(tmp_path / "out", FIRST)


def test_shift_names_become_distinct_safe_file_names():
    stems = file_stems(["../day", "day", "Day", "index", "CON", "", "a:b*", "früh", "x" * 300])
    assert list(stems.values()) == [
        "day-3", "day", "Day-2", "index-2", "CON-shift", "shift", "a-b", "früh", "x" * 50,
    ]  # fmt: skip
