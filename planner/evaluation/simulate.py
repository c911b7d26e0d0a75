"""Replay calls against a given plan or deployment."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from planner.arrays import Floats
from planner.evaluation.basis import basis_of, given_basis
from planner.evaluation.deployments import deploy
from planner.evaluation.figures import describe
from planner.evaluation.judge import Judge, ShiftReplay, all_responses
from planner.evaluation.sampler import Sampler
from planner.evaluation.validation import error_in_changes
from planner.model.plan import MoveUps, Plan, Staffing
from planner.model.validation import ModelError
from planner.simulation.policies import Full, OwnPost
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
    deployment's move-up policy, or with `move_ups` the full one, which is then also compared with standing still.
    """
    policy = Full(study.config.move_ups.slack) if move_ups else None
    error = error_in_changes(study) if move_ups else None
    study, orders, _ = deploy(study, plan, policy)
    basis = given_basis(study, orders, source) if source else basis_of(study, plan, orders)
    judge = Judge(Sampler(study), basis)
    replays = judge.replay(orders)
    result = describe(study, orders, replays, basis, plan.method if isinstance(plan, Plan) else "given")
    if not move_ups:
        return result
    standing = judge.under(study.with_policy(OwnPost())).replay(orders)
    return replace(result, move_ups=_move_ups(study, standing, replays, error))


def _move_ups(
    study: Study, standing: Mapping[int, ShiftReplay], moving: Mapping[int, ShiftReplay], error: ModelError | None
) -> MoveUps:
    gains = {}
    moves = {}
    for index, replay in moving.items():
        shift = study.shifts[index]
        times_worked = replay.hours * 60 / shift.length_minutes
        gains[shift.name] = replay.responses.change_from(standing[index].responses).gain
        moves[shift.name] = float(replay.moves / max(times_worked, 1))
    change = all_responses(moving).change_from(all_responses(standing), error)
    return MoveUps(gain=change.gain, gain_interval=change.interval, gain_by_shift=gains, moves_per_shift=moves)


def logged_responses(study: Study, plan: Plan | Staffing) -> Floats:
    """Each logged call's response minutes in the replay; NaN where it is not scored, or in no planned shift."""
    study, orders, _ = deploy(study, plan)
    judge = Judge(Sampler(study), given_basis(study, orders, "logged"))
    minutes = np.full(len(study.calls), np.nan)
    for replay in judge.replay(orders).values():
        if replay.source == "logged":  # a shift without logged calls gets drawn ones
            minutes[replay.responses.source] = replay.responses.minutes
    return minutes
