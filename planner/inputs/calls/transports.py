"""Whether each unit took its patient to a hospital."""

from collections.abc import Mapping

import numpy as np

from planner.arrays import Floats
from planner.inputs.tables.table import Table, matches
from planner.inputs.values import is_blank, parse_yes_no

NOWHERE = r"^(no|not|non)\b|^n/?a$|refus|cancel"
ALWAYS = 0.98  # a time of leaving the scene that so many attended calls have is stamped without a transport too


def was_transported(table: Table, stages: Mapping[str, Floats]) -> Floats:
    """For each row: 1, 0, or NaN where the log cannot tell. A yes or no beats a destination, which beats the times."""
    signs = []
    if "destination" in table.cells:
        signs.append(~is_blank(cells := table.cells["destination"]) & ~matches(cells, NOWHERE))
    if "at_hospital" in stages:
        signs.append(np.isfinite(stages["at_hospital"]))
    if "left_scene" in stages and not signs:
        left = np.isfinite(stages["left_scene"])
        if left.sum() < ALWAYS * np.isfinite(stages.get("on_scene", stages["received"])).sum():
            signs.append(left)
    signs = [sign for sign in signs if sign.any()]
    inferred = np.logical_or.reduce(signs) * 1.0 if signs else np.full(len(table), np.nan)
    if "transported" not in table.cells:
        return inferred
    said = parse_yes_no(table.cells["transported"])
    # A column that only ever says yes leaves a blank for no.
    return np.where(np.isfinite(said), said, inferred if signs or (said == 0).any() else 0)
