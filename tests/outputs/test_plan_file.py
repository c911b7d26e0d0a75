import json
from pathlib import Path

import numpy as np
import pytest

from planner.errors import InputError
from planner.inputs.plan_file import read_plan
from planner.outputs.documents import to_json


def test_a_saved_plan_reopens_in_full(plan, saved):
    assert read_plan(saved / "plan.json") == plan


def test_a_plan_saved_in_format_1_still_opens():
    plan = read_plan(Path(__file__).with_name("plan-format-1.json"))
    assert (plan.format, plan.study) == (1, "Synthetic grid")
    assert plan.unit_hours_per_week == 84 * sum(sum(posts.values()) for posts in plan.deployment.values()) > 0


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda plan: plan.update(format=2, shifts=None), "format 2, which is newer.*Upgrade"),
        (lambda plan: plan.pop("format"), "not a saved plan"),
        (lambda plan: plan.pop("shifts"), "not a saved plan"),
        (lambda plan: plan.update(on_time=float("nan")), "damaged"),
        (lambda plan: plan["shifts"][1]["posts"][0].update(units="many"), r"shifts\.1\.posts\.0\.units"),
        (lambda plan: plan["shifts"][0]["posts"][0].update(units=9), "not those of its posts"),
        (lambda plan: plan["shifts"][0].update(start="noon"), "no valid hours"),
        (lambda plan: plan["shifts"][0].update(days=["someday"]), "no valid days"),
        (lambda plan: plan["shifts"][0].update(name="night"), "twice"),
    ],
)
def test_a_damaged_or_newer_plan_is_refused(plan, tmp_path, damage, cause):
    damage(document := to_json(plan))
    (tmp_path / "plan.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=cause):
        read_plan(tmp_path / "plan.json")


@pytest.mark.parametrize("content", [b"", b'{"format": 1, "shi', b"[]", b"\xff\x00\xfe"])
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "plan.json").write_bytes(content)
    with pytest.raises(InputError, match=r"plan\.json"):
        read_plan(tmp_path / "plan.json")


def test_json_holds_no_nan_and_no_numpy():
    value = {"a": np.float32("nan"), "b": (np.int64(2), np.inf), "c": np.array([True])}
    assert json.dumps(to_json(value)) == '{"a": null, "b": [2, null], "c": [true]}'
