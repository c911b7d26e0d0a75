"""What `planner triage` and `planner attendance` share: optional settings, and one way to report."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from planner.cli.common import DEFAULT_CONFIG, print_json, print_table, print_warnings, say
from planner.errors import InputError

if TYPE_CHECKING:
    from pydantic import BaseModel

    from planner.config.policy import PolicyConfig
    from planner.outputs.policy.report import Report

Settings = TypeVar("Settings", bound="BaseModel")


def open_settings(config: Path | None) -> "tuple[Path, PolicyConfig]":
    """Without CONFIG, the current folder's is used if there is one, and otherwise the defaults."""
    from planner.config.policy import PolicyConfig
    from planner.inputs.policy import read_policy_config

    if config is None and not DEFAULT_CONFIG.is_file():
        return DEFAULT_CONFIG, PolicyConfig()
    if config is None:
        say(f"Using the settings in {DEFAULT_CONFIG}.", err=True)
    return config or DEFAULT_CONFIG, read_policy_config(config or DEFAULT_CONFIG)


def with_options(settings: Settings, **options: Any) -> Settings:
    """Options that were given beat the configuration, and are checked as it is."""
    from pydantic import ValidationError

    given = {key: value for key, value in options.items() if value is not None}
    try:
        return settings.model_validate(settings.model_dump(exclude_unset=True, exclude_none=True) | given)
    except ValidationError as error:
        fault = error.errors()[0]
    where = "--" + str(fault["loc"][0] if fault["loc"] else next(iter(given))).replace("_", "-")
    if fault["type"] == "value_error":
        raise InputError(fault["msg"].removeprefix("Value error, "), where=where)
    raise InputError(f"{fault['input']!r} is not allowed", f"{fault['msg']}.", where=where)


def publish(report: "Report", out: Path, as_json: bool) -> None:
    from planner.outputs.documents import to_json
    from planner.outputs.policy.report import CAUTION, save_report

    print_warnings(report.notes)
    page = save_report(report, out)
    if as_json:
        print_json(to_json(report.document))
        return
    for sheet in report.sheets:
        print_table([column.label for column in sheet.shown], sheet.readable(sheet.terminal_rows), title=sheet.title)
        if more := sheet.remainder(sheet.terminal_rows):
            say(more)
    assumed = [f"Assumed: {note.text}" for note in report.notes if note.kind == "assumed"]
    say("\n".join(["", *report.answer, *assumed, "", CAUTION, f"Wrote {page}, with CSV and JSON files beside it."]))
