"""Answer scenarios against a plan, on local cores or on a cluster."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from planner.errors import InputError
from planner.evaluation.basis import basis_of
from planner.evaluation.figures import describe
from planner.evaluation.judge import Judge
from planner.evaluation.sampler import Sampler
from planner.evaluation.validation import agreement
from planner.model.plan import Plan, Staffing
from planner.model.records import Note
from planner.model.validation import Agreement
from planner.parallel import on_cluster, on_threads
from planner.placement.advice import advise
from planner.placement.comparison import method_summary
from planner.progress import Progress, silent
from planner.replay.deployment import Deployment
from planner.replay.service import Orders
from planner.scenarios.answers import replayed
from planner.scenarios.baseline import Baseline, baseline_notes, make_baseline
from planner.scenarios.checks import check, held_post_warnings, resolved
from planner.scenarios.conditions import closed_after
from planner.scenarios.deadlines import deadlines
from planner.scenarios.ranking import rank_margin, ranked, ranking_in_words
from planner.scenarios.replanning import Replanner
from planner.scenarios.results import Answer, ScenarioResult, WhatIf
from planner.scenarios.scenario import Scenario, kinds_by_post
from planner.scenarios.summary import in_words, intervals_in_words
from planner.study import Study


class Finished(Protocol):
    """Somewhere to keep results as they come."""

    def get(self, scenario: Scenario) -> ScenarioResult | None: ...

    def put(self, scenario: Scenario, result: ScenarioResult) -> None: ...


class Task(NamedTuple):
    number: int  # in the caller's list
    scenario: Scenario


def what_if(
    study: Study,
    plan: Plan | Staffing,
    scenarios: Sequence[Scenario],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    finished: Finished | None = None,
    progress: Progress = silent,
) -> WhatIf:
    """Give each scenario three answers: `lost`, `moved` and `restored`.

    All replay the same calls with the same random draws, so the result is the same for any number of
    `workers`, and on the Dask cluster at `scheduler`. Scenarios in `finished` are not run again, and each
    new one is put there as it ends.
    """
    progress("Replaying the baseline")
    baseline = make_baseline(study, plan)
    return what_if_against(
        baseline, study, plan, scenarios, workers=workers, scheduler=scheduler, finished=finished, progress=progress
    )


def what_if_against(
    baseline: Baseline,
    study: Study,
    plan: Plan | Staffing,
    scenarios: Sequence[Scenario],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    finished: Finished | None = None,
    progress: Progress = silent,
) -> WhatIf:
    """As `what_if`, for a caller that has already made the baseline from that study and plan."""
    tasks = [Task(number, checked(baseline, scenario)) for number, scenario in enumerate(scenarios)]
    checked_model = _agreement(study, plan)
    baseline = baseline.allowing_for(checked_model.model_error)

    results = {}
    if finished is not None:
        kept = {number: finished.get(scenario) for number, scenario in tasks}
        results = {number: known for number, known in kept.items() if known and _is_current(known, baseline)}
    if results:
        progress(f"Resuming after {len(results)} finished scenarios")
    for task, result in _run(baseline, [task for task in tasks if task.number not in results], workers, scheduler):
        results[task.number] = result
        if finished is not None:
            finished.put(task.scenario, result)
        progress(f"{result.label} ({len(results)} of {len(tasks)})")

    worst_first = ranked(results[task.number] for task in tasks)
    if baseline.today and not all(result.today for result in worst_first):  # a ranking has that column whole, or not
        baseline = replace(baseline, today=None)
        worst_first = [replace(result, today=None) for result in worst_first]
    scenario_notes = dict.fromkeys(note for result in worst_first for note in result.notes)
    return WhatIf(
        study=study.config.study.name,
        policy=baseline.answer.policy,
        slack=baseline.answer.slack,
        baseline=baseline.answer,
        baseline_name=baseline.name,
        today=baseline.today.answer if baseline.today else None,
        agreement=checked_model,
        intervals=intervals_in_words(baseline.error),
        ranking=ranking_in_words(worst_first),
        scenarios=tuple(worst_first),
        notes=(*baseline_notes(baseline), *scenario_notes),
    )


def checked(baseline: Baseline, scenario: Scenario) -> Scenario:
    """Resolved, and known to make sense against the baseline."""
    scenario = resolved(baseline.study, scenario)
    check(baseline.study, scenario)
    if absent := [name for name in scenario.shifts if name not in baseline.answer.shifts]:
        raise InputError(f"the plan has no shift {absent[0]!r}", "Plan that shift first.")
    return scenario


def _agreement(study: Study, plan: Plan | Staffing) -> Agreement:
    """A plan made from these very inputs has already set the model beside the log."""
    if isinstance(plan, Plan) and plan.agreement and study.checksums:
        has_same_inputs = plan.checksums == study.checksums and plan.settings == study.settings
        lacks_its_error = study.timing.calibrated and plan.agreement.model_error is None  # an earlier release made it
        if has_same_inputs and not lacks_its_error:
            return plan.agreement
    return agreement(study)


def _is_current(result: ScenarioResult, baseline: Baseline) -> bool:
    """A finished result is of no use if an earlier release made it, or if it allows for another error."""
    has_costs = bool(result.lost.cost_per_week) == bool(result.lost.unit_hours_per_week)
    return result.rank_margin is not None and has_costs and result.model_error == baseline.error


def _run(
    baseline: Baseline, tasks: Sequence[Task], workers: int | None, scheduler: str | None
) -> Iterator[tuple[Task, ScenarioResult]]:
    """Several scenarios take a core each, and a single one shares its shifts among them."""
    if scheduler and tasks:
        return on_cluster(_answer, baseline, tasks, scheduler)
    workers_each = workers if len(tasks) == 1 else 1
    return on_threads(lambda task: _answer(baseline, task, workers_each), tasks, workers)


def _answer(baseline: Baseline, task: Task, workers: int | None = 1) -> ScenarioResult:
    scenario, study = task.scenario, baseline.study
    replanner = Replanner(baseline, scenario, workers)
    replanned = replanner.replan()

    after = replanner.judge.study
    lost = replayed(replanner.judge, replanned.lost)
    known = {_key(replanned.lost): baseline.compared_with(lost)}  # the three are often the same

    def answer_of(orders: Orders) -> Answer:
        if _key(orders) not in known:
            answer = baseline.compared_with(replayed(replanner.judge, orders))
            known[_key(orders)] = replace(answer, units_rearranged=replanner.rearranged(orders))
        return known[_key(orders)]

    closed = kinds_by_post(study, scenario.close)
    before, now = (deadlines(study, side.replays) for side in (baseline.replayed, lost))
    notes = (
        *after.notes[len(study.notes) :],
        *held_post_warnings(after, scenario, baseline.answer.deployment),
        *_given_kind_notes(answer_of(replanned.moved)),
    )
    names = {place.id: place.name for places in (study.hospitals, study.posts) for place in places}
    result = ScenarioResult(
        label=scenario.in_words(names, study),
        summary="",
        closed=tuple(closed),
        closed_kinds=closed if study.kinds.are_named else None,
        closed_shifts=scenario.shifts,
        changes=scenario.to_json(),
        lost=answer_of(replanned.lost),
        moved=answer_of(replanned.moved),
        restored=answer_of(replanned.restored),
        regained=replanned.regained,
        today=_lost_against(baseline.today, scenario) if baseline.today else None,
        notes=notes,
        rearranged_freely=replanner.is_free_to_rearrange,
        model_error=baseline.error,
        rank_margin=rank_margin(before, now, baseline.error),
    )
    return replace(result, summary=in_words(result, baseline.name, baseline.answer, study.config.standard.share))


def _given_kind_notes(moved: Answer) -> list[Note]:
    return [
        Note(
            "assumed",
            f"The deployment of {kind.name} is given, so a unit that it loses is out of service, and is not moved. "
            f"To try it at another post, add --units ID:{kind.name}=N.",
        )
        for kind in moved.kinds
        if kind.after.given and kind.after.unit_hours_per_week < kind.before.unit_hours_per_week
    ]


def _lost_against(baseline: Baseline, scenario: Scenario) -> Answer | None:
    """None if that deployment has too few units for the scenario, which is no reason to refuse the others' answers."""
    replanner = Replanner(baseline, scenario, workers=1)
    if not replanner.can_spare_the_units:
        return None
    return baseline.compared_with(replayed(replanner.judge, replanner.lost()))


def _key(orders: Orders) -> tuple[bytes, ...]:
    return tuple(order.tobytes() for order in orders.values())


def moved_plan(after: Study, result: ScenarioResult, baseline: Plan | Staffing) -> Plan:
    """The `moved` answer as a full plan. `after` is the study under the baseline and the scenario's conditions."""
    orders_by_name = result.moved.posting_orders
    closed = {name: ids for name, ids in closed_after(after, result.scenario).items() if name in orders_by_name}
    deployment = Deployment(posts=after.posts, orders=orders_by_name, policy=after.policy, closed=closed)
    study = after.under(deployment)
    if study.conditions.usual_admitted is not None:  # a plan stands alone, so it scores the calls of its own responses
        study = replace(study, conditions=replace(study.conditions, usual_admitted=None))
    orders = study.orders_of(deployment)
    judge = Judge(Sampler(study), basis_of(study, baseline, orders))
    replays = judge.replay(orders)
    if _stays_optimised(result):
        plan = describe(study, orders, replays, judge.basis, "expected")
        plan = replace(plan, methods=(method_summary(study, "expected", orders, replays),))
    else:
        plan = describe(study, orders, replays, judge.basis, "given")
    # What would mend a shortfall is the `restored` answer, so no remedies are tried.
    plan = advise(judge, orders, plan, None, remedies=False)
    return replace(
        plan,
        notes=(*plan.notes, Note("assumed", f"Scenario: {result.label}.")),
        budget=baseline.budget if isinstance(baseline, Plan) else None,
    )


def _stays_optimised(result: ScenarioResult) -> bool:
    """A saved plan keeps closures and added posts. One made for any other change is not the best without it."""
    scenario = replace(result.scenario, add_posts={})
    return result.rearranged_freely and not scenario.changes_conditions and not scenario.units
