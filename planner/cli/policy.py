"""What `planner triage` and `planner attendance` share: optional settings, and one way to report."""

from pathlib import Path
from typing import TYPE_CHECKING

from planner.cli.common import DEFAULT_CONFIG, paragraph, print_json, print_table, print_warnings, say, wrapped
from planner.cli.notes import print_count_of_notes, print_notes

if TYPE_CHECKING:
    from planner.outputs.policy.report import Report


def find_config(config: Path | None) -> Path | None:
    """Without CONFIG, the current folder's is used if there is one, and otherwise the defaults."""
    if config is None and DEFAULT_CONFIG.is_file():
        say(f"Using the settings in {DEFAULT_CONFIG}.", err=True)
        return DEFAULT_CONFIG
    return config


def publish(report: "Report", config: Path | None, out: Path, *, notes: bool, as_json: bool) -> None:
    from planner.inputs.policy import read_policy_config
    from planner.outputs.documents import to_json
    from planner.outputs.policy.report import CAUTION, RESPONSES_FILE, save_report

    print_warnings(report.notes)
    page = save_report(report, out, read_policy_config(config).study.title(config.parent) if config else "")
    if notes:
        print_notes(report.notes, err=as_json)
    if as_json:
        print_json(to_json(report.document))
        return
    for sheet in reversed(report.sheets):  # the page has the chief table first, and a screen has it last
        print_table([column.label for column in sheet.shown], sheet.readable(sheet.terminal_rows), title=sheet.title)
        if more := sheet.remainder(sheet.terminal_rows):
            say(more)
    paragraph(CAUTION)
    if not notes:
        print_count_of_notes(report.notes)
    say("\n".join(["", *map(wrapped, report.answer), ""]))
    if report.proposal:
        say(f"To try these responses in a study:\n  planner whatif --responses {page.with_name(RESPONSES_FILE)}")
    say(f"Open {page}")
