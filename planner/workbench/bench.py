"""What the server holds: the study as it is on disk now, its scenarios, and the jobs that are running."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from planner.comparison.compare import compare_deployments
from planner.comparison.sides import Given, SideReplayer
from planner.errors import InputError
from planner.evaluation.validation import agreement
from planner.inputs.config_file import read_config
from planner.loading.study import input_files, load_study
from planner.model.comparison import DeploymentComparison
from planner.model.validation import Agreement
from planner.progress import Progress, silent
from planner.study import Study
from planner.workbench.jobs import Jobs, in_turn
from planner.workbench.store import ScenarioStore


@dataclass(frozen=True, eq=False)
class OpenStudy:
    study: Study
    agreement: Agreement
    replayer: SideReplayer
    stamp: str  # of its files, as they were when it was read

    def compare(self, before: Given, after: Given) -> DeploymentComparison:
        return compare_deployments(self.study, before, after, agreement=self.agreement, replayer=self.replayer)


class Bench:
    def __init__(self, config: Path) -> None:
        self.config = config
        self.folder = config.parent
        self.maps = self.folder / "maps"
        self.store = ScenarioStore(self.folder / "scenarios")
        self.jobs = Jobs()
        self._open: OpenStudy | None = None
        self._loading = threading.Lock()

    def current(self) -> OpenStudy | None:
        """None if it has not been read, or a file has changed since."""
        opened = self._open
        return opened if opened and opened.stamp == self._stamp() else None

    def opened(self, progress: Progress = silent) -> OpenStudy:
        """It is read again if need be."""
        with in_turn(self._loading, progress, "Reading the study"):
            if (opened := self.current()) is None:
                self._open = None  # so that two are not in memory at once
                self._open = opened = self._read(progress)
            return opened

    def _read(self, progress: Progress) -> OpenStudy:
        stamp = self._stamp()
        study = load_study(self.config, progress=progress)
        progress("Checking the model against the log")
        return OpenStudy(study, agreement(study), SideReplayer(study), stamp)

    def _stamp(self) -> str:
        digest = sha256()
        with suppress(InputError, OSError):  # reading the study will say what is wrong
            config = read_config(self.config)
            digest.update(config.model_dump_json(exclude_unset=True).encode())
            for paths in input_files(config).values():
                digest.update(repr([(path.stat().st_size, path.stat().st_mtime_ns) for path in paths]).encode())
        return digest.hexdigest()[:16]
