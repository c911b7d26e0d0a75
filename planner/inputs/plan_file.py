"""Reopen a saved plan."""

import json
from dataclasses import replace
from os import PathLike
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from planner.config.planning import StandardSettings
from planner.errors import InputError
from planner.model.plan import FORMAT, Plan
from planner.model.shifts import DAYS, parse_period
from planner.model.verdict import verdict_of, worst

REPLAN = "Use a plan.json as `planner plan` wrote it, or give the units in a table of shift,post_id,units."


def read_plan(path: str | PathLike[str]) -> Plan:
    """The plan in a plan.json, equal to the one that was saved."""
    try:
        saved = json.loads(Path(path).read_bytes(), parse_constant=int)  # int refuses NaN and Infinity
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", "Check the path.", file=path) from None
    except (ValueError, RecursionError):
        raise InputError("is damaged, or is not JSON", REPLAN, file=path) from None
    version = saved.get("format") if isinstance(saved, dict) else None
    if type(version) is not int or version < 1 or (version <= FORMAT and "shifts" not in saved):
        raise InputError("is not a saved plan", REPLAN, file=path)
    if version > FORMAT:
        cause = f"has format {version}, which is newer than this planner reads (format {FORMAT})"
        raise InputError(cause, "Upgrade ems-planner, or make the plan again.", file=path)
    try:
        plan = TypeAdapter(Plan).validate_json(json.dumps(saved), strict=True)
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise InputError(f"is damaged: {fault['msg'].lower()}", REPLAN, file=path, where=where) from None
    if contradiction := _contradiction(plan):
        raise InputError(f"is damaged: {contradiction}", REPLAN, file=path)
    return plan if "verdict" in saved else _with_verdicts(plan)


def _with_verdicts(plan: Plan) -> Plan:
    """A plan of the first release has none. Its `met` stays as saved, although that rule was more lenient."""
    standard = plan.settings.get("standard")
    share = standard.get("share") if isinstance(standard, dict) else None
    share = share if isinstance(share, float) else StandardSettings().share
    shifts = tuple(replace(s, verdict=verdict_of(s.on_time, s.on_time_interval, share)) for s in plan.shifts)
    verdict, part = worst((s.verdict, s.on_time - share, s.name) for s in shifts)
    return replace(plan, shifts=shifts, verdict=verdict, verdict_part=part)


def _contradiction(plan: Plan) -> str:
    if not plan.shifts or len({shift.name for shift in plan.shifts}) < len(plan.shifts):
        return "it has no shift, or has one twice"
    kinds = {kind.name for kind in plan.kinds} or {""}
    given = {kind.name for kind in plan.kinds if kind.given}
    for shift in plan.shifts:
        try:
            parse_period(f"{shift.start}-{shift.end}")
        except ValueError:
            return f"shift {shift.name!r} has no valid hours"
        units = [post.units for post in shift.posts]
        if not shift.days or not set(shift.days) <= set(DAYS):
            return f"shift {shift.name!r} has no valid days"
        if len({post.key for post in shift.posts}) < len(units):
            return f"shift {shift.name!r} lists a post twice"
        if any((post.unit_kind or "") not in kinds for post in shift.posts):
            return f"shift {shift.name!r} has units of a kind that the plan does not list"
        planned = sum(post.units for post in shift.posts if post.unit_kind not in given)
        if min(units, default=0) < 0 or planned != shift.units:
            return f"the units of shift {shift.name!r} are not those of its posts"
    return ""
