"""The routes that start long jobs: the searches, a scenario's export, and the commands."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from starlette.routing import Route

from planner.comparison.sides import Given
from planner.config.base import Section
from planner.config.scenario import ScenarioSettings
from planner.evaluation.deployments import deploy, deployment_of
from planner.evaluation.saved_scenarios import as_scenario
from planner.evaluation.simulate import simulate
from planner.evaluation.validation import validate
from planner.levers.ladder import plan_levers
from planner.loading.sweeps import SavedSteps
from planner.model.plan import Plan
from planner.outputs.comparison import save_comparison
from planner.outputs.export import export_plan
from planner.outputs.levers import save_levers
from planner.outputs.save import save_plan
from planner.outputs.validation import save_validation
from planner.placement.planning import make_plan
from planner.progress import Progress
from planner.scenarios.suggestions import Suggestion, best_next_unit, best_plan, best_site
from planner.workbench.bench import Bench, OpenStudy
from planner.workbench.explore import Beside, OnStudy, study_shown
from planner.workbench.replies import post
from planner.workbench.sources import Sources
from planner.workbench.store import stem_of


class _Ask(OnStudy):
    scenario: ScenarioSettings
    question: Literal["unit", "site", "plan", "plan_for_target"]
    shifts: tuple[str, ...] = ()  # for a unit; by default all
    kind: str = ""


class _Export(Beside):
    format: Literal["geojson", "gpkg", "shp", "csv"] = "geojson"


class _Command(Section):
    command: Literal["validate", "plan", "levers"]


class Tasks:
    def __init__(self, bench: Bench, sources: Sources) -> None:
        self._bench = bench
        self._sources = sources

    def routes(self) -> list[Route]:
        def on_its_study(work: Callable[..., Any]) -> Callable[[OnStudy], Any]:
            return lambda body: self._bench.jobs.start(partial(work, study_shown(self._bench, body), body))

        return [
            post("/api/ask", _Ask, on_its_study(_ask)),
            post("/api/export", _Export, on_its_study(self._export)),
            post("/api/command", _Command, lambda body: self._bench.jobs.start(partial(self._command, body))),
        ]

    def _export(self, opened: OpenStudy, body: _Export, progress: Progress) -> dict[str, Any]:
        name, scenario = body.scenario.name or "Unnamed scenario", body.scenario.scenario
        out = self._bench.maps / "scenarios" / stem_of(name)
        progress("Replaying the scenario")
        compared = opened.compare(self._sources.given(opened, body.before), Given(name, scenario))
        plan: Plan = replace(simulate(opened.study, scenario), agreement=opened.agreement)
        study = deploy(opened.study, scenario).study  # so that a changed delay is in its isochrones
        report = save_plan(study, plan, out, progress=progress)
        progress("Drawing who gains and who loses")
        comparison = save_comparison(opened.study, compared, out / "compare")
        exported = export_plan(study, plan, out / "export", format=body.format)
        links = [("Report and posting maps", report), ("Who gains and who loses", comparison)]
        links += [(file.name, file) for file in exported.files]
        warnings = [note.text for note in exported.notes if note.kind == "warning"]
        return self._written(" ".join([f"Written to {self._sources.id_of(out)}.", *warnings]), links)

    def _command(self, body: _Command, progress: Progress) -> dict[str, Any]:
        """Each writes just what it does from the terminal."""
        study, maps = self._bench.opened(progress).study, self._bench.maps
        if body.command == "validate":
            progress("Replaying today's service")
            checked = validate(study)
            page = save_validation(study, checked, maps / "validate")
            return self._written(checked.summary, [("The model beside the log", page)])
        if body.command == "plan":
            plan = make_plan(study, progress=progress)
            page = save_plan(study, plan, maps, progress=progress)
            return self._written(plan.summary, [("Report and posting maps", page)])
        levers = plan_levers(study, finished=SavedSteps(study, progress), progress=progress)
        page = save_levers(study, levers, maps / "levers", progress=progress)
        return self._written(levers.summary, [("What it would take", page)])

    def _written(self, summary: str, links: list[tuple[str, Path]]) -> dict[str, Any]:
        return {
            "summary": summary,
            "links": [{"title": title, "path": self._sources.id_of(path)} for title, path in links],
        }


def _ask(opened: OpenStudy, body: _Ask, progress: Progress) -> dict[str, Any]:
    study, scenario = opened.study, body.scenario.scenario
    suggestion: Suggestion
    if body.question == "unit":
        suggestion = best_next_unit(study, scenario, body.shifts, body.kind, progress)
    elif body.question == "site":
        suggestion = best_site(study, scenario, progress)
    else:
        suggestion = best_plan(study, scenario, same_cost=body.question == "plan", progress=progress)
    deployment = suggestion.deployment or deployment_of(study, scenario)
    edited = as_scenario(study, deployment, name=body.scenario.name)
    return {
        "summary": suggestion.words,
        "scenario": edited.model_dump(),
        "is_change": suggestion.deployment is not None,
    }
