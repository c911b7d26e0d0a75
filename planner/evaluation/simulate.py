"""Replay calls against a given plan or deployment."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from planner.arrays import Floats
from planner.errors import InputError
from planner.evaluation.figures import describe
from planner.evaluation.posting_order import posting_order
from planner.evaluation.responses import together
from planner.evaluation.sample import Staffing
from planner.evaluation.sampler import Sampler, ShiftReplay
from planner.model.plan import Deployment, MoveUps, Plan
from planner.study import Study

SHORT_LOG_CALLS = 500


def simulate(
    study: Study,
    plan: Plan | Deployment,
    *,
    source: Literal["logged", "drawn"] | None = None,
    move_ups: bool = False,
) -> Plan:
    """Score a plan, or a mapping of shift to post id to units, and return it with its figures.

    By default the logged calls are replayed, or Poisson calls drawn from the density surfaces where the
    log has under 500 located calls. With `move_ups`, free units follow the posting order.
    """
    study, staffing = staffing_of(study, plan)
    source = source or ("logged" if study.calls.located.sum() >= SHORT_LOG_CALLS else "drawn")
    sampler, method = Sampler(study), plan.method if isinstance(plan, Plan) else "given"
    fixed = sampler.judge(staffing, source)
    if not move_ups:
        return describe(study, staffing, fixed, method)
    orders = {shift: posting_order(study, shift, units) for shift, units in staffing.items()}
    for shift in plan.shifts if isinstance(plan, Plan) else ():
        if sorted(shift.posting_order) == sorted(p.post_id for p in shift.posts for _ in range(p.units)):
            orders[study.shift_index(shift.name)] = [study.post_index(post) for post in shift.posting_order]
    moving = sampler.judge(staffing, source, orders)
    result = describe(study, staffing, moving, method)
    followed = [tuple(study.posts[post].id for post in order) for order in orders.values()]
    shifts = tuple(replace(s, posting_order=order) for s, order in zip(result.shifts, followed, strict=True))
    return replace(result, shifts=shifts, move_ups=_move_ups(study, fixed, moving))


def staffing_of(study: Study, plan: Plan | Deployment) -> tuple[Study, Staffing]:
    """The study with every post of the plan, and the plan's units as arrays."""
    if isinstance(plan, Plan):
        study = study.including(plan)
        for shift in plan.shifts:
            if shift.shift != study.shifts[study.shift_index(shift.name)]:
                remedy = "Use the configuration that the plan was made with, or plan again."
                raise InputError(f"the plan's shift {shift.name!r} has other hours than the study's", remedy)
    staffing = study.staffing(plan.deployment if isinstance(plan, Plan) else plan)
    if not any(units.any() for units in staffing.values()) or any((u < 0).any() for u in staffing.values()):
        raise InputError("the plan has no units, or a negative number", "Give a post at least one unit.")
    return study, staffing


def _move_ups(study: Study, fixed: Mapping[int, ShiftReplay], moving: Mapping[int, ShiftReplay]) -> MoveUps:
    before, after = (together(replay.responses for replay in each.values()) for each in (fixed, moving))
    gain, interval = after.change_from(before)
    gains, moves = {}, {}
    for index, replay in moving.items():
        shift = study.shifts[index]
        gains[shift.name] = replay.responses.change_from(fixed[index].responses)[0]
        moves[shift.name] = float(replay.run.moves[index] / max(replay.hours * 60 / shift.length_minutes, 1))
    return MoveUps(gain=gain, gain_interval=interval, gain_by_shift=gains, moves_per_shift=moves)


def logged_responses(study: Study, plan: Plan | Deployment) -> Floats:
    """Each logged call's response minutes in the replay; NaN where it is unlocated or in no planned shift."""
    study, staffing = staffing_of(study, plan)
    minutes = np.full(len(study.calls), np.nan)
    for replay in Sampler(study).judge(staffing, "logged").values():
        if replay.source == "logged":
            minutes[replay.responses.source] = replay.responses.minutes
    return minutes
