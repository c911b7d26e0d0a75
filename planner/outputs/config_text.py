"""A study's settings as a configuration that works from another folder."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from planner.config import Config
from planner.inputs.config_edit import as_toml_1_0


def config_text(config: Config, folder: Path, *, heading: str, without: Collection[str] = ()) -> str:
    """Only the keys that were set. `without` names sections to leave out."""
    tables = config.model_dump(exclude_unset=True, exclude_none=True, exclude=set(without))
    comment = "".join(f"# {line}\n" for line in heading.splitlines())
    return f"{comment}\n{as_toml_1_0(tomlkit.dumps(_plain(tables, folder)))}"


def _plain(value: Any, folder: Path) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item, folder) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, folder) for item in value]
    return _seen_from(folder, value) if isinstance(value, Path) else value


def _seen_from(folder: Path, file: Path) -> str:
    """Relative, so that the study's folder can be moved as a whole."""
    file = file.parent.resolve() / file.name  # a link keeps its own name, whose ending may tell its format
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()
