"""Choose a call log's columns by their names, and where names mislead, by what they hold."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow.compute as pc

from planner.inputs.calls.names import DATE_NAMES, LABEL_NAMES, STAGE_NAMES
from planner.inputs.calls.selection import CANCELLED
from planner.inputs.columns import candidates, how_to_name, refuse_twin, require_column
from planner.inputs.coordinates import POSITION_NAMES, position_columns
from planner.inputs.tables.table import Table, matches, plain
from planner.inputs.times.stamps import Stamps, scan
from planner.inputs.values import is_blank, parse_yes_no

SECTION = "[calls.columns]"
SAMPLE_ROWS = 2000
Given = Mapping[str, str | None]


def recognise(table: Table, given: Given) -> dict[str, str]:
    """Our name to the file's header. A time of day with dates of its own also has "<stage> date"."""
    found = {
        role: require_column(table, name, f"{SECTION} {role}")
        for role, name in given.items()
        if name and role not in POSITION_NAMES
    }
    found |= position_columns(table, given, SECTION)
    _add_times(table, given, found)
    for role, names in LABEL_NAMES.items():
        options = _options(table, names, found) if given[role] is None else []
        if header := next((header for header in options if _is_useful(table, role, header)), None):
            refuse_twin(table, header)
            found[role] = header
    if not {"lon", "location", "address"} & set(found):
        raise table.error("has no positions or addresses", how_to_name(table, "lon", SECTION, also="lat"))
    return {name: found[name] for role in given for name in (role, f"{role} date") if name in found}


def unreadable_stages(table: Table, given: Given, found: Mapping[str, str]) -> list[str]:
    """Filled columns that are named like a time which planning needs, and were passed over for what they hold."""
    missing = [
        role for role in ("dispatched", "en_route", "on_scene", "cleared") if role not in found and given[role] is None
    ]
    named = (header for role in missing for header in _options(table, STAGE_NAMES[role], found))
    return [header for header in dict.fromkeys(named) if not is_blank(table.cells[header]).all()]


def twins(name: str) -> set[str]:
    """For "alarmdate", "alarmtime", and the other way round."""
    swaps = (("date", "time"), ("time", "date"), ("dt", "tm"), ("tm", "dt"))
    return {name.replace(old, new) for old, new in swaps if old in name}


def _options(table: Table, names: Sequence[str], found: Mapping[str, str]) -> list[str]:
    return candidates([header for header in table.cells if header not in found.values()], names)


def _is_useful(table: Table, role: str, header: str) -> bool:
    cells = table.cells[header]
    if role == "disposition" and not re.search("cancel|dispo", plain(header)):
        return bool(matches(cells, CANCELLED).any())
    if role == "transported":
        return bool(np.isfinite(parse_yes_no(cells)).sum() > (~is_blank(cells)).sum() / 2)
    return not (is_blank(cells[:100]).all() and is_blank(cells).all())


def _add_times(table: Table, given: Given, found: dict[str, str]) -> None:
    # The later stages have the more telling names, so they choose first.
    for role, names in reversed(STAGE_NAMES.items()):
        if role in found:
            found |= _with_dates(table, role, found[role])
        elif given[role] is None:
            options = (_with_dates(table, role, header) for header in _options(table, names, found))
            if pair := next((pair for pair in options if _holds_times(table, pair[role])), None):
                refuse_twin(table, pair[role])
                found |= pair
    if "received" not in found and given["received"] is None:
        found |= {role.replace("dispatched", "received"): found[role] for role in found if "dispatched" in role}
    if "received" not in found and given["received"] is None:
        # Dates alone are refused later, for what they are.
        dated = [h for h in _options(table, STAGE_NAMES["received"], found) if _sample(table, h).has_dates]
        if dated:
            found["received"] = dated[0]
    if "received" not in found:
        cause = "has no column with the date and time at which each call was received"
        raise table.error(cause, how_to_name(table, "received", SECTION))

    if "date" in found:
        found["received date"] = found.pop("date")
    stamps = _sample(table, found["received"])
    if "received date" not in found and stamps.has_clocks and not stamps.has_dates:
        dates = [header for header in _options(table, DATE_NAMES, found) if _sample(table, header).has_dates]
        if not dates:
            cause = f"column {found['received']!r} has times of day, and no column of dates was recognised"
            raise table.error(cause, how_to_name(table, "date", SECTION))
        found["received date"] = dates[0]


def _with_dates(table: Table, role: str, header: str) -> dict[str, str]:
    """Pair "Alarm Time" with "Alarm Date", whichever of them `header` is."""
    for twin in (twin for twin in table.cells if plain(twin) in twins(plain(header))):
        one, other = _sample(table, header), _sample(table, twin)
        if one.has_dates and not one.has_clocks and other.has_clocks:
            return {role: twin} if other.has_dates else {role: twin, f"{role} date": header}
        if other.has_dates and one.has_clocks and not one.has_dates:
            return {role: header, f"{role} date": twin}
    return {role: header}


def _holds_times(table: Table, header: str) -> bool:
    stamps = _sample(table, header)
    if not stamps.has_clocks or stamps.readable.mean() < 0.3:
        return False
    # "Response Time" and "Scene Time" are usually durations, and "Dispatched" may be a flag.
    duration = re.fullmatch("(unit)?(response|scene|transport)time", plain(header))
    return stamps.has_dates or bool(not duration and (stamps.clock > 60).any())


def _sample(table: Table, header: str) -> Stamps:
    filled = table.cells[header].filter(pc.not_equal(table.cells[header], ""))
    sample = filled.take(list(range(0, len(filled), len(filled) // SAMPLE_ROWS + 1))) if len(filled) else filled
    return scan(sample.filter(~scan(sample).blank))
