"""The pages of other commands that lie beside a report, and belong to its plan."""

import json
from contextlib import suppress
from pathlib import Path

from planner.model.plan import Plan
from planner.outputs.folder import written


def companions(plan: Plan, out: Path) -> set[str]:
    """Of the folders "crews" and "validate": a schedule for the same fleets, and a check with the same result."""
    found, unreadable = set(), (OSError, ValueError, KeyError, TypeError)
    with suppress(*unreadable):
        stretches = json.loads((out / "crews" / "crews.json").read_bytes())["full"]["stretches"]
        needs = {each["shift"]: each["need"] for each in stretches if each["shift"]}
        orders = [(each["shift"], each["posting_order"]) for each in stretches if each["crews"] == each["need"] > 0]
        planned = {shift.name: list(shift.posting_order) for shift in plan.shifts}
        if needs == {name: len(order) for name, order in planned.items()} and all(planned[s] == o for s, o in orders):
            found.add("crews")
    with suppress(*unreadable):
        summary = json.loads((out / "validate" / "validation.json").read_bytes())["summary"]
        if plan.agreement and summary == plan.agreement.summary:
            found.add("validate")
    return {name for name in found if "index.html" in written(out / name, name)}
