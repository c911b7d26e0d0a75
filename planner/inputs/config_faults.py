"""Every fault of a configuration, and what is left of it without them."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from planner.config import Config
from planner.errors import InputError
from planner.inputs.config_edit import Key, value_at
from planner.inputs.config_file import as_input_error, foremost_fault

WITH_A_FILE = ("calls", "roads", "posts")  # the sections that every study needs


@dataclass(frozen=True)
class Fault:
    key: Key  # the setting without which the fault is gone; none for one that is missing
    error: InputError


@dataclass(frozen=True)
class Salvaged:
    config: Config  # with defaults in place of the faulty settings
    faults: tuple[Fault, ...]
    lacking: frozenset[str]  # the sections that name no file; in `config` their paths mean nothing


def salvage(settings: Mapping[str, Any], path: Path) -> Salvaged:
    """Faulty settings are taken out one by one, since one fault can hide another."""
    rest = deepcopy(dict(settings))
    faults: list[Fault] = []
    lacking: set[str] = set()
    while True:
        try:
            config = Config.model_validate(rest, context={"folder": path.parent})
            return Salvaged(config, tuple(faults), frozenset(lacking))
        except ValidationError as error:
            fault = foremost_fault(error)
        section = fault["loc"][0]
        if section in WITH_A_FILE and _names_no_file(rest.get(section, {})):
            rest[section] = rest.get(section, {}) | {"path": "."}
            lacking.add(section)
            cause, remedy = "names no file", "Give it a path."
            faults.append(Fault((), InputError(cause, remedy, file=path, where=f"[{section}]")))
        else:
            key = _written_part(fault["loc"], rest)
            del value_at(rest, key[:-1])[key[-1]]
            faults.append(Fault(key, as_input_error(Config, fault, path)))


def _names_no_file(section: Any) -> bool:
    return isinstance(section, dict) and not {"path", "place"} & set(section)


def _written_part(location: Sequence[Any], settings: Any) -> Key:
    """Pydantic's location may go on into a list, or to a key that is missing."""
    key: list[str] = []
    for part in location:
        if not isinstance(settings, dict) or part not in settings:
            break
        key.append(part)
        settings = settings[part]
    return tuple(key)
