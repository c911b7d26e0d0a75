"""Replay calls against a given plan or deployment."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.evaluation.figures import describe
from planner.evaluation.judge import Judge, ShiftReplay, basis_of, given_basis
from planner.evaluation.posting_order import posting_order
from planner.evaluation.responses import together
from planner.evaluation.sampler import Sampler
from planner.model.plan import MoveUps, Plan, Staffing, TodaysStaffing
from planner.study import Study


def simulate(
    study: Study,
    plan: Plan | Staffing,
    *,
    source: Literal["logged", "drawn"] | None = None,
    move_ups: bool = False,
) -> Plan:
    """Score a plan, or a mapping of shift to post id to units, and return it with its figures.

    By default the logged calls are replayed, or Poisson calls drawn from the density surfaces where the
    log has under 500 located calls; a plan that was made from this log is judged as it was then. Units follow the
    study's move-up policy, or with `move_ups` the full one, which is then also compared with standing still.
    """
    study, orders = orders_of(study, plan)
    study = study.with_policy("full") if move_ups else study
    basis = given_basis(study, orders, source) if source else basis_of(study, plan, orders)
    judge = Judge(Sampler(study), basis)
    replays = judge.replay(orders)
    result = describe(study, orders, replays, basis, plan.method if isinstance(plan, Plan) else "given")
    if not move_ups:
        return result
    return replace(result, move_ups=_move_ups(study, judge.under(study.with_policy("none")).replay(orders), replays))


def study_for(study: Study, plan: Plan | Staffing) -> Study:
    """The study with every post of the plan under the policy that goes with it. A misfit is refused."""
    if isinstance(plan, Plan):
        study = study.including(plan)
        for shift in plan.shifts:
            if shift.shift != study.shifts[study.shift_index(shift.name)]:
                remedy = "Use the configuration that the plan was made with, or plan again."
                raise InputError(f"the plan's shift {shift.name!r} has other hours than the study's", remedy)
    staffing = study.staffing(plan.deployment if isinstance(plan, Plan) else plan)
    if not any(units.any() for units in staffing.values()) or any((u < 0).any() for u in staffing.values()):
        raise InputError("the plan has no units, or a negative number", "Give a post at least one unit.")
    return study.with_policy(study.config.move_ups.today) if isinstance(plan, TodaysStaffing) else study


def orders_of(study: Study, plan: Plan | Staffing) -> tuple[Study, dict[int, Ints]]:
    """That study, and each shift's posting order: the plan's own, where it has one."""
    study, orders = study_for(study, plan), {}
    saved = {study.shift_index(s.name): s.posting_order for s in plan.shifts} if isinstance(plan, Plan) else {}
    for shift, units in study.staffing(plan.deployment if isinstance(plan, Plan) else plan).items():
        index = {study.posts[post].id: post for post in np.flatnonzero(units)}
        order = np.array([index[post] for post in saved.get(shift, ()) if post in index], np.int64)
        orders[shift] = order if (study.units(order) == units).all() else posting_order(study, shift, units)
    return study, orders


def _move_ups(study: Study, fixed: Mapping[int, ShiftReplay], moving: Mapping[int, ShiftReplay]) -> MoveUps:
    before, after = (together(replay.responses for replay in each.values()) for each in (fixed, moving))
    gain, interval = after.change_from(before)
    gains, moves = {}, {}
    for index, replay in moving.items():
        shift = study.shifts[index]
        gains[shift.name] = replay.responses.change_from(fixed[index].responses)[0]
        moves[shift.name] = float(replay.moves / max(replay.hours * 60 / shift.length_minutes, 1))
    return MoveUps(gain=gain, gain_interval=interval, gain_by_shift=gains, moves_per_shift=moves)


def logged_responses(study: Study, plan: Plan | Staffing) -> Floats:
    """Each logged call's response minutes in the replay; NaN where it is not scored, or in no planned shift."""
    study, orders = orders_of(study, plan)
    minutes = np.full(len(study.calls), np.nan)
    for replay in Judge(Sampler(study), given_basis(study, orders, "logged")).replay(orders).values():
        if replay.source == "logged":
            minutes[replay.responses.source] = replay.responses.minutes
    return minutes
