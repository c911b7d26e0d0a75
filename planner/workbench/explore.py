"""The routes that judge a scenario, and that keep it."""

from typing import Any, Literal

from pydantic import field_validator
from starlette.routing import Route

from planner.comparison.sides import Given
from planner.config.base import Section
from planner.config.scenario import ScenarioSettings
from planner.errors import InputError
from planner.loading.plans import TODAY, changes_since, load_deployment
from planner.model.comparison import DeploymentComparison
from planner.model.verdict import shown_share
from planner.outputs.pages import requirement_figure
from planner.progress import Progress
from planner.workbench.bench import Bench, OpenStudy
from planner.workbench.drawing import study_for_page
from planner.workbench.replies import Refused, post
from planner.workbench.sources import Sources, still_fitting
from planner.workbench.store import version_of


class OnStudy(Section):
    stamp: str  # of the study that the page shows


class Pair(Section):
    """Of the one public route."""

    before: Literal["today"] | dict[str, Any] = TODAY  # type: ignore[assignment]
    after: Literal["today"] | dict[str, Any]

    @field_validator("before", "after", mode="before")
    @classmethod
    def _deployment(cls, value: Any) -> Any:
        if value != TODAY and not isinstance(value, dict):
            raise ValueError('this is not a deployment. Give "today", or a mapping such as {"day": {"14": 2}}')
        return value


class _Start(OnStudy):
    source: str


class Beside(OnStudy):
    before: str  # a source
    scenario: ScenarioSettings


class _TwoSources(OnStudy):
    before: str
    after: str


class _Draft(Section):
    draft: str
    scenario: ScenarioSettings


class _Keep(_Draft):
    replacing: str | None = None  # a source
    version: str = ""


class _Delete(Section):
    source: str


def study_shown(bench: Bench, body: OnStudy) -> OpenStudy:
    """An answer for another study would not fit the page's map. The page reads it again, and keeps its scenario."""
    opened = bench.current()
    if opened is None or opened.stamp != body.stamp:
        raise Refused(409, "The study's files have changed.")
    return opened


class Explore:
    def __init__(self, bench: Bench, sources: Sources) -> None:
        self._bench = bench
        self._sources = sources

    def routes(self) -> list[Route]:
        return [
            post("/api/compare", Pair, self._compare),
            post("/api/study", Section, lambda _: self._bench.jobs.start(self._open)),
            post("/api/sources", OnStudy, lambda body: self._sources.listed(study_shown(self._bench, body).study)),
            post("/api/start", _Start, self._start),
            post("/api/fit", Beside, self._fit),
            post("/api/evaluate", Beside, self._evaluate),
            post("/api/evaluate-saved", _TwoSources, self._evaluate_saved),
            post("/api/draft", _Draft, lambda body: self._bench.store.save_draft(body.draft, body.scenario)),
            post("/api/keep", _Keep, self._keep),
            post("/api/delete", _Delete, self._delete),
        ]

    def _compare(self, pair: Pair) -> DeploymentComparison:
        opened = self._bench.opened()

        def given(side: str, deployment: str | dict[str, Any]) -> Given:
            if isinstance(deployment, str):
                return Given(TODAY, load_deployment(opened.study, TODAY))
            return Given(side, deployment)

        return opened.compare(given("before", pair.before), given("after", pair.after))

    def _open(self, progress: Progress) -> dict[str, Any]:
        opened = self._bench.opened(progress)
        progress("Drawing the map")
        return study_for_page(opened)

    def _start(self, body: _Start) -> dict[str, Any]:
        path = self._sources.scenario_file(body.source)
        version = version_of(path) if path in self._bench.store.kept() and path else None  # first, as it may change
        scenario, warnings = self._sources.to_edit(study_shown(self._bench, body), body.source)
        # Without a version, keeping it makes a new file, and the old one keeps what this has lost.
        return {"scenario": scenario.model_dump(), "version": None if warnings else version, "warnings": warnings}

    def _fit(self, body: Beside) -> dict[str, Any]:
        scenario, warnings = still_fitting(study_shown(self._bench, body).study, body.scenario)
        return {"scenario": scenario.model_dump(), "warnings": warnings}

    def _evaluate(self, body: Beside) -> dict[str, Any]:
        opened = study_shown(self._bench, body)
        after = Given(body.scenario.name or "this scenario", body.scenario.scenario)
        return _answer(opened, self._sources.given(opened, body.before), after)

    def _evaluate_saved(self, body: _TwoSources) -> dict[str, Any]:
        opened = study_shown(self._bench, body)
        return _answer(opened, self._sources.given(opened, body.before), self._sources.given(opened, body.after))

    def _keep(self, body: _Keep) -> dict[str, Any]:
        if not body.scenario.name.strip():
            raise InputError("the scenario has no name", "Give it one.", where="name")
        store = self._bench.store
        replacing = next((path for path in store.kept() if self._sources.id_of(path) == body.replacing), None)
        kept = store.keep(body.scenario, replacing=replacing, version=body.version)
        store.drop_draft(body.draft)
        return {"source": self._sources.id_of(kept.path), "version": kept.version, "is_copy": kept.is_copy}

    def _delete(self, body: _Delete) -> None:
        if path := self._sources.scenario_file(body.source):
            self._bench.store.delete(path)


def _answer(opened: OpenStudy, before: Given, after: Given) -> dict[str, Any]:
    """The figures that are set against a target come as text too, since they must not be rounded across it."""
    study, result = opened.study, opened.compare(before, after)
    target = study.config.standard.share
    notes = [*result.notes, *changes_since(study, before.plan), *changes_since(study, after.plan)]
    return {
        "comparison": result,
        "shown": {
            "on_time": [shown_share(side.on_time, target) for side in (result.overall.before, result.overall.after)],
            "shifts": [
                [shown_share(side.on_time, target) for side in (each.before, each.after)] for each in result.shifts
            ],
            "requirements": [list(map(requirement_figure, (each.before, each.after))) for each in result.requirements],
        },
        "warnings": [note.text for note in dict.fromkeys(notes) if note.kind == "warning" and note not in study.notes],
    }
