"""What the manuals of earlier releases showed still runs, on the demo folders that those releases wrote."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.manual.pages import ROOT, pages
from tests.manual.reader import RAN, Demo, Reader, run_planner

RELEASES = ["46517b0", "15d0d7d"]
REPLACEMENTS = {
    '["Urban"]': '["Old Town"]',  # a reader's own zone
    "tests/geocoding/": "tests/inputs/geocoding/",  # where tests lie is no promise to users
}


def unpack(release, folder):
    archive = folder.with_suffix(".zip")
    command = ["git", "archive", "--output", archive, release, "planner", "docs", "README.md"]
    if not shutil.which("git") or subprocess.run(command, cwd=ROOT, capture_output=True).returncode:
        pytest.skip("the releases come from a full git clone")
    shutil.unpack_archive(archive, folder)
    for page in pages(folder):
        text = page.read_text("utf-8")
        for old, new in REPLACEMENTS.items():
            text = text.replace(old, new)
        page.write_text(text, "utf-8")


def write_old_demo(source, folder):
    command = [sys.executable, "-m", "planner", "demo", folder]
    subprocess.run(command, cwd=source, env=os.environ | {"PYTHONPATH": str(source)}, check=True)


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_an_earlier_releases_examples_run_on_its_own_demo(release, tmp_path):
    source, folder = tmp_path / "source", tmp_path / "demo"
    unpack(release, source)
    write_old_demo(source, folder)
    renewed = shutil.copytree(folder, tmp_path / "renewed")  # as when its owner upgrades, and runs the demo again
    demo = Demo.beside(folder, run_planner("demo", renewed))

    faults, ran = [], 0
    for page in pages(source):
        reader = Reader(demo, tmp_path / page.stem)
        faults += reader.follow(page)
        ran += reader.outcomes[RAN]
        print(page.name, dict(reader.outcomes))
    assert not faults, "\n".join(faults)
    assert ran > 30
