"""The configuration as a page may see and change it. Each change is made to the file as it is at that moment."""

import json
import os
import re
import threading
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from pyproj import CRS
from pyproj.exceptions import CRSError

from planner.config.base import Section, as_list
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.config_edit import Key, place_of, turned_off, value_at, with_setting
from planner.inputs.config_faults import Salvaged, salvage
from planner.inputs.config_file import parse_toml, read_toml, read_toml_text, write_config, write_whole
from planner.inputs.roads import CENTRELINE_KEYS
from planner.inputs.starter import draft_config
from planner.progress import Progress
from planner.workbench.replies import Refused, described
from planner.workbench.setup.folder import StudyFolder

# None of these is a path or a source on the network. A * stands for any one name.
_OF_A_TABLE = ("sheet", "encoding", "crs", "columns.*")
OPEN_KEYS = {
    "study": ("name", "timezone"),
    "calls": (*_OF_A_TABLE, "day_first", "ignore_offsets", "priority_order", "keep.*", "measured_in.*"),
    "posts": (*_OF_A_TABLE, "as_of"),
    "hospitals": (*_OF_A_TABLE, "as_of", "keep"),
    "roads": (*CENTRELINE_KEYS, "as_of", "winter_roads", "speeds_kph.*"),
    "standard": ("minutes", "share", "margin", "clock", "delay_minutes", "priorities.*"),
    "shifts": ("hours", "days"),
}
FILE_KEYS: dict[str, Key] = {
    "calls": ("calls", "path"),
    "posts": ("posts", "path"),
    "roads": ("roads", "path"),
    "hospitals": ("hospitals", "path"),
    "deployment": ("posts", "deployment"),
}
Plain = bool | int | float | str | list[str]


class Change(Section):
    key: tuple[str, ...]
    value: Plain | dict[str, Plain] | None  # None removes it
    was: Any = None  # what the page showed


class SettingsFile:
    def __init__(self, path: Path, folder: StudyFolder) -> None:
        self.path = path
        self._folder = folder
        self._writing = threading.RLock()

    def salvaged(self) -> Salvaged:
        return salvage(read_toml(self.path), self.path)

    def for_page(self) -> dict[str, Any]:
        """`written` is as the file has it, faults and all; `in_force` has the defaults too."""
        state = {"exists": os.path.lexists(self.path), "written": {}, "faults": [], "folder": self._folder.listed()}
        if not state["exists"]:
            return state
        try:
            settings = read_toml(self.path)
        except InputError as error:
            return state | {"unreadable": described(error)}
        found = salvage(settings, self.path)
        return state | {
            "written": _as_json({name: settings[name] for name in OPEN_KEYS if name in settings}),
            "in_force": found.config.model_dump(mode="json", include={"standard", "shifts"}),
            "faults": [{"key": fault.key, **described(fault.error)} for fault in found.faults],
        }

    def create(self, files: Mapping[str, Sequence[str]], progress: Progress) -> None:
        """`files` are by the names of `FILE_KEYS`."""
        calls = [self._folder.file(name) for name in files["calls"]]
        others = {role: self._folder.file(names[0]) for role, names in files.items() if names and role != "calls"}
        progress("Recognising the columns")
        draft = draft_config(calls, folder=self._folder.root, provisional=True, **others)
        progress(f"Writing {self.path.name}")
        with self._writing:
            if os.path.lexists(self.path):
                raise Refused(409, f"{self.path.name} was written meanwhile, and is kept. It is shown now.")
            write_config(self.path, draft.text)

    def set_aside(self) -> None:
        """One that cannot be read at all takes another name, so that set-up can start again."""
        with self._writing:
            if "unreadable" not in self.for_page():
                raise Refused(409, f"{self.path.name} can be read now, and is kept.")
            names = (self.path.with_name(f"{self.path.stem}-faulty-{number}.toml") for number in count(1))
            self.path.rename(next(name for name in names if not os.path.lexists(name)))

    def change(self, changes: Sequence[Change]) -> None:
        """All of them, or none."""
        for change in changes:
            _check_open(change)

        def edit(text: str, settings: dict[str, Any]) -> str:
            for change in changes:
                _check_unchanged(settings, change.key, change.was, change.value)
                text = with_setting(text, change.key, change.value)
            return text

        self._rewrite(edit)

    def use_files(self, role: str, names: Sequence[str], was: Any) -> None:
        """The files that the configuration names already may lie anywhere."""
        key = FILE_KEYS[role]
        if len(names) > 1 and role != "calls":
            raise InputError("takes one file", "Choose one.", where=place_of(key))

        def edit(text: str, settings: dict[str, Any]) -> str:
            own = as_list(value_at(settings, key))
            paths = [name if name in own else self._folder.name_of(self._folder.file(name)) for name in names]
            value = paths if len(paths) > 1 else next(iter(paths), None)
            _check_unchanged(settings, key, was, value)
            if value is None:
                return turned_off(text, ("hospitals",) if role == "hospitals" else key)
            text = with_setting(text, key, value)
            return turned_off(text, ("roads", "place")) if role == "roads" else text

        self._rewrite(edit)

    def turn_off(self, key: Key) -> None:
        """A faulty setting becomes a comment."""

        def edit(text: str, settings: dict[str, Any]) -> str:
            if not key or key not in [fault.key for fault in salvage(settings, self.path).faults]:
                raise Refused(409, "That setting is no longer at fault, and is kept.")
            return turned_off(text, key)

        self._rewrite(edit)

    def _rewrite(self, edit: Callable[[str, dict[str, Any]], str]) -> None:
        """A file that has faults can be changed, as long as it gains none."""
        with self._writing:
            path = self.path.resolve()
            if not path.is_relative_to(self._folder.root):
                raise InputError("is a link out of the study's folder", "Change it in a text editor.", file=self.path)
            raw, encoding = read_toml_text(path)
            text = raw.replace("\r\n", "\n")
            settings = parse_toml(text, self.path)
            edited = edit(text, settings)
            known = {str(fault.error) for fault in salvage(settings, self.path).faults}
            for fault in salvage(parse_toml(edited, self.path), self.path).faults:
                if str(fault.error) not in known:
                    raise fault.error
            content = edited.replace("\n", "\r\n" if "\r\n" in raw else "\n").encode(encoding)
            if len(content) > limits.MAX_CONFIG_BYTES:
                raise InputError("would be too large to be read", "Give a shorter value.", file=self.path)
            if edited != text:
                _replace(path, content)


def _replace(path: Path, content: bytes) -> None:
    try:
        mode = path.stat().st_mode
        write_whole(path, content)
        path.chmod(mode)
    except OSError as error:
        remedy = "Check that you may write there, and that no other program has it locked."
        raise InputError(f"cannot be written ({error.strerror})", remedy, file=path) from None


def _check_open(change: Change) -> None:
    section, *rest = change.key or ("",)
    patterns = [pattern.split(".") for pattern in OPEN_KEYS.get(section, ())]
    if rest not in patterns and [*rest[:-1], "*"] not in patterns:
        raise Refused(403, "That setting cannot be changed from the browser. Change it in a text editor.")
    if rest == ["crs"] and change.value is not None and not _is_crs_code(change.value):
        cause = f"{change.value!r:.60} is not a known coordinate system"
        raise InputError(cause, 'Give a code such as "EPSG:2284".', where=place_of(change.key))


def _is_crs_code(value: Any) -> bool:
    """Only a code will do, since a PROJ string can name files."""
    try:
        return bool(re.fullmatch(r"(EPSG|ESRI):[0-9]{1,7}", str(value)) and CRS.from_user_input(value))
    except CRSError:
        return False


def _check_unchanged(settings: Mapping[str, Any], key: Key, was: Any, value: Any) -> None:
    """Another tab, or an editor, may have set the same key since the page was drawn."""
    now = _as_json(value_at(settings, key))
    if now not in (was, value):
        shown = "its default" if now is None else f"{json.dumps(now, ensure_ascii=False):.200}"
        raise Refused(
            409, f"{place_of(key)} was changed meanwhile, to {shown}, and is kept. Set it again to replace that."
        )


def _as_json(value: Any) -> Any:
    """TOML also has dates, inf and nan."""
    return json.loads(json.dumps(value, default=str), parse_constant=str)
