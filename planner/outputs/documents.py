"""Plans and other results as JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from planner.model.withheld import NOT_IN_JSON, ONLY_IF_SET


def to_json(value: Any) -> Any:
    """Dataclasses as plain dicts and lists, `format` first. JSON has no NaN or infinity: they become null."""
    if is_dataclass(value):
        names = [
            field.name
            for field in fields(value)
            if field.metadata != NOT_IN_JSON
            and (field.metadata != ONLY_IF_SET or getattr(value, field.name) is not None)
        ]
        names.sort(key=lambda name: name != "format")
        return {name: to_json(getattr(value, name)) for name in names}
    if isinstance(value, np.ndarray | np.generic):
        return to_json(value.tolist())
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): to_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if isinstance(value, float):
        return value + 0 if math.isfinite(value) else None  # adding zero turns -0.0 into 0.0
    return value


def write_json(path: Path, value: Any) -> None:
    path.write_text(json.dumps(to_json(value), indent=1) + "\n", encoding="utf-8", newline="\n")
