"""Changing one setting in a configuration's text, and finding all its faults."""

import tomllib
from pathlib import Path

import pytest

from planner.errors import InputError
from planner.inputs.config_edit import turned_off, value_at, with_setting
from planner.inputs.config_faults import salvage

TABLES = """# Our study
[calls]
path = "a # b.csv"  # from the county
priority_order = [
  "1",  # cardiac
  "2",
]

[later.release]
key = nan

[standard]
minutes = 8  # by contract

# [shifts.hours]
# day = "07:00-19:00"
"""
DOTTED = 'calls.path = "a.csv"  # from the county\nstandard.minutes = 8\ncalls.sheet = "x"\nlater.key = 1'
INLINE = 'calls = { path = "a.csv" }  # from the county\nstandard = { minutes = 8 }\n'
SCATTERED = '[calls]\npath = "a.csv"  # from the county\n[standard]\nminutes = 8\n[calls.columns]\nid = "n"\n'
HOSTILE = 'a"b\\e\x1b\n[roads]\nplace = "x" # \u2028'


@pytest.mark.parametrize("text", [TABLES, DOTTED, INLINE, SCATTERED, ""], ids=range(5))
def test_each_layout_takes_each_change_and_keeps_the_rest(text):
    changes = {
        ("calls", "columns", "received"): HOSTILE,
        ("calls", "keep", HOSTILE): ["A", HOSTILE],
        ("calls", "day_first"): True,
        ("standard", "minutes"): 9.5,
        ("shifts", "hours"): {"day": "07:00-19:00", "night": "19:00-07:00"},
        ("study", "name"): "Zoë",
    }
    edited = text
    for key, value in changes.items():
        edited = with_setting(edited, key, value)
    before, after = tomllib.loads(text), tomllib.loads(edited)
    assert {key: value_at(after, key) for key in changes} == changes
    assert value_at(after, ("calls", "path")) == value_at(before, ("calls", "path"))
    assert ("later" in after, "roads" in after) == ("later" in before, False)
    assert edited.count("# from the county") == text.count("# from the county")
    for key in changes:
        edited = with_setting(edited, key, None)
        assert value_at(tomllib.loads(edited), key) is None


def test_a_change_touches_only_its_line():
    assert with_setting(TABLES, ("standard", "minutes"), 9) == TABLES.replace("= 8", "= 9")


def test_a_new_key_does_not_land_under_a_table_that_is_a_comment():
    assert with_setting(TABLES, ("standard", "share"), 0.9) == TABLES.replace("contract\n", "contract\nshare = 0.9\n")


@pytest.mark.parametrize("value", [None, ["2", "1"]])
def test_comments_outlive_their_setting(value):
    edited = with_setting(with_setting(TABLES, ("calls", "priority_order"), value), ("standard", "minutes"), None)
    assert "# cardiac" in edited and "# by contract" in edited
    assert value_at(tomllib.loads(edited), ("calls", "priority_order")) == value


def test_a_table_takes_its_new_order():
    text = '[shifts.hours]\na = "1"  # first\nb = "2"\nc = "3"\n'
    edited = with_setting(text, ("shifts", "hours"), {"a": "0", "new": "2", "c": "3"})
    assert edited == '[shifts.hours]\na = "0"  # first\nnew = "2"\nc = "3"\n'


def test_what_is_turned_off_stays_as_a_comment():
    edited = turned_off(turned_off(TABLES, ("later",)), ("standard", "minutes"))
    assert "# [later.release]\n# key = nan\n" in edited and "# minutes = 8\n# by contract\n" in edited
    assert tomllib.loads(edited).keys() == {"calls", "standard"}


def test_a_plain_value_is_not_replaced_by_a_table():
    with pytest.raises(InputError, match=r"\[calls\] crs: cannot be changed from here"):
        with_setting("calls = 3\n", ("calls", "crs"), "EPSG:2284")


def test_every_fault_is_found_even_one_that_another_hides():
    settings = {
        "calls": {"path": "a.csv", "day_frist": True},
        "posts": {"path": 3},
        "hospitals": {"sheet": "x"},
        "standard": {"share": 0.9, "margin": 0.2, "colour": "red"},
        "study": {"name": "Kept"},
    }
    found = salvage(settings, Path("config.toml"))
    keys = {("calls", "day_frist"), ("posts", "path"), ("hospitals",), ("standard", "colour"), ("standard",), ()}
    assert {fault.key for fault in found.faults} == keys
    assert (found.lacking, found.config.study.name) == ({"posts", "roads"}, "Kept")
    assert "colour" in settings["standard"]
