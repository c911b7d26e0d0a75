"""Rows that are no emergency: work that only keeps a unit busy, and entries that are no work at all."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from planner.arrays import Bools
from planner.config.tables import CallSettings
from planner.inputs.calls.selection import listed_rows
from planner.inputs.columns import words
from planner.inputs.tables.table import Cells, Table, distinct, matches
from planner.inputs.values import as_labels, parse_yes_no
from planner.model.records import Note

# NEMSIS eResponse.05: of its services, only a response to a scene, an intercept and mutual aid are emergencies.
NEMSIS_SERVICE, NEMSIS_EMERGENCY = r"\b22050[0-3]\d\b", r"\b220500[139]\b"
OTHER_WORK = (
    r"\b22050(0[57]|[1-3]\d)\b|inter-? ?(facility|hospital)|\bift\b"
    r"|(hospital|facility)[- ]to[- ](non-)?(hospital|facility)"
    r"|(routine|scheduled|non-?emergen\w+|convalescent)( medical| patient)? (transport|transfer)|\bst(a?nd)?[ -]?by\b"
    r"|^(\w+: ?)?(medical transport|patient transport service|nemt|public assistance(/other not listed)?"
    r"|support services|crew transport only|transport of organs.*|mortuary services"
    r"|mobile integrated health.*|community paramedic\w*|administrative operations"
    r"|special event|event cover(age)?|krankentransport)$"
)
# Only in a column of call types: elsewhere a transfer may be a telephone's, or of a patient's care.
TRANSFER = (
    r"\b(transfers?|xfer|trnsfr)\b|^(\w+: ?)?((hospital )?discharge|dialysis)( transport| run)?$|^3[37]-?[ABCOΩ]-?\d"
)
EMERGENCY_ALL_THE_SAME = (
    r"^0?\d\d?-?[DE]-?\d|\b(call|care|911|psap|phone)\b.*transfer|transfer\w* (of care|call|from 911)"
)
NO_DEMAND = (
    r"^(\w+: ?)?\W*((unit )?status ?(move|change|update|check)|move[ -]?ups?"
    r"|(re)?post(ing)?( (move|assignment|change))?"
    r"|(system|cad|radio|pager|tone|ems|911)? ?test(ing)?( (call|incident|event|page|only|record|entry))?( only)?"
    r"|training( (call|incident|only|exercise))?|drill|(unit )?relocat(e|ion)|(station|area|district|zone) cover(age)?"
    r"|cover assignment|out of service|meal( break)?|(re)?fuel(l?ing)?|(vehicle )?maintenance)\W*(do not .*)?$"
)
# A column of yes and no with such a header.
FLAG = " (is |was )?(an? )?({}) (call |incident |transport )?(flag |ind |indicator |yn )?"
WORK_FLAG, TEST_FLAG = FLAG.format("transfer|stand ?by|inter ?facility( transfer)?|ift"), FLAG.format("test|training")
TYPE_HEADER = (
    r"type|nature|problem|complaint|categor|class|service|descr| desc |title|reason|priority|code"
    r"|e (response 05|dispatch 01)"
)
# How a call ended, or came in, says nothing of what it was for.
OTHER_HEADER = (
    r"dispo|outcome|result|action|source|method| mode |dest|status|unit|vehicle|apparatus|station|hosp|delay|propert"
)


@dataclass(frozen=True, eq=False)
class Finding:
    rows: Bools
    notes: tuple[Note, ...] = ()


def is_service(header: str) -> bool:
    return re.search(r" e response 05 | type of service | service (type|requested) ", words(header)) is not None


def may_be_kinds(header: str) -> bool:
    """Its first rows need not show a kind that is rare."""
    return bool(re.search(f"{TYPE_HEADER}|^({WORK_FLAG}|{TEST_FLAG})$", words(header))) and not re.search(
        OTHER_HEADER, words(header)
    )


def shows_purpose(cells: Cells) -> bool:
    return bool(matches(cells, f"{OTHER_WORK}|{TRANSFER}|{NO_DEMAND}|{NEMSIS_SERVICE}").any())


def find_no_demand(table: Table, kinds: Mapping[str, str], settings: CallSettings, in_use: Bools) -> Finding:
    """Status moves and tests. `kinds` maps the table's columns of categories to their headers."""
    if settings.no_demand is not None:
        return _as_listed(table, settings.no_demand, "no_demand")
    rows, shown = _search(table, kinds, in_use, "", NO_DEMAND, TEST_FLAG)
    if not rows.any() or rows.sum() == in_use.sum():
        return Finding(np.zeros(len(table), bool))
    text = f"Set aside {rows.sum():,} rows that are status moves or tests, and no demand: {shown}."
    return Finding(rows, (Note("warning", f"{text} To choose them yourself, list them under [calls.no_demand]."),))


def find_other_work(table: Table, kinds: Mapping[str, str], settings: CallSettings, in_use: Bools) -> Finding:
    """Transfers and standbys. A log of nothing else is planned for them."""
    if settings.not_emergency is not None:
        return _as_listed(table, settings.not_emergency, "not_emergency")
    services = {key: header for key, header in kinds.items() if matches(table.cells[key][:1000], NEMSIS_SERVICE).any()}
    rows, shown = _search(table, services or kinds, in_use, OTHER_WORK, TRANSFER, WORK_FLAG)
    if not rows.any() or rows.sum() == in_use.sum():
        return Finding(np.zeros(len(table), bool))
    text = (
        f"{rows.sum():,} calls are transfers, standbys or the like, which keep a unit busy and are not scored: {shown}."
    )
    return Finding(rows, (Note("assumed", f"{text} To choose them yourself, list them under [calls.not_emergency]."),))


def _as_listed(table: Table, listing: Mapping[str, tuple[str, ...]], key: str) -> Finding:
    found = [listed_rows(table, header, values, f"[calls.{key}]") for header, values in listing.items()]
    rows = np.logical_or.reduce([np.zeros(len(table), bool), *(rows for rows, _ in found)])
    return Finding(rows, tuple(note for _, notes in found for note in notes))


def _search(
    table: Table, kinds: Mapping[str, str], in_use: Bools, anywhere: str, in_types: str, flag: str
) -> tuple[Bools, str]:
    """The rows with such a value, and the commonest of the values for a message."""
    rows, shown = np.zeros(len(table), bool), []
    for key, header in kinds.items():
        is_type = key == "code" or re.search(TYPE_HEADER, words(header))
        pattern = "|".join(filter(None, (anywhere, in_types if is_type or not anywhere else "")))
        if re.search(OTHER_HEADER, words(header)):
            continue
        values, index = distinct(table.cells[key])
        labels = as_labels(pa.chunked_array([values], pa.string()))
        meant = matches(labels, pattern) & ~matches(labels, f"{EMERGENCY_ALL_THE_SAME}|{NEMSIS_EMERGENCY}")
        if re.fullmatch(flag, words(header)):
            meant |= parse_yes_no(labels) == 1
        found = meant[index] & in_use
        if (found & ~rows).any():
            counts = np.bincount(index[found])
            commonest = [repr(value[:60]) for value in values[np.argsort(-counts, kind="stable")[: (counts > 0).sum()]]]
            shown.append(f"{header!r} is {', '.join(commonest[:6])}{', ...' * (len(commonest) > 6)}")
        rows |= found
    return rows, "; ".join(shown)
