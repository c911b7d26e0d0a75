"""Every example in the manual runs, and prints what the page says."""

from contextlib import chdir

import pytest

from tests.manual.pages import blocks, pages
from tests.manual.reader import Demo, Reader, run_planner

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    with chdir(folder):
        return Demo.beside(folder / "demo", run_planner("demo"))


def has_examples(page):
    return any(block.language in ("sh", "python", "toml") for block in blocks(page))


@pytest.mark.parametrize("page", [page for page in pages() if has_examples(page)], ids=lambda page: page.name)
def test_a_pages_examples_run_and_print_what_it_shows(page, demo, tmp_path):
    reader = Reader(demo, tmp_path)
    if faults := reader.follow(page):
        pytest.fail("\n".join(faults), pytrace=False)
    print(page.name, dict(reader.outcomes))
    assert reader.outcomes
