"""Answer scenarios against a plan, on local cores or on a cluster."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from planner.errors import InputError
from planner.evaluation.figures import describe, unplanned_notes
from planner.evaluation.judge import Judge, basis_of
from planner.evaluation.sampler import Sampler
from planner.evaluation.simulate import orders_of
from planner.evaluation.validation import agreement
from planner.model.plan import Plan, Staffing, TodaysStaffing
from planner.model.records import Note
from planner.model.validation import Agreement
from planner.parallel import on_cluster, on_threads
from planner.placement.advice import advise
from planner.progress import Progress, silent
from planner.replay.service import Orders
from planner.scenarios.answers import Replayed, answer, replayed
from planner.scenarios.replanning import Replanner
from planner.scenarios.results import Answer, ScenarioResult, WhatIf
from planner.scenarios.scenario import Scenario, changed_study, check, resolved
from planner.scenarios.summary import in_words
from planner.study import Study


class Finished(Protocol):
    """Somewhere to keep results as they come."""

    def get(self, scenario: Scenario) -> ScenarioResult | None: ...

    def put(self, scenario: Scenario, result: ScenarioResult) -> None: ...


@dataclass(frozen=True, eq=False)
class Baseline:
    """All that a worker needs to answer any scenario."""

    name: str
    judge: Judge
    replayed: Replayed
    answer: Answer
    plan: Plan | None = None
    today: "Baseline | None" = None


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
    whole, (study, orders) = study, orders_of(study, plan)
    scenarios = [resolved(study, each) for each in scenarios]
    for scenario in scenarios:
        check(study, scenario)
        if absent := [name for name in scenario.shifts if study.shift_index(name) not in orders]:
            raise InputError(f"the plan has no shift {absent[0]!r}", "Plan that shift first.")
    progress("Replaying the baseline")
    baseline, checked = _baseline(study, plan), _agreement(whole, plan)
    if study.estimate.known_today and (today := study.today):
        today = TodaysStaffing({name: today[name] for name in baseline.answer.deployment})
        if today != baseline.answer.deployment and any(today.values()):
            baseline = replace(baseline, today=_baseline(study, today))
    results = {i: known for i, each in enumerate(scenarios) if finished is not None and (known := finished.get(each))}
    if results:
        progress(f"Resuming after {len(results)} finished scenarios")
    todo = [(index, scenario) for index, scenario in enumerate(scenarios) if index not in results]
    running: Iterator[tuple[tuple[int, Scenario], ScenarioResult]]
    if scheduler and todo:
        running = on_cluster(_answer, baseline, todo, scheduler)
    else:
        running = on_threads(lambda task: _answer(baseline, task, workers if len(todo) == 1 else 1), todo, workers)
    for (index, scenario), result in running:
        results[index] = result
        if finished is not None:
            finished.put(scenario, result)
        progress(f"{result.label} ({len(results)} of {len(scenarios)})")
    worst_first = sorted(
        results,
        key=lambda i: (
            results[i].lost.on_time,
            results[i].moved.on_time,
            (results[i].today or results[i].lost).on_time,
            i,
        ),
    )
    return WhatIf(
        study=study.config.study.name,
        baseline=baseline.answer,
        baseline_name=baseline.name,
        today=baseline.today.answer if baseline.today else None,
        agreement=checked,
        scenarios=tuple(results[index] for index in worst_first),
        notes=(*study.notes, *unplanned_notes(study, orders), *_notes(baseline)),
    )


def _agreement(study: Study, plan: Plan | Staffing) -> Agreement:
    """A plan made from these very inputs has already set the model beside the log."""
    same = (
        isinstance(plan, Plan)
        and study.checksums
        and (plan.checksums, plan.settings) == (study.checksums, study.settings)
    )
    return plan.agreement if same and isinstance(plan, Plan) and plan.agreement else agreement(study)


def _baseline(study: Study, plan: Plan | Staffing) -> Baseline:
    study, orders = orders_of(study, plan)
    judge = Judge(Sampler(study), basis_of(study, plan, orders))
    before, made = replayed(judge, orders), plan if isinstance(plan, Plan) else None
    name = "the proposed plan" if made and made.method != "given" else "the given deployment"
    if not made and study.estimate.today and before.study.deployment(orders) == study.today:
        name = "today's deployment" + " (fitted to the log)" * (study.estimate.today.source == "fitted")
    return Baseline(name, judge, before, answer(before, before), made)


def _answer(baseline: Baseline, task: tuple[int, Scenario], workers: int | None = 1) -> ScenarioResult:
    scenario, study = task[1], baseline.judge.study

    def replanner(base: Baseline) -> Replanner:
        judge = base.judge.under(changed_study(base.judge.study, scenario))
        return Replanner(judge, base.replayed, scenario, base.plan, workers)

    answers, own, today = [], replanner(baseline), None
    known = (
        {_key(baseline.replayed.orders): baseline.answer}
        if not scenario.changes_conditions and not own.changes_ceiling
        else {}
    )
    for orders in own.deployments():
        if (key := _key(orders)) not in known:
            known[key] = answer(baseline.replayed, replayed(own.judge, orders, own.open_study))
        answers.append(known[key])
    if baseline.today:
        other = replanner(baseline.today)
        today = answer(baseline.today.replayed, replayed(other.judge, other.lost(), other.open_study))
    names = {each.id: each.name for places in (study.hospitals, study.posts) for each in places}
    result = ScenarioResult(
        label=scenario.in_words(names),
        summary="",
        closed=scenario.close,
        closed_shifts=scenario.shifts,
        changes=scenario.to_json(),
        lost=answers[0],
        moved=answers[1],
        restored=answers[2],
        today=today,
    )
    return replace(result, summary=in_words(study, result, baseline.name, baseline.answer, own.out_of_reach))


def _key(orders: Orders) -> tuple[bytes, ...]:
    return tuple(order.tobytes() for order in orders.values())


def _notes(baseline: Baseline) -> list[Note]:
    notes = [
        Note("measured", f"The baseline is {baseline.name}. Every scenario replays its calls, with the same draws.")
    ]
    plan = baseline.plan
    if earlier := sorted({post for posts in (plan.closed if plan else {}).values() for post in posts}):
        notes.append(Note("assumed", f"The baseline's own closures stay: {', '.join(earlier)}."))
    if not plan or plan.method != "expected":
        text = "The baseline was not made by the default method, so only displaced units are moved."
        notes.append(Note("assumed", text))
    if (
        not baseline.answer.met
        and baseline.answer.ceiling >= baseline.judge.study.config.standard.share
        and not (plan and plan.budget)
    ):
        notes.append(Note("warning", "The baseline itself misses the target, and restoring counts that shortfall too."))
    return notes


def moved_plan(before: Study, after: Study, result: ScenarioResult, baseline: Plan | Staffing) -> Plan:
    """The `moved` answer as a full plan. `after` is the study under the scenario."""
    scenario, made = result.scenario, baseline if isinstance(baseline, Plan) else None
    closed = {
        name: tuple(dict.fromkeys((made.closed if made else {}).get(name, ()) + scenario.close * scenario.covers(name)))
        for name in result.moved.deployment
    }
    after = after.without_posts(set.intersection(*map(set, closed.values())))
    after = after.with_policy(after.config.move_ups.today) if isinstance(baseline, TodaysStaffing) else after
    orders = {
        after.shift_index(name): np.array([after.post_index(post) for post in order], np.int64)
        for name, order in result.moved.posting_orders.items()
    }
    judge = Judge(Sampler(after), basis_of(before, baseline, orders))
    moved = describe(
        after, orders, judge.replay(orders), judge.basis, "expected" if made and made.method == "expected" else "given"
    )
    # What would mend a shortfall is the `restored` answer, so no remedies are tried.
    moved = advise(judge, orders, moved, None, remedies=False)
    notes = (*moved.notes, Note("assumed", f"Scenario: {result.label}."))
    return replace(
        moved,
        closed={name: posts for name, posts in closed.items() if posts},
        notes=notes,
        budget=made.budget if made else None,
    )
