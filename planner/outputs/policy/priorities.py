"""Dispatch priorities. The file priorities.csv can set the priorities of a study's calls."""

import math

from planner.outputs.pages import number, percent
from planner.outputs.policy.report import Column, Report, Sheet, decimals, join_sheets, rows_of
from planner.policy.triage.codes import dashed
from planner.policy.triage.priorities import Priorities

SUMMARY = (
    Column("priority", "Priority"),
    Column("name", "Name"),
    Column("units", "Units"),
    Column("lights_and_siren", "Lights and siren"),
    Column("determinants", "Codes", number),
    Column("incidents", "Calls", number),
    Column("share_of_calls", "Share", percent),
    Column("critical", "Critical", number),
    Column("field_deaths", "Field deaths", number),
)
CODES = (
    Column("determinant", "Code"),
    Column("rpn", "RPN", decimals(2)),
    Column("priority", "Priority", number),
    Column("priority_by_rpn"),
    Column("incidents", "Calls", number),
    Column("transported_rate", "Transported", percent),
    Column("critical_rate", "Critical", percent),
    Column("field_death_rate", "Field deaths", percent),
    Column("small_sample", "Sample", lambda small: "small" if small else ""),
    Column("reason", "Reason"),
    Column("units"),
    Column("lights_and_siren"),
    Column("dashed"),
)


def priorities_report(result: Priorities) -> Report:
    runs, lowest = result.lights_and_siren, result.priorities[-1]
    change = "" if runs.relative_change is None else f" ({runs.relative_change:+z.1%})"
    cutoffs = [  # rounded down, so that typing them in as settings keeps the same codes
        f"No code reaches priority {priority} by its number."
        if cutoff is None
        else f"Priority {priority} starts at a risk priority number of {math.floor(cutoff * 1e4 + 1e-6) / 1e4:.4f}."
        for priority, cutoff in enumerate(result.cutoffs, 1)
    ]
    answer = [
        f"Runs with lights and siren go from {runs.present:,} to {runs.proposed:,}{change}.",
        f"The {lowest.incidents:,} calls answered without them include {lowest.critical:,} with a time-critical "
        f"intervention, and {lowest.field_deaths:,} with a death in the field.",
        " ".join(cutoffs),
    ]
    codes = [{**vars(row), "dashed": dashed(row.determinant)} for row in result.determinants]
    sheets = [
        Sheet("responses", "The four priorities", SUMMARY, rows_of(result.priorities)),
        Sheet("priorities", "Dispatch codes", CODES, codes, 60),
        *join_sheets(result.joined),
    ]
    return Report("priorities", "Dispatch priorities", answer, sheets, result.notes, result, proposal=result.proposal)
