"""Read, check and write a configuration file."""

import os
import secrets
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from planner.config import Config
from planner.errors import InputError, suggest
from planner.inputs import limits
from planner.inputs.encodings import marked_encoding

Model = TypeVar("Model", bound=BaseModel)


def read_config(path: Path) -> Config:
    """The settings in a TOML file, with its paths made relative to that file."""
    return validate(Config, read_toml(path), path)


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_toml_text(path)[0], path)


def read_toml_text(path: Path) -> tuple[str, str]:
    """The text and its encoding."""
    try:
        with path.open("rb") as file:
            raw = file.read(limits.MAX_CONFIG_BYTES + 1)
    except OSError as error:
        remedy = "Check the path, or write a configuration with `planner init`."
        raise InputError(f"cannot be read ({error.strerror})", remedy, file=path) from None
    if len(raw) > limits.MAX_CONFIG_BYTES:
        raise InputError("is too large to be a configuration", "Name the study's .toml file.", file=path)
    encoding = marked_encoding(raw) or "utf-8"
    try:
        return raw.decode(encoding), encoding
    except UnicodeError:
        raise InputError("is not UTF-8 text", "Save it as UTF-8.", file=path) from None


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = "Put text in quotes, and write Windows paths with / or in 'single quotes'."
        raise InputError(f"is not valid TOML: {error}", remedy, file=path) from None


def check_new_config(path: Path, *, replace: bool) -> None:
    if path.suffix.lower() != ".toml":
        raise InputError("is not the name of a configuration", "Give --out a name that ends in .toml.", file=path)
    if path.exists() and not replace:
        remedy = "Pass --force to replace it, or --out to write another file."
        raise InputError("already exists", remedy, file=path)


def write_config(path: Path, text: str) -> None:
    """Whole or not at all."""
    try:
        write_whole(path, text.replace("\n", os.linesep).encode())
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror})", "Choose another --out.", file=path) from None


def write_whole(path: Path, content: bytes) -> None:
    """Whatever stops it, the file is either as it was or complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def validate(model: type[Model], settings: dict[str, Any], path: Path | None) -> Model:
    """Check settings that came from `path`, if from any file, and explain the first fault."""
    try:
        return model.model_validate(settings, context={"folder": path.parent} if path else None)
    except ValidationError as error:
        fault = foremost_fault(error)
    raise as_input_error(model, fault, path)


def foremost_fault(error: ValidationError) -> Mapping[str, Any]:
    """A misspelt key also makes the right one missing; the misspelling is the news."""
    return min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")


def as_input_error(model: type[BaseModel], fault: Mapping[str, Any], path: Path | None) -> InputError:
    *tables, key = [part for part in fault["loc"] if isinstance(part, str)] or [""]
    if fault["type"] == "extra_forbidden":
        cause, remedy = "unknown key", suggest(key, _keys(model, tables))
    else:
        cause, remedy = explain(fault)
    where = f"[{'.'.join(tables)}] {key}" if tables else f"[{key}]"
    return InputError(cause, remedy, file=path, where=where)


def explain(fault: Mapping[str, Any]) -> tuple[str, str]:
    """The cause and the remedy of a value that pydantic refused."""
    if fault["type"] == "missing":
        return "is required", "Add it; `planner init` writes a complete file."
    if fault["type"] == "value_error":
        return fault["msg"].removeprefix("Value error, "), ""
    bounds = fault.get("ctx", {})
    fraction = " Write a share as a fraction, such as 0.95 for 95%." if bounds.get("le", bounds.get("lt")) == 1 else ""
    return f"{fault['input']!r:.80} is not allowed", f"{fault['msg']}.{fraction}"


def _keys(model: type[BaseModel], tables: list[str]) -> list[str]:
    for table in tables:
        if table in model.model_fields:
            kind = model.model_fields[table].annotation
            sections = [k for k in (kind, *get_args(kind)) if hasattr(k, "model_fields")]
            model = sections[0] if sections and sections[0] else model
    return list(model.model_fields)
