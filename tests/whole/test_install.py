"""The package as users get it. Its dependencies come from this environment, so nothing is downloaded."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def install(source, target):
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("planner/**/*") if path.is_file()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It holds the source as a git repository, and its wheel installed in `site`."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    folder = tmp_path_factory.mktemp("install")
    source = folder / "source"
    shutil.copytree(ROOT / "planner", source / "planner", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        subprocess.run([*git, *step], cwd=source, check=True)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, source], check=True)
    install(next(folder.glob("*.whl")), folder / "site")
    return folder


def run_installed(folder, *arguments):
    site = str(folder / "site")
    script = f"import planner.cli.app as app; assert app.__file__.startswith({site!r}); app.main()"
    command = [sys.executable, "-B", "-c", script, *arguments]
    return subprocess.check_output(command, cwd=folder, env=os.environ | {"PYTHONPATH": site})


def test_a_wheel_and_a_git_url_both_give_every_file_of_the_package(folder):
    install(f"git+{(folder / 'source').as_uri()}", folder / "from-git")
    assert files_in(folder / "site") == files_in(folder / "from-git") == files_in(folder / "source")
    assert b"whatif" in run_installed(folder, "--help")


@pytest.mark.slow
def test_the_installed_package_runs_the_demo_elsewhere(folder):
    assert json.loads(run_installed(folder, "demo", "--json"))["met"]
    assert (folder / "demo/maps/night.html").is_file()
