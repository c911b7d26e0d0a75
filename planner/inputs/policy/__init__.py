"""The files of dispatch policy, and those of them that set a study's priorities."""

from collections.abc import Mapping
from pathlib import Path

from planner.config import Config
from planner.config.policy import LifeThreatSettings, PolicyConfig
from planner.inputs.calls.names import LABEL_NAMES
from planner.inputs.columns import match_columns
from planner.inputs.config_file import read_toml, validate
from planner.inputs.policy.choices import File, read_rows
from planner.inputs.policy.determinants import read_codes
from planner.inputs.policy.interviews import read_models
from planner.inputs.policy.records import Models
from planner.inputs.values import parse_labels, refuse


def read_policy_config(path: File) -> PolicyConfig:
    """A study's configuration, or a file with only its [triage] or [attendance] tables."""
    rest = Config.model_fields.keys() - PolicyConfig.model_fields.keys()
    tables = {name: table for name, table in read_toml(Path(path)).items() if name not in rest}
    return validate(PolicyConfig, tables, Path(path))


def priority_inputs(config: Config) -> tuple[Path, ...]:
    """The files that a study's priorities depend on."""
    return tuple(path for path in (config.triage.priority_table, config.triage.life_threat.coefficients) if path)


def read_priority_table(config: Config) -> Mapping[str, str] | None:
    """Each dispatch code's priority, if the study names such a table."""
    if config.triage.priority_table is None:
        return None
    table = read_rows(config.triage.priority_table)
    names = {"determinant": LABEL_NAMES["code"], "priority": ()}
    columns = match_columns(table, names, required=names)
    codes = read_codes(table, columns["determinant"])[0]
    priorities = parse_labels(table.cells[columns["priority"]], config.calls.priority_order)
    for role, values in (("determinant", codes), ("priority", priorities)):
        refuse(table, columns[role], values == "", "is empty", "Fill it in, or remove the row.")
    listed: dict[str, str] = {}
    for index, (code, priority) in enumerate(zip(codes, priorities, strict=True)):
        if listed.setdefault(code, priority) != priority:
            raise table.error(f"{code!r} has two priorities", "Keep one row.", index=index)
    return listed


def read_local_models(settings: LifeThreatSettings) -> Models | None:
    """The life-threat coefficients that the settings name, if any."""
    return read_models(settings.coefficients) if settings.coefficients else None
