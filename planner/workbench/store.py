"""The scenarios in a study's folder. No save replaces what its page has not seen, or leaves half a file.

scenarios/NAME.toml        kept by the user
scenarios/.drafts/         each tab's work, saved at every edit
scenarios/.earlier/        what was deleted, or had been edited by hand and was then replaced
"""

import re
import threading
from contextlib import suppress
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import NamedTuple

import tomlkit

from planner.config.scenario import FORMAT, ScenarioSettings
from planner.errors import InputError
from planner.inputs.config_edit import as_toml_1_0
from planner.inputs.config_file import write_whole
from planner.inputs.scenario_file import read_scenario
from planner.outputs.names import file_stems

HEADING = "# A scenario of ems-planner. Give this file to `planner compare --after`, or to any command's --plan.\n"


class Kept(NamedTuple):
    path: Path
    version: str
    is_copy: bool  # since the file that it was to replace had changed


class ScenarioStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._drafts = folder / ".drafts"
        self._lock = threading.Lock()

    def kept(self) -> list[Path]:
        return sorted(_files_in(self._folder), key=lambda path: path.name.casefold())

    def drafts(self) -> list[Path]:
        """The latest first."""
        return sorted(_files_in(self._drafts), key=lambda path: -path.stat().st_mtime)

    def keep(self, scenario: ScenarioSettings, *, replacing: Path | None = None, version: str = "") -> Kept:
        """`replacing` is one of `kept`, and `version` what it had when the page read it."""
        text = scenario_text(scenario)
        with self._lock:
            is_unchanged = replacing is not None and version_of(replacing) == version
            if replacing and is_unchanged:
                if not _is_as_we_wrote_it(replacing):
                    write_whole(self._unused(self._folder / ".earlier", replacing.stem), replacing.read_bytes())
                path = replacing
            else:
                path = self._unused(self._folder, stem_of(scenario.name))
            write_whole(path, text.encode())
            self._drop_drafts_like(scenario)
            return Kept(path, version_of(path), is_copy=replacing is not None and not is_unchanged)

    def delete(self, path: Path) -> None:
        """Of `kept` or `drafts`."""
        with self._lock:
            earlier = self._unused(self._folder / ".earlier", path.stem)
            earlier.parent.mkdir(exist_ok=True)
            path.replace(earlier)

    def save_draft(self, draft: str, scenario: ScenarioSettings) -> None:
        write_whole(self._draft(draft), scenario_text(scenario).encode())

    def drop_draft(self, draft: str) -> None:
        """Once its work is kept."""
        self._draft(draft).unlink(missing_ok=True)

    def _drop_drafts_like(self, kept: ScenarioSettings) -> None:
        """Such as the one that it was opened from, or that its tab wrote before a reload."""
        for path in _files_in(self._drafts):
            with suppress(InputError):
                if read_scenario(path).model_copy(update={"name": kept.name}).model_dump() == kept.model_dump():
                    path.unlink(missing_ok=True)

    def _draft(self, draft: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]{8,32}", draft):
            raise InputError(f"{draft!r:.40} is not the id of a draft")
        return self._drafts / f"{draft}.toml"

    @staticmethod
    def _unused(folder: Path, stem: str) -> Path:
        taken = {path.name.casefold() for path in folder.glob("*")}
        names = (f"{stem}{f' {number}' if number > 1 else ''}.toml" for number in count(1))
        return folder / next(name for name in names if name.casefold() not in taken)


def stem_of(name: str) -> str:
    return file_stems([name], otherwise="scenario")[name]


def version_of(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()[:16] if path.is_file() else ""


def scenario_text(scenario: ScenarioSettings) -> str:
    tables = {"format": FORMAT, "policy": scenario.policy, **scenario.model_dump(mode="json", exclude_defaults=True)}
    return HEADING + as_toml_1_0(tomlkit.dumps(tables))


def _files_in(folder: Path) -> list[Path]:
    """A link could lead out of the study."""
    return [path for path in folder.glob("*.toml") if path.is_file() and not path.is_symlink()]


def _is_as_we_wrote_it(path: Path) -> bool:
    try:
        return path.read_bytes() == scenario_text(read_scenario(path)).encode()
    except InputError:
        return False
