"""Finished scenarios and steps, kept in the cache so that an interrupted run resumes."""

import json
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from pydantic import TypeAdapter

from planner.evaluation.deployments import deployment_of
from planner.inputs.cache import cache_key, load, store
from planner.model.plan import Plan, Staffing
from planner.progress import Progress
from planner.scenarios.provenance import digest_of_inputs
from planner.scenarios.results import ScenarioResult
from planner.scenarios.scenario import Scenario
from planner.study import Study

Result = TypeVar("Result")


class SavedScenarios:
    """For `what_if(finished=...)`. A result is reused only for the same inputs, settings, plan and scenario."""

    def __init__(self, study: Study, plan: Plan | Staffing) -> None:
        baseline: list[object] = [repr(deployment_of(study, plan))]
        if isinstance(plan, Plan):  # how it was made decides how it is judged and restored
            judged = [(shift.scored_on, shift.on_time_fitted, shift.optimism) for shift in plan.shifts]
            as_saved = [(shift.posting_order, shift.on_time, shift.mean_minutes) for shift in plan.shifts]
            made_from = [plan.checksums, plan.settings, plan.policy, plan.slack, plan.nearby_minutes, len(plan.methods)]
            baseline += [plan.method, plan.budget, plan.met, judged, as_saved, made_from]
        self._sweep = json.dumps([study.checksums, study.settings, baseline])
        self._layout = TypeAdapter(ScenarioResult)

    def _key(self, scenario: Scenario) -> str:
        return cache_key("scenario", self._sweep, json.dumps(scenario.to_json()))

    def get(self, scenario: Scenario) -> ScenarioResult | None:
        arrays = load(self._key(scenario))
        return None if arrays is None else self._layout.validate_json(arrays["json"].tobytes())

    def put(self, scenario: Scenario, result: ScenarioResult) -> None:
        store(self._key(scenario), {"json": np.frombuffer(self._layout.dump_json(result), np.uint8)})


class SavedSteps:
    """For `plan_levers(finished=...)`. A result is reused only for the same inputs and settings."""

    def __init__(self, study: Study, progress: Progress) -> None:
        # Each step's name says what it takes from [levers], so the others outlast a change there.
        self._inputs = digest_of_inputs(study)
        self._progress = progress

    def once(self, name: str, kind: type[Result], make: Callable[[], Result]) -> Result:
        key, layout = cache_key("step", self._inputs, name), TypeAdapter(kind)
        if (arrays := load(key)) is not None:
            self._progress("Resuming with what an earlier run found")
            return layout.validate_json(arrays["json"].tobytes())
        result = make()
        store(key, {"json": np.frombuffer(layout.dump_json(result), np.uint8)})
        return result
