"""Set each planned step beside the one before it, and beside today, on the same calls."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from planner.comparison.prediction import group_name, groups_of
from planner.evaluation.basis import basis_of
from planner.evaluation.contrasts import Replay, shift_of_responses
from planner.evaluation.deployments import deploy
from planner.evaluation.disclosure import withheld_areas
from planner.evaluation.intervals import SHARE_DIGITS, Interval
from planner.evaluation.judge import Judge, all_responses
from planner.evaluation.sampler import Sampler
from planner.evaluation.today import beside_today, calls_a_year
from planner.levers import wording
from planner.levers.promises import promises
from planner.levers.results import DelayAim, Lever, Part, Step
from planner.levers.stages import Stage
from planner.model.contrasts import noticed_outcome
from planner.model.plan import Plan
from planner.model.validation import Agreement, ModelError
from planner.study import Study
from planner.tuning.evaluation import ModelErrors


class Pulled(NamedTuple):
    stage: Stage  # on top of the levers before it
    alone: Stage | None  # on top of `posts`


def describe_steps(
    study: Study,
    pulled: Mapping[Lever, Pulled],
    goal: Literal["service", "savings"],
    aim: DelayAim | None,
    checked: Agreement,
) -> tuple[Step, ...]:
    first = next(iter(pulled.values())).stage
    yearly_calls = calls_a_year(study, range(len(study.shifts)))
    steps: list[Step] = []
    today = before = None
    for lever, (stage, alone) in pulled.items():
        replay = _replayed(stage, like=first)
        error = _error_in(lever, checked)
        plan = replace(stage.plan, agreement=checked)
        if today is not None:
            plan = replace(
                plan, today=beside_today(today.study, today.orders, today.replays, replay.replays, checked.model_error)
            )
        rests_on_aim = "delay_minutes" in stage.changes.get("standard", {})
        if rests_on_aim:
            plan = replace(plan, notes=(wording.aim_warning(stage.study), *plan.notes))
        gain = _difference(plan, steps[-1].plan) if steps else None
        parts: Mapping[str, list[Part]] = _parts(study, before, replay, yearly_calls, error) if before else {}
        twelve_unit_hours = plan.unit_hours_per_week / 12
        step = Step(
            lever=lever,
            title=wording.TITLES[lever],
            change=wording.change(lever, study, stage, steps[-1] if steps else None, goal, aim),
            basis="aim" if rests_on_aim else "log",
            assumes=wording.assumes(lever, study, stage),
            on_time=plan.on_time,
            on_time_interval=plan.on_time_interval,
            verdict=plan.verdict,
            verdict_part=plan.verdict_part,
            gain=gain,
            gain_interval=_interval_around(gain, before, replay, error) if before and gain is not None else None,
            alone=alone and _difference(alone.plan, pulled["posts"].stage.plan),
            alone_cost_per_week=alone and alone.cost,
            unit_hours_per_week=plan.unit_hours_per_week,
            cost_per_week=stage.cost,
            moves_per_week=plan.moves_per_12_unit_hours * twelve_unit_hours,
            km_per_week=plan.km_per_12_unit_hours * twelve_unit_hours,
            late_calls_per_year=(1 - plan.on_time) * yearly_calls,
            survivors_per_year=plan.survivors_per_year,
            requirements=plan.requirements,
            shifts=tuple(parts.get("shift", ())),
            areas=tuple(
                sorted(parts.get("area", ()), key=lambda area: (area.after - area.before) * area.calls_per_year)
            ),
            zones=tuple(parts.get("zone", ())),
            promises=promises(replay.study, plan, replay.replays),
            settings=stage.changes,
            folder=lever,
            plan=plan,
            study=stage.study,
        )
        steps.append(step)
        before = replay
        if lever == "today":
            today = replay
    return tuple(steps)


def _error_in(lever: Lever, checked: Agreement) -> ModelError | None:
    """The model's error is in what another station costs a call. A shorter delay's gain hardly rests on that."""
    if lever != "delay" or checked.model_error is None:
        return checked.model_error
    common, by_area, answered_share = ModelErrors.LEAST
    return replace(checked.model_error, common=common, by_area=by_area, answered_share=answered_share)


def _difference(after: Plan, before: Plan) -> float:
    return round(after.on_time - before.on_time, SHARE_DIGITS)


def _replayed(stage: Stage, like: Stage) -> Replay:
    """On the very calls of the other. A thin shift may have been judged on others, and drawn ones follow the delay."""
    study, orders, _ = deploy(stage.study, stage.plan)
    sources = basis_of(like.study, like.plan, orders).sources
    if "drawn" in sources.values():
        study = replace(study, demand=like.study.demand)
    basis = replace(basis_of(study, stage.plan, orders), sources=sources)
    return Replay(study=study, orders=orders, replays=Judge(Sampler(study), basis).replay(orders))


def _interval_around(gain: float, before: Replay, after: Replay, error: ModelError | None) -> Interval:
    """The gain is that between the figures shown, which other calls may have moved a little."""
    change = all_responses(after.replays).change_from(all_responses(before.replays), error)
    low, high = change.interval
    return low + gain - change.gain, high + gain - change.gain


def _parts(
    study: Study, before: Replay, after: Replay, yearly_calls: float, error: ModelError | None
) -> dict[str, list[Part]]:
    """By the kind of group. Areas that could give a home away are left out."""
    was, now = all_responses(before.replays), all_responses(after.replays)
    groups = groups_of(study, shift=shift_of_responses(before.replays), area=was.area, source=was.source, node=was.node)
    withheld = withheld_areas(before.study, before.replays)
    parts: dict[str, list[Part]] = {}
    for group, members in groups.items():
        if group.kind == "all" or (group.kind == "area" and group.which[0] in withheld):
            continue
        its_before, its_after = was[members], now[members]
        change = its_after.change_from(its_before, error)
        part = Part(
            name=group_name(study, group),
            calls_per_year=yearly_calls * was.share(members),
            before=its_before.figure,
            after=its_after.figure,
            change_interval=change.interval,
            outcome=noticed_outcome(change.gain, change.interval),
        )
        parts.setdefault(group.kind, []).append(part)
    return parts
