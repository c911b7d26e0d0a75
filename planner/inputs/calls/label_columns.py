"""Choose the columns that label a row: its unit, station, priority, code and outcome."""

import re

import numpy as np

from planner.inputs.calls import forms
from planner.inputs.calls.names import LABEL_NAMES
from planner.inputs.calls.picks import BY_FORM, BY_WORDS, Picks
from planner.inputs.calls.purposes import may_be_kinds
from planner.inputs.calls.selection import CANCELLED
from planner.inputs.calls.transports import tells_transport
from planner.inputs.calls.wording import label_of
from planner.inputs.columns import refuse_twin
from planner.inputs.tables.table import Cells, matches, plain
from planner.inputs.values import is_blank, parse_yes_no

ROLES = [role for role in LABEL_NAMES if role != "id"]


def add_labels(picks: Picks) -> None:
    cells = picks.table.cells
    for role in ROLES:
        for header in picks.named(LABEL_NAMES[role]):
            if not _is_useful(role, header, cells[header]):
                picks.pass_over(role, header, "Its name fits, but not its values.")
            elif picks.is_open(role):
                refuse_twin(picks.table, header)
                picks.take(role, header)
            else:
                picks.pass_over(role, header, "Its name fits too.")
    for header in sorted(picks.free(), key=len):
        role = label_of(header) or ""
        if role in ROLES and forms.is_label(role, header, cells[header]):
            if picks.is_open(role):
                picks.take(role, header, BY_WORDS)
            else:
                picks.pass_over(role, header, "The words in its header fit too.")
    _prefer_determinants(picks)
    _prefer_an_outcome_that_tells_transports(picks)


def _is_useful(role: str, header: str, cells: Cells) -> bool:
    if role == "disposition" and not re.search("cancel|dispo", plain(header)):
        return bool(matches(cells, CANCELLED).any()) or tells_transport(cells)
    if role == "transported":
        return bool(np.isfinite(parse_yes_no(cells)).sum() > (~is_blank(cells)).sum() / 2)
    return forms.has_values(cells)


def _prefer_determinants(picks: Picks) -> None:
    cells = picks.table.cells
    if picks.given["code"] is not None:
        return
    if "code" in picks.columns and forms.holds_determinants(cells[picks.columns["code"]]):
        return
    if coded := [header for header in picks.free() if forms.holds_determinants(cells[header])]:
        if "code" in picks.columns:
            picks.give_up("code", "Its name fits, but it holds no determinants.")
        picks.take("code", coded[0], BY_FORM)


def _prefer_an_outcome_that_tells_transports(picks: Picks) -> None:
    if not picks.is_open("disposition"):
        return
    for header in picks.free():
        cells = picks.table.cells[header]
        if forms.is_category(header, cells) and tells_transport(cells) and not may_be_kinds(header):
            picks.take("disposition", header, BY_FORM)
            return
