"""Read a scenario's file."""

from pathlib import Path

from planner.config.scenario import ScenarioSettings
from planner.errors import InputError
from planner.inputs.config_file import read_toml, validate


def read_scenario(path: Path) -> ScenarioSettings:
    if not path.is_file():
        raise InputError(
            "there is no such scenario", "Check the path. `planner open` keeps them in scenarios/.", file=path
        )
    tables = read_toml(path)
    if "units" not in tables:
        remedy = "Name one of the files that `planner open` keeps in scenarios/."
        raise InputError("is not a scenario, as it has no [units]", remedy, file=path)
    return validate(ScenarioSettings, tables, path)
