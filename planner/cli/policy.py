"""What `planner triage` and `planner attendance` share: optional settings, and one way to report."""

from pathlib import Path
from typing import TYPE_CHECKING

from planner.cli.common import DEFAULT_CONFIG, print_json, print_table, print_warnings, say

if TYPE_CHECKING:
    from planner.outputs.policy.report import Report


def find_config(config: Path | None) -> Path | None:
    """Without CONFIG, the current folder's is used if there is one, and otherwise the defaults."""
    if config is None and DEFAULT_CONFIG.is_file():
        say(f"Using the settings in {DEFAULT_CONFIG}.", err=True)
        return DEFAULT_CONFIG
    return config


def publish(report: "Report", config: Path | None, out: Path, as_json: bool) -> None:
    from planner.inputs.policy import read_policy_config
    from planner.outputs.documents import to_json
    from planner.outputs.policy.report import CAUTION, RESPONSES_FILE, save_report

    print_warnings(report.notes)
    page = save_report(report, out, read_policy_config(config).study.name if config else "")
    if as_json:
        print_json(to_json(report.document))
        return
    for sheet in report.sheets:
        print_table([column.label for column in sheet.shown], sheet.readable(sheet.terminal_rows), title=sheet.title)
        if more := sheet.remainder(sheet.terminal_rows):
            say(more)
    assumed = [f"Assumed: {note.text}" for note in report.notes if note.kind == "assumed"]
    say("\n".join(["", *report.answer, *assumed, "", CAUTION, f"Wrote {page}, with CSV and JSON files beside it."]))
    if report.proposal:
        say(f"To try these responses in a study: planner whatif --responses {page.with_name(RESPONSES_FILE)}")
