"""Answer scenarios against a plan, on local cores or on a cluster."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from planner.errors import InputError
from planner.evaluation.figures import unplanned_notes
from planner.evaluation.sampler import Sampler
from planner.evaluation.simulate import staffing_of
from planner.model.plan import Deployment, Plan
from planner.model.records import Note
from planner.parallel import on_cluster, on_threads
from planner.placement.planning import judged_plan
from planner.progress import Progress, silent
from planner.scenarios.answers import Replayed, answer, in_words, replayed
from planner.scenarios.replanning import replan
from planner.scenarios.results import Answer, ScenarioResult, WhatIf
from planner.scenarios.scenario import Scenario, changed_study, check
from planner.study import Study


class Finished(Protocol):
    """Somewhere to keep results as they come."""

    def get(self, scenario: Scenario) -> ScenarioResult | None: ...

    def put(self, scenario: Scenario, result: ScenarioResult) -> None: ...


@dataclass(frozen=True, eq=False)
class Baseline:
    """All that a worker needs to answer any scenario."""

    sampler: Sampler
    replayed: Replayed
    answer: Answer
    optimised: bool
    closed: Mapping[str, tuple[str, ...]]


def what_if(
    study: Study,
    plan: Plan | Deployment,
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
    study, staffing = staffing_of(study, plan)
    scenarios = [replace(each, shifts=study.shifts_named(*each.shifts)) for each in scenarios]
    for scenario in scenarios:
        check(study, scenario)
        if absent := [name for name in scenario.shifts if study.shift_index(name) not in staffing]:
            raise InputError(f"the plan has no shift {absent[0]!r}", "Plan that shift first.")
    progress("Replaying the baseline")
    sampler = Sampler(study)
    list(on_threads(sampler.search_sample, list(staffing), workers))
    before = replayed(sampler, staffing)
    baseline = Baseline(sampler, before, answer(before, before), _optimised(plan), _closed(plan))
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
    worst_first = sorted(results, key=lambda i: (results[i].lost.on_time, results[i].moved.on_time, i))
    return WhatIf(
        study=study.config.study.name,
        baseline=baseline.answer,
        scenarios=tuple(results[index] for index in worst_first),
        notes=(*study.notes, *unplanned_notes(study, staffing), *_notes(baseline)),
    )


def _answer(baseline: Baseline, task: tuple[int, Scenario], workers: int | None = 1) -> ScenarioResult:
    scenario, sampler = task[1], baseline.sampler
    if scenario.changes_conditions:
        sampler = Sampler(changed_study(sampler.study, scenario), base=sampler)
    staffings = replan(sampler, baseline.replayed.staffing, scenario, baseline.optimised, baseline.closed, workers)
    answers = [answer(baseline.replayed, replayed(sampler, each)) for each in staffings]
    return ScenarioResult(
        label=scenario.label,
        summary=in_words(scenario.label, baseline.answer, *answers),
        closed=scenario.close,
        closed_shifts=scenario.shifts,
        changes=scenario.to_json(),
        lost=answers[0],
        moved=answers[1],
        restored=answers[2],
    )


def _notes(baseline: Baseline) -> list[Note]:
    notes = [Note("measured", "Every scenario replays the same calls, left out of the search, with the same draws.")]
    if earlier := sorted({post for posts in baseline.closed.values() for post in posts}):
        notes.append(Note("assumed", f"The baseline's own closures stay: {', '.join(earlier)}."))
    if not baseline.optimised:
        text = "The baseline was not made by the default method, so only displaced units are moved."
        notes.append(Note("assumed", text))
    if not baseline.answer.met:
        notes.append(Note("warning", "The baseline itself misses the target, and restoring counts that shortfall too."))
    return notes


def moved_plan(before: Study, after: Study, result: ScenarioResult, baseline: Plan | Deployment) -> Plan:
    """The `moved` answer as a full plan. `after` is the study under the scenario."""
    scenario = result.scenario
    closed = {
        name: tuple(dict.fromkeys(_closed(baseline).get(name, ()) + (scenario.close if scenario.covers(name) else ())))
        for name in result.moved.deployment
    }
    never = set.intersection(*map(set, closed.values()))  # these count for no ceiling
    after = replace(after, posts=tuple(replace(p, max_units=0) if p.id in never else p for p in after.posts))
    sampler, staffing = Sampler(after, base=Sampler(before)), after.staffing(result.moved.deployment)
    # What would mend a shortfall is the `restored` answer, so no remedies are tried.
    moved = judged_plan(sampler, staffing, "expected" if _optimised(baseline) else "given", remedies=False)
    notes = (*moved.notes, Note("assumed", f"Scenario: {result.label}."))
    return replace(moved, closed={name: posts for name, posts in closed.items() if posts}, notes=notes)


def _closed(plan: Plan | Deployment) -> Mapping[str, tuple[str, ...]]:
    return plan.closed if isinstance(plan, Plan) else {}


def _optimised(plan: Plan | Deployment) -> bool:
    return isinstance(plan, Plan) and plan.method == "expected"
