"""Notice a log that mixes ambulances with fire units, or with fire and traffic calls, and propose a filter."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools
from planner.inputs.columns import words
from planner.inputs.tables.table import Cells, Table, distinct, matches
from planner.inputs.values import as_labels

MAX_LISTED = 80
AMBULANCE = r"medic|ambul|\b(amb|als|bls|ems|micu|cct|private|transport|rtw|ktw)\b"
FIRE_UNIT = (
    r"engine|truck|ladder|pumper|quint|tower|tanker|tender|brush|aerial|chief|battalion|captain|supervisor"
    r"|command|investigat|hazmat|heavy rescue|^squad$|boat|police|patrol|^fire$|suppression|\b(eng|trk|lad)\b"
)
FIRE_CALL = (
    r"fire|^alarms?$|smoke|hazmat|hazard|gas leak|odou?r|spill|wires? down|false (alarm|call)|good intent"
    r"|service call|elevator|^(police|law|pd|fd)(:|$)|^traffic ?(:|-|$)|traffic (stop|control|complaint)"
    r"|incendi|\bbrand\b|feuer|disabled vehicle|road obstruction|parking"
)
MEDICAL_CALL = r"medic|\bems\b|ambul|injur|burn|inhal|patient|firearm|stand ?by|poison"
# In a column of an unknown name, these are a station's or a department's name, and say nothing of the call.
FIRE_BODY = r"fire ?(station|stn|dep|dist|house|hall|zone|box|co\b|company|protection|(and|&|/|-)? ?rescue)"
NOT_OF_THE_CALL = r"dispo|outcome|action|station|district|zone|area|propert|premise|source|dest|hosp|city|town"
FIRE_CALL_SIGN = rf"{FIRE_UNIT}|^(e|en|eng|l|lad|t|tk|trk|bc|bat|q)[ -]?\d"
AMBULANCE_CALL_SIGN = rf"{AMBULANCE}|^(m|a|am|amb|med)[ -]?\d"
# The column, the values that are not ours, those that are, and the share of rows that is worth a warning.
SIGNS = (
    ("unit type", FIRE_UNIT, AMBULANCE, 0.0),
    ("agency", FIRE_CALL, MEDICAL_CALL, 0.05),
    ("call type", FIRE_CALL, MEDICAL_CALL, 0.05),
    ("unit", FIRE_CALL_SIGN, AMBULANCE_CALL_SIGN, 0.1),
)


@dataclass(frozen=True)
class Mixture:
    """What does not look like ambulance work, and the [calls.keep] line that would leave it out."""

    finding: str
    keep: str  # empty where there are too many values to list

    @property
    def warning(self) -> str:
        remedy = f"add under [calls.keep]: {self.keep}" if self.keep else "list the values to keep under [calls.keep]."
        return f"{self.finding} They count as ambulance work; to leave them out, {remedy}"


def shows_other_service(cells: Cells) -> bool:
    return bool(matches(cells, f"{FIRE_CALL}|{FIRE_UNIT}").any())


def find_mixture(table: Table, headers: Mapping[str, str], in_use: Bools) -> Mixture | None:
    """`headers` has the file's name for each of the table's columns that may tell; the named ones are asked first."""
    named = [sign[0] for sign in SIGNS]
    unnamed = [
        sign
        for key, header in headers.items()
        if key not in named and not re.search(NOT_OF_THE_CALL, words(header))
        for sign in ((key, rf"^(?!.*{FIRE_BODY}).*({FIRE_CALL})", MEDICAL_CALL, 0.05), (key, FIRE_UNIT, AMBULANCE, 0.1))
    ]
    for role, foreign, own, least in (*SIGNS, *unnamed):
        if role not in headers:
            continue
        values, index = distinct(as_labels(table.cells[role]))
        rows = np.bincount(index[in_use], minlength=len(values))
        counts = {values[i]: int(rows[i]) for i in np.argsort(-rows, kind="stable") if rows[i] and values[i]}
        ours = {value for value in counts if re.search(own, value, re.IGNORECASE)}
        others = [value for value in counts if re.search(foreign, value, re.IGNORECASE)]
        of_units = own != MEDICAL_CALL
        if not of_units:  # but a "Medic Engine" is still an engine
            others = [value for value in others if value not in ours]
        ours -= set(others)
        if of_units and role not in named and not ours:
            continue
        total = sum(counts[value] for value in others)
        if total > least * in_use.sum() and len(others) < len(counts):
            header = headers[role]
            kept = [value for value in counts if (value in ours if of_units and ours else value not in others)]
            finding = (
                f"The log mixes ambulance work with fire {'units' if of_units else 'or traffic calls'}: {total:,} of "
                f"{in_use.sum():,} rows have a {header!r} such as {', '.join(others[:4])}."
            )
            kept = _by_prefix(kept, others)
            line = f"{toml_value(header)} = {toml_value(kept)}"
            return Mixture(finding, line if len(kept) <= MAX_LISTED else "")
        if role == "unit type" and ours:
            return None  # an ambulance sent to a fire is as busy as any other
    return None


def _by_prefix(kept: list[str], others: list[str]) -> list[str]:
    """Put "EMS:*" for all of "EMS: FALL", "EMS: STROKE" and so on, where that leaves the others out."""
    if not all(":" in value for value in (*kept, *others)):
        return kept
    foreign = {value.partition(":")[0] for value in others}
    own = [prefix for value in kept if (prefix := value.partition(":")[0]) not in foreign]
    return [f"{prefix}:*" for prefix in dict.fromkeys(own)] or kept


def toml_value(value: str | list[str]) -> str:
    """TOML's strings and lists are JSON's, but for one character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
