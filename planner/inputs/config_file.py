"""Read and check a configuration file."""

import codecs
import tomllib
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from planner.config import Config
from planner.errors import InputError, suggest

Model = TypeVar("Model", bound=BaseModel)


def read_config(path: Path) -> Config:
    """The settings in a TOML file, with its paths made relative to that file."""
    return validate(Config, read_toml(path), path)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
    except OSError as error:
        remedy = "Check the path, or write a configuration with `planner init`."
        raise InputError(f"cannot be read ({error.strerror})", remedy, file=path) from None
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(raw.decode("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeError:
        raise InputError("is not UTF-8 text", "Save it as UTF-8.", file=path) from None
    except (ValueError, RecursionError) as error:
        remedy = "Put text in quotes, and write Windows paths with / or in 'single quotes'."
        raise InputError(f"is not valid TOML: {error}", remedy, file=path) from None


def validate(model: type[Model], settings: dict[str, Any], path: Path) -> Model:
    """Check settings that came from `path`, and explain the first fault."""
    try:
        return model.model_validate(settings, context={"folder": path.parent})
    except ValidationError as error:
        # A misspelt key also makes the right one missing; the misspelling is the news.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    *tables, key = [part for part in fault["loc"] if isinstance(part, str)] or [""]
    if fault["type"] == "extra_forbidden":
        cause, remedy = "unknown key", suggest(key, _keys(model, tables))
    elif fault["type"] == "missing":
        cause, remedy = "is required", "Add it; `planner init` writes a complete file."
    elif fault["type"] == "value_error":
        cause, remedy = fault["msg"].removeprefix("Value error, "), ""
    else:
        cause, remedy = f"{fault['input']!r:.80} is not allowed", f"{fault['msg']}."
    where = f"[{'.'.join(tables)}] {key}" if tables else f"[{key}]"
    raise InputError(cause, remedy, file=path, where=where)


def _keys(model: type[BaseModel], tables: list[str]) -> list[str]:
    for table in tables:
        if table in model.model_fields:
            kind = model.model_fields[table].annotation
            sections = [k for k in (kind, *get_args(kind)) if hasattr(k, "model_fields")]
            model = sections[0] if sections and sections[0] else model
    return list(model.model_fields)
