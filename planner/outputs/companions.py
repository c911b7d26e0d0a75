"""The pages of other commands that lie beside a report, and belong to its plan."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from planner.model.plan import Plan
from planner.outputs.fleets import fleets
from planner.outputs.folder import written


def companions(plan: Plan, out: Path) -> set[str]:
    """Of the folders "crews" and "validate": a schedule for the same fleets, and a check with the same result."""
    found, unreadable = set(), (OSError, ValueError, KeyError, TypeError)
    with suppress(*unreadable):
        stretches = json.loads((out / "crews" / "crews.json").read_bytes())["full"]["stretches"]
        needs = {_fleet_of(each): each["need"] for each in stretches if each["shift"]}
        orders = [(_fleet_of(each), each["posting_order"]) for each in stretches if each["crews"] == each["need"] > 0]
        planned = _planned_orders(plan)
        if needs == {name: len(order) for name, order in planned.items()} and all(planned[f] == o for f, o in orders):
            found.add("crews")
    with suppress(*unreadable):
        summary = json.loads((out / "validate" / "validation.json").read_bytes())["summary"]
        if plan.agreement and summary == plan.agreement.summary:
            found.add("validate")
    return {name for name in found if "index.html" in written(out / name, name)}


def _fleet_of(stretch: dict[str, Any]) -> tuple[str, str]:
    return stretch["shift"], stretch.get("unit_kind", "")


def _planned_orders(plan: Plan) -> dict[tuple[str, str], list[str]]:
    """By shift and kind, for the kinds that need crews."""
    return {
        (shift.name, fleet.kind): [post.post_id for post in fleet.order]
        for shift in plan.shifts
        for fleet in fleets(plan, shift)
        if not fleet.given
    }
