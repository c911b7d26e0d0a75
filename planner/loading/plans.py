"""Open what `--plan` names: a plan.json, a scenario, or a table of shift, post and units."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

from planner.errors import InputError
from planner.evaluation.deployments import corners_named, deploy, fitted_to, with_kinds
from planner.evaluation.simulate import simulate
from planner.inputs.deployment import read_deployment
from planner.inputs.plan_file import read_plan
from planner.inputs.scenario_file import read_scenario
from planner.model.plan import Plan, Staffing
from planner.model.records import Note
from planner.model.saved_scenario import SavedScenario
from planner.scenarios.provenance import changed_inputs
from planner.study import Study

TODAY = "today"


def load_deployment(study: Study, path: str | os.PathLike[str]) -> Plan | Staffing:
    """A saved plan, or a mapping of shift to post id to units; "today" names today's deployment.

    See `changes_since` for a stale plan.
    """
    if os.fspath(path) == TODAY:
        if (today := study.today) is None:
            cause = "today's deployment is not known: the log has neither units at stations nor times of arrival"
            if study.kinds.are_named:
                cause = "today's deployment is not known: the log does not show it for every kind of unit"
            raise InputError(cause, "Give it under [posts] deployment.", where=TODAY)
        return today
    path = Path(path)
    plan: Plan | Staffing
    if path.suffix.lower() == ".json":
        plan = read_plan(path)
    elif path.suffix.lower() == ".toml":
        plan = read_scenario(path).scenario
    else:
        posts = [post for post in study.posts if not post.unit_kind]
        ids, names = [post.id for post in posts], [post.name for post in posts]
        is_corner = cache(lambda name: bool(corners_named(study, [name])))
        shifts, kinds = study.config.shifts.meanings, list(study.config.kinds)
        plan = read_deployment(path, shifts=shifts, post_ids=ids, post_names=names, is_corner=is_corner, kinds=kinds)
    try:
        fitted_to(study, plan)
    except InputError as error:
        raise InputError(f"does not fit this study: {error.cause}", error.remedy, file=path) from None
    return with_kinds(study, plan)


def changes_since(study: Study, plan: Plan | Staffing) -> tuple[Note, ...]:
    """A warning if the plan was made from other inputs or settings than the study's."""
    if not isinstance(plan, Plan):
        return ()
    changed = changed_inputs(study, plan)
    text = f"The inputs have changed since the plan was made: {', '.join(changed)}. Its figures may no longer hold."
    return (Note("warning", text),) if changed else ()


def as_it_assumes(study: Study, path: str | os.PathLike[str]) -> Study:
    """For drawing what `--plan` names: a scenario's delay moves its isochrones."""
    given = load_deployment(study, path)
    return study.adjusted(given.adjustments) if isinstance(given, SavedScenario) and given.adjustments else study


def load_baseline(study: Study, path: str | os.PathLike[str]) -> Plan:
    """A `Plan` in either case, as the other commands would take it. Any warning of changed inputs is its last note.

    A table is replayed for its figures. So is a plan whose policy has changed, or whose stations have moved.
    """
    given = load_deployment(study, path)
    plan = given if isinstance(given, Plan) and not deploy(study, given).warnings else simulate(study, given)
    return replace(plan, notes=(*plan.notes, *changes_since(study, given)))
