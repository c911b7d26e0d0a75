"""What a scenario can start from, and be set beside: today, the saved plans, and the scenarios."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

import numpy as np

from planner.comparison.sides import Given
from planner.config.scenario import ScenarioSettings
from planner.errors import InputError
from planner.evaluation.deployments import deployment_of
from planner.evaluation.saved_scenarios import as_scenario, trimmed
from planner.inputs.scenario_file import read_scenario
from planner.loading.plans import TODAY, changes_since, load_deployment
from planner.model.plan import Plan, Staffing
from planner.parallel import Recent
from planner.study import Study
from planner.workbench.bench import Bench, OpenStudy
from planner.workbench.replies import Refused
from planner.workbench.store import stem_of

EVERY_STATION = "stations"
PLAN_FILES = ("plan.json", "*/plan.json", "*/*/plan.json")  # under maps/
KEPT_OPEN = 8


@dataclass(frozen=True)
class Source:
    id: str  # for a file, its path in the study's folder
    kind: Literal["start", "plan", "scenario", "draft"]
    name: str


class Sources:
    """A page names a source by its id, and only those that are listed are ever opened."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._opened: Recent[Given] = Recent(KEPT_OPEN)

    def listed(self, study: Study) -> list[Source]:
        start = (
            Source(TODAY, "start", "Today") if study.today else Source(EVERY_STATION, "start", "A unit at each station")
        )
        store = self._bench.store
        return [
            start,
            *(Source(self.id_of(path), "plan", self._plan_name(path)) for path in self._plans()),
            *(Source(self.id_of(path), "scenario", _scenario_name(path)) for path in store.kept()),
            *(Source(self.id_of(path), "draft", _draft_name(path)) for path in store.drafts()),
        ]

    def id_of(self, path: Path) -> str:
        return path.relative_to(self._bench.folder).as_posix()

    def scenario_file(self, source: str) -> Path | None:
        store = self._bench.store
        return next((path for path in (*store.kept(), *store.drafts()) if self.id_of(path) == source), None)

    def given(self, opened: OpenStudy, source: str) -> Given:
        study = opened.study
        if source in (TODAY, EVERY_STATION):
            return self._opened.get((opened.stamp, source), lambda: Given(source, _start(study, source)))
        path = self.scenario_file(source) or next((path for path in self._plans() if self.id_of(path) == source), None)
        if path is None:
            raise Refused(404, f"There is no {source} in the study's folder. Choose another.")
        key = opened.stamp, source, path.stat().st_mtime_ns, path.stat().st_size
        return self._opened.get(key, lambda: Given(source, load_deployment(study, path)))

    def to_edit(self, opened: OpenStudy, source: str) -> tuple[ScenarioSettings, list[str]]:
        """With any warning that it is stale."""
        study = opened.study
        if (path := self.scenario_file(source)) is None:
            plan = self.given(opened, source).plan
            return as_scenario(study, deployment_of(study, plan)), [note.text for note in changes_since(study, plan)]
        saved = read_scenario(path)
        name = saved.name or (path.stem if path in self._bench.store.kept() else "")
        scenario, warnings = still_fitting(study, saved)
        return as_scenario(study, deployment_of(study, scenario.scenario), name=name), warnings

    def _plans(self) -> list[Path]:
        maps = self._bench.maps
        found = (path for pattern in PLAN_FILES for path in sorted(maps.glob(pattern)))
        return [path for path in found if self._is_published(path)]

    def _is_published(self, path: Path) -> bool:
        maps = self._bench.maps
        is_hidden = any(part.startswith(".") for part in path.relative_to(maps).parts)
        return not is_hidden and path.resolve().is_relative_to(maps.resolve())

    def _plan_name(self, path: Path) -> str:
        return "The plan" if path.parent == self._bench.maps else path.parent.relative_to(self._bench.maps).as_posix()


def still_fitting(study: Study, scenario: ScenarioSettings) -> tuple[ScenarioSettings, list[str]]:
    """With a warning if it has lost anything."""
    scenario, gone = trimmed(study, scenario)
    return scenario, [f"The study no longer has {', '.join(gone)}, so the scenario goes without."] if gone else []


def _start(study: Study, source: str) -> Plan | Staffing:
    """With its posting orders, which would otherwise be worked out again at each edit."""
    if source == TODAY:
        return as_scenario(study, deployment_of(study, load_deployment(study, TODAY))).scenario
    stands = np.flatnonzero(study.open_posts & study.is_planned & study.stations[study.site_of_post])
    staffing = study.staffing_of(dict.fromkeys(range(len(study.shifts)), stands))
    return as_scenario(study, deployment_of(study, staffing)).scenario


def _scenario_name(path: Path) -> str:
    """A copy has the name of its original, and is told from it by its file. Opening a faulty one says what is wrong."""
    try:
        name = read_scenario(path).name
    except InputError:
        return path.stem
    return name if name and stem_of(name) == path.stem else f"{name} ({path.name})" if name else path.stem


def _draft_name(path: Path) -> str:
    when = datetime.fromtimestamp(path.stat().st_mtime).strftime("%Y-%m-%d %H:%M")
    try:
        return f"{read_scenario(path).name or 'Unnamed'}, {when}"
    except InputError:
        return when
