"""What can be checked of the manual without running its examples."""

import re
from itertools import pairwise
from typing import get_args

import pytest
from pydantic import BaseModel

from planner.config import Config
from tests.manual.pages import ROOT, Block, anchors, blocks, links, misquoted, pages, prose
from tests.manual.reader import COMMANDS, commands, parse_planner

TASKS = ["start.md", "check.md", "plan.md", "close-a-station.md", "cad.md", "dispatch-policy.md"]


def words_in_code():
    """Every word that the manual sets as code."""
    spans = [span for page in pages() for span in re.findall(r"`([^`]+)`", prose(page))]
    spans += [block.text for page in pages() for block in blocks(page)]
    return set(re.findall(r"[\w-]+", " ".join(spans)))


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from keys_of(field.annotation)
    for inner in get_args(annotation):
        yield from keys_of(inner)


def names_and_options(command):
    yield from (parameter.opts + parameter.secondary_opts for parameter in command.params if "--" in parameter.opts[0])
    for name, inner in getattr(command, "commands", {}).items():
        yield [name]
        yield from names_and_options(inner)


def test_links_and_anchors_resolve():
    broken = []
    for page in pages():
        for link in links(page):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if "://" not in link and not (target.exists() and (not anchor or anchor in anchors(target))):
                broken.append(f"{page.name}: {link}")
    assert broken == []


def test_the_source_names_only_pages_that_exist():
    sources = [*ROOT.glob("planner/**/*.py"), *ROOT.glob("planner/**/*.html"), ROOT / "config.toml"]
    named = {(path.name, page) for path in sources for page in re.findall(r"docs/[\w-]+\.md", path.read_text("utf-8"))}
    assert named
    assert [(source, page) for source, page in named if not (ROOT / page).exists()] == []


def test_the_readme_lists_every_page():
    readme, *manual = pages()
    assert [page.name for page in manual if f"docs/{page.name}" not in links(readme)] == []


def test_each_task_leads_to_the_next():
    for task, following in pairwise(TASKS):
        assert links(ROOT / "docs" / task)[-1] == following


def test_tasks_give_figures_only_where_they_are_checked():
    """A share in a `text` block is compared with the command's own, and one in a sentence would go stale."""
    assert [(task, share) for task in TASKS for share in re.findall(r"[\d.]+%", prose(ROOT / "docs" / task))] == []


def test_every_picture_is_used_and_small():
    used = {(page.parent / link).resolve() for page in pages() for link in links(page) if link.endswith(".png")}
    assert used == {picture.resolve() for picture in ROOT.glob("docs/*.png")}
    assert [picture.name for picture in used if picture.stat().st_size > 150_000] == []


def test_every_key_of_the_configuration_is_documented():
    keys = set(keys_of(Config))
    assert {"each_month", "keep_free", "risk_benefit"} <= keys  # the walk reaches lists and nested tables
    assert keys - words_in_code() == set()


def test_every_command_and_option_is_documented():
    documented = words_in_code()
    spellings = names_and_options(COMMANDS)
    assert [names for names in spellings if not documented & set(names)] == []


def test_every_example_has_real_commands_and_options():
    examples = [block for page in pages() for block in blocks(page) if block.language == "sh"]
    lines = [words for block in examples for _, words in commands(block) if words[0] == "planner"]
    assert lines
    for words in lines:
        parse_planner(*(word for word in words[1:] if word != "&"))


@pytest.mark.parametrize(
    ("quoted", "matches"),
    [
        ("night 6 97.1% Met", True),
        ("night ... Met", True),
        ("It reaches 96.4% of calls.", True),
        ("night 6 97.2% Met", False),
        ("6.4% of calls.", False),
        ("It reaches 9 ...", False),
    ],
)
def test_an_excerpt_must_have_the_printed_figures(quoted, matches):
    printed = "night    6   97.1%   Met\n\nIt reaches 96.4%\nof calls.\n"
    assert (misquoted(Block(ROOT / "plan.md", 7, "text", "", quoted), printed) == []) == matches


def test_a_misquoted_line_is_shown_beside_the_printed_one():
    excerpt = Block(ROOT / "plan.md", 7, "text", "", "day 7 96.1%\nnight 6 97.2%")
    assert misquoted(excerpt, "day   7  96.1%\nnight  6  97.1%") == [
        "plan.md:8\n  the page has: night 6 97.2%\n  it printed:   night 6 97.1%"
    ]
