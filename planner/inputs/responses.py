"""The [[responses]] of a TOML file, which may be a whole configuration or hold nothing else."""

from pathlib import Path
from typing import Any

from planner.errors import InputError
from planner.inputs.config_file import read_toml


def read_responses(path: Path) -> Any:
    """As they are written. Only a study can check them, against its kinds."""
    if not path.is_file():
        raise InputError("is not a file", "Name a TOML file of [[responses]], as `planner triage` writes.", file=path)
    if not (tables := read_toml(path).get("responses")):
        raise InputError("has no [[responses]]", "Write them as in a study's configuration.", file=path)
    return tables
