"""Notice a log that mixes ambulances with fire units or fire calls, and propose a filter."""

import json
import re
from dataclasses import dataclass

import numpy as np

from planner.arrays import Bools
from planner.inputs.calls.log_table import LogTable
from planner.inputs.tables.table import distinct
from planner.inputs.values import as_labels

MAX_LISTED = 80
AMBULANCE = r"medic|ambul|\b(amb|als|bls|ems|micu|cct|private|transport|rtw|ktw)\b"
FIRE_UNIT = (
    r"engine|truck|ladder|pumper|quint|tower|tanker|tender|brush|aerial|chief|battalion|captain|supervisor"
    r"|command|investigat|hazmat|heavy rescue|^squad$|boat|police|patrol|^fire$|suppression|\b(eng|trk|lad)\b"
)
FIRE_CALL = (
    r"fire|^alarms?$|smoke|hazmat|hazard|gas leak|odou?r|spill|wires? down|false (alarm|call)|good intent"
    r"|service call|elevator|^(police|law|pd|fd)$"
)
MEDICAL_CALL = r"medic|\bems\b|ambul|injur|burn|inhal|patient|firearm|stand ?by|poison"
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


def find_mixture(log: LogTable, in_use: Bools) -> Mixture | None:
    for role, foreign, own, least in SIGNS:
        if role not in log.table.cells:
            continue
        values, index = distinct(as_labels(log.table.cells[role]))
        rows = np.bincount(index[in_use], minlength=len(values))
        counts = {values[i]: int(rows[i]) for i in np.argsort(-rows, kind="stable") if rows[i] and values[i]}
        ours = {value for value in counts if re.search(own, value, re.IGNORECASE)}
        others = [value for value in counts if re.search(foreign, value, re.IGNORECASE)]
        of_units = role.startswith("unit")
        if not of_units:  # but a "Medic Engine" is still an engine
            others = [value for value in others if value not in ours]
        ours -= set(others)
        total = sum(counts[value] for value in others)
        if total > least * in_use.sum() and len(others) < len(counts):
            header = log.hints.get(role) or log.columns[role]
            kept = [value for value in counts if (value in ours if of_units and ours else value not in others)]
            finding = (
                f"The log mixes ambulance work with fire {'units' if of_units else 'calls'}: {total:,} of "
                f"{in_use.sum():,} rows have a {header!r} such as {', '.join(others[:4])}."
            )
            line = f"{toml_value(header)} = {toml_value(kept)}"
            return Mixture(finding, line if len(kept) <= MAX_LISTED else "")
        if role == "unit type" and ours:
            return None  # an ambulance sent to a fire is as busy as any other
    return None


def toml_value(value: str | list[str]) -> str:
    """TOML's strings and lists are JSON's, but for one character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
