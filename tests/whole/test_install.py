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
    return {path.relative_to(target): path.read_bytes() for path in target.glob("planner/**/*") if path.is_file()}


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_wheel_and_a_git_url_give_one_package_that_runs_the_demo_elsewhere(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT / "planner", source / "planner", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Test"]):
        subprocess.run([*git, *step], cwd=source, check=True)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source], check=True)
    site = tmp_path / "site"
    assert install(next(tmp_path.glob("*.whl")), site) == install(f"git+{source.as_uri()}", tmp_path / "from-git")

    script = f"import planner.cli.app as app; assert app.__file__.startswith({str(site)!r}); app.main()"
    command = [sys.executable, "-c", script, "demo", "--json"]
    printed = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
    assert json.loads(printed)["met"]
    assert (tmp_path / "demo/maps/night.html").is_file()
