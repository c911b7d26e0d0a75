"""The routes of the Set up screen. Each that writes answers with the settings as they then are."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import Field
from starlette.routing import Route

from planner.config.base import Section
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.config_faults import Salvaged
from planner.loading.preview import Preview, Previewer, estimated_units
from planner.progress import Progress
from planner.workbench.bench import Bench
from planner.workbench.jobs import in_turn
from planner.workbench.replies import get, guarded, post
from planner.workbench.setup.findings import findings
from planner.workbench.setup.folder import StudyFolder
from planner.workbench.setup.settings import Change, SettingsFile
from planner.workbench.setup.today import save_units
from planner.workbench.setup.uploads import receive

OneFile = Annotated[list[str], Field(min_length=1, max_length=1)]
AnyFile = Annotated[list[str], Field(max_length=1, default_factory=list)]


class _Create(Section):
    calls: Annotated[list[str], Field(min_length=1)]
    posts: OneFile
    roads: OneFile
    hospitals: AnyFile
    deployment: AnyFile


class _Changes(Section):
    changes: list[Change]


class _Use(Section):
    role: Literal["calls", "posts", "roads", "hospitals", "deployment"]
    files: list[str]
    was: Any = None


class _TurnOff(Section):
    key: tuple[str, ...]


class _Held(Section):
    stamps: dict[str, str] = Field(default_factory=dict)


class _Units(Section):
    units: dict[str, dict[str, Annotated[int, Field(ge=0, le=limits.MAX_UNITS)]]]  # by shift and post
    version: str = ""  # of the table that the grid started from
    was: Any = None  # its name


class Setup:
    def __init__(self, bench: Bench) -> None:
        self._jobs = bench.jobs
        self._folder = StudyFolder(bench.folder)
        self._settings = SettingsFile(bench.config, self._folder)
        self._previewer = Previewer()
        self._reading = threading.Lock()
        self._saving_units = threading.Lock()

    def routes(self) -> list[Route]:
        settings = self._settings

        def writing(work: Callable[[Any], None]) -> Callable[[Any], dict[str, Any]]:
            def write(body: Any) -> dict[str, Any]:
                work(body)
                return settings.for_page()

            return write

        def job(work: Callable[[Any, Progress], Any]) -> Callable[[Any], dict[str, Any]]:
            return lambda body: self._jobs.start(partial(work, body), once=True)

        return [
            get("/api/setup/settings", settings.for_page),
            Route("/api/setup/upload", guarded(partial(receive, self._folder)), methods=["POST"]),
            post("/api/setup/create", _Create, job(self._create)),
            post("/api/setup/change", _Changes, writing(lambda body: settings.change(body.changes))),
            post("/api/setup/use", _Use, writing(lambda body: settings.use_files(body.role, body.files, body.was))),
            post("/api/setup/turn-off", _TurnOff, writing(lambda body: settings.turn_off(body.key))),
            post("/api/setup/set-aside", Section, writing(lambda _: settings.set_aside())),
            post("/api/setup/preview", _Held, job(self._findings)),
            post("/api/setup/estimate", Section, job(self._estimate)),
            post("/api/setup/units", _Units, job(self._save_units)),
        ]

    def _create(self, body: _Create, progress: Progress) -> dict[str, Any]:
        self._settings.create(body.model_dump(), progress)
        return self._settings.for_page()

    def _preview(self, progress: Progress) -> tuple[Salvaged, Preview]:
        with in_turn(self._reading, progress, "Waiting for the last reading to end"):
            found = self._settings.salvaged()
            return found, self._previewer.preview(found.config, progress, lacking=found.lacking)

    def _findings(self, body: _Held, progress: Progress) -> dict[str, Any]:
        return findings(*self._preview(progress), body.stamps, progress)

    def _estimate(self, _: Section, progress: Progress) -> dict[str, Any]:
        found, preview = self._preview(progress)
        id_column = next((choice.column for choice in preview.posts.choices if choice.key == "id"), None)
        if found.lacking or id_column is None:
            raise preview.posts.error or InputError("the study lacks a file", "Choose the calls, stations and roads.")
        estimate = estimated_units(found.config, self._folder.root, id_column, progress)
        return {"units": estimate[0], "source": estimate[1]} if estimate else {"units": None}

    def _save_units(self, body: _Units, progress: Progress) -> dict[str, Any]:
        found, preview = self._preview(progress)
        progress("Writing the table")
        with self._saving_units:
            table = save_units(self._folder, found.config, preview.posts.places, body.units, body.version)
            self._settings.use_files("deployment", [self._folder.name_of(table)], body.was)
        return self._settings.for_page()
