"""The package as users get it. Its dependencies come from this environment, so nothing is downloaded."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

ROOT = Path(__file__).parents[2]


def install(source, target):
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("planner/**/*") if path.is_file()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It holds the source as a git repository, its wheel installed in `site`, and its git URL in `from-git`."""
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
    install(f"git+{source.as_uri()}", folder / "from-git")
    return folder


def start_installed(folder, *arguments, installed_in="site"):
    site = str(folder / installed_in)
    script = f"import planner.cli.app as app; assert app.__file__.startswith({site!r}); app.main()"
    command = [sys.executable, "-B", "-c", script, *arguments]
    return subprocess.Popen(command, cwd=folder, env=os.environ | {"PYTHONPATH": site}, stdout=subprocess.PIPE)


def run_installed(folder, *arguments, installed_in="site"):
    with start_installed(folder, *arguments, installed_in=installed_in) as process:
        output = process.stdout.read()
    assert process.returncode == 0
    return output


def test_a_wheel_and_a_git_url_both_give_every_file_of_the_package(folder):
    assert files_in(folder / "site") == files_in(folder / "from-git") == files_in(folder / "source")
    assert b"whatif" in run_installed(folder, "--help")


def test_the_installed_workbench_serves_its_page_with_every_script_and_style(folder):
    fetch = build_opener(ProxyHandler({}), HTTPCookieProcessor()).open
    with start_installed(folder, "open", "--no-browser", "--json") as server:
        try:
            url = json.loads(server.stdout.readline())["url"]
            parts = re.findall(r'(?:src|href)="([^"#:]+)"', fetch(url).read().decode())
            assert {Path(part).suffix for part in parts} >= {".js", ".css"}
            assert all(fetch(urljoin(url, part)).read() for part in parts)
        finally:
            server.terminate()


@pytest.mark.slow
@pytest.mark.parametrize("site", ["site", "from-git"])
def test_the_installed_package_runs_the_demo_elsewhere(folder, site):
    assert json.loads(run_installed(folder, "demo", f"demo-{site}", "--json", installed_in=site))["met"]
    assert (folder / f"demo-{site}/maps/night.html").is_file()
